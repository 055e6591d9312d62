#pragma once

#include <algorithm>
#include <bit>
#include <vector>

namespace midrow {

/// Below this a tail counts as over: a third of a 16-bit step.
inline constexpr float silence = 1e-5F;

class DelayLine {
public:
    explicit DelayLine(int longest)
        : values_(std::bit_ceil(static_cast<unsigned>(longest) + 2)), mask_(values_.size() - 1) {}

    /// What was pushed so many pushes ago, from 1.
    [[nodiscard]] float tap(int delay) const noexcept { return values_[(next_ - delay) & mask_]; }
    [[nodiscard]] float tap_between(float delay) const noexcept {
        const int whole = static_cast<int>(delay);
        return tap(whole) + (tap(whole + 1) - tap(whole)) * (delay - static_cast<float>(whole));
    }
    void push(float value) noexcept { values_[next_++ & mask_] = value; }

    /// What `tap_between` would give before each of the next pushes, which must be fewer than
    /// `delay`.
    void read(double delay, float gain, float* out, int frames) const noexcept {
        const int whole = static_cast<int>(delay);
        const float of_older = gain * static_cast<float>(delay - whole);
        for (int done = 0, count = 0; done < frames; done += count) {
            const std::size_t older = (next_ + done - whole - 1) & mask_;
            const float* first = &values_[older];
            const float* second = &values_[(older + 1) & mask_];
            count = std::clamp(static_cast<int>(mask_ - older), 1, frames - done);
            for (int frame = 0; frame < count; ++frame) {
                out[done + frame] = first[frame] * of_older + second[frame] * (gain - of_older);
            }
        }
    }
    void write(const float* in, int frames) noexcept {
        const auto before_end = std::min<std::size_t>(frames, values_.size() - (next_ & mask_));
        std::copy_n(in, before_end, &values_[next_ & mask_]);
        std::copy(in + before_end, in + frames, values_.begin());
        next_ += frames;
    }

    void clear() noexcept {
        std::fill_n(values_.begin(), std::min(next_, values_.size()), 0.0F);
        next_ = 0;
    }

private:
    std::vector<float> values_;
    std::size_t mask_;
    std::size_t next_ = 0;
};

} // namespace midrow
