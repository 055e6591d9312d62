#include "limiter.hpp"

#include "midrow/synth/mixer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace midrow {

namespace {

float peak_of(std::span<const float> values, float so_far) noexcept {
    // Floats without their sign compare as their bits do, and that can be vectorised.
    auto peak = std::bit_cast<std::int32_t>(so_far);
    for (const float value : values) {
        peak = std::max(peak, std::bit_cast<std::int32_t>(std::abs(value)));
    }
    return std::bit_cast<float>(peak);
}

} // namespace

// The hold outlasts half a cycle of the lowest bass, whose shape would otherwise be bent.
Limiter::Limiter(int rate) noexcept
    : hold_chunks_(rate / 40 / chunk), recovery_(chunk / (0.12F * static_cast<float>(rate))) {}

// The next chunk out must end low enough both for itself and for the one that has just come in.
void Limiter::plan() noexcept {
    const float allowed = ceiling / std::max(std::exchange(peak_, 0), ceiling);
    const float most = std::min(allowed, std::exchange(last_allowed_, allowed));
    held_ = most < 1 && most < to_ * 1.02F ? hold_chunks_ : std::max(held_ - 1, 0);
    from_ = to_;
    to_ = std::min(most, held_ > 0 ? to_ : to_ + (1.001F - to_) * recovery_);
}

void Limiter::run(std::span<float* const> channels, int frames) noexcept {
    for (int done = 0, count = 0; done < frames; done += count) {
        count = std::min(frames - done, chunk - place_ % chunk);
        const Ramp gain = Ramp::between(from_, to_, chunk).from(place_ % chunk);
        for (std::size_t side = 0; side < channels.size(); ++side) {
            float* values = channels[side] + done;
            float* waiting = &waiting_[side][place_];
            // Most of the time there is nothing to do but delay.
            int too_loud = 0;
            for (int frame = 0; frame < count; ++frame) {
                too_loud |= std::abs(values[frame]) <= ceiling ? 0 : 1;
                std::swap(values[frame], waiting[frame]);
            }
            if (too_loud != 0) {
                peak_ = peak_of({waiting, waiting + count}, peak_);
            }
            scale(values, gain, count);
        }
        place_ = (place_ + count) % delay;
        if (place_ % chunk == 0) {
            plan();
        }
    }
}

} // namespace midrow
