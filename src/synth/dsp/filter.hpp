#pragma once

#include "midrow/song/chip.hpp"
#include "midrow/song/rules.hpp"
#include "resonator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

namespace midrow {

/// A two-pole state-variable filter with trapezoidal integrators, which stays stable and quiet
/// however fast it is swept. It is bypassed until it first has something to do.
class Filter {
public:
    /// Makes the low-pass another tracker's.
    void use(Rules::Filter model) noexcept { model_ = model; }

    /// `cutoff` and `resonance` count from 0 to 127.
    void tune(FilterKind kind, double cutoff, double resonance, int rate) noexcept {
        engaged_ = engaged_ || kind != FilterKind::lowpass || cutoff < open_cutoff || resonance > 0;
        if (!engaged_) {
            return;
        }
        is_borrowed_ = model_ != Rules::Filter::midrow && kind == FilterKind::lowpass;
        if (is_borrowed_) {
            resonator_.tune(std::clamp<double>(cutoff, 0, open_cutoff),
                            std::clamp(resonance, 0.0, 127.0), model_ == Rules::Filter::wide, rate);
            return;
        }
        shape(kind, gain_at(cutoff, rate), damping_at(resonance));
    }

    /// The two halves of `tune` for Midrow's own filter, for a caller that keeps the slow half.
    [[nodiscard]] static double gain_at(double cutoff, int rate) noexcept {
        const double hertz = 20 * std::exp2(std::clamp<double>(cutoff, 0, open_cutoff) / 12.7);
        return std::tan(std::numbers::pi * std::min(hertz / rate, 0.49));
    }
    /// From no peak to one of 24 dB.
    [[nodiscard]] static double damping_at(double resonance) noexcept {
        return std::numbers::sqrt2 * std::exp2(std::clamp(resonance, 0.0, 127.0) * (-4.5 / 127));
    }
    template <typename Number>
    void shape(FilterKind kind, Number gain, Number damping) noexcept {
        const Number scale = 1 / (1 + gain * (gain + damping));
        weights_ = {static_cast<float>(2 * scale - 1), static_cast<float>(2 * scale * gain),
                    static_cast<float>(2 * scale * gain * gain)};
        const auto width = static_cast<float>(damping) / 2;
        blend_ = kind == FilterKind::lowpass    ? std::array{0.0F, 0.0F, 0.5F}
                 : kind == FilterKind::highpass ? std::array{1.0F, -width, -0.5F}
                                                : std::array{0.0F, width, 0.0F};
        engaged_ = true;
    }

    [[nodiscard]] bool engaged() const noexcept { return engaged_; }

    void run(float* values, int frames, int channel = 0) noexcept {
        if (is_borrowed_) {
            resonator_.run(values, frames, channel);
            return;
        }
        auto [first, second] = states_[channel];
        const auto weights = weights_;
        const auto blend = blend_;
        for (int frame = 0; engaged_ && frame < frames; ++frame) {
            // In this form a frame waits for only three operations of the last.
            const float drive = values[frame] - second;
            const float old_first = std::exchange(first, weights[0] * first + weights[1] * drive);
            const float old_second =
                std::exchange(second, second + weights[1] * old_first + weights[2] * drive);
            values[frame] = blend[0] * values[frame] + blend[1] * (first + old_first) +
                            blend[2] * (second + old_second);
        }
        states_[channel] = {first, second};
    }

    /// Each frame waits for the last, so several of Midrow's own filters take little longer than
    /// one. `frames` is a multiple of 4.
    static constexpr int most_together = 8;
    static void run_together(std::span<Filter* const> filters, float* const* values,
                             int frames) noexcept;

private:
    bool engaged_ = false;
    bool is_borrowed_ = false;
    Rules::Filter model_ = Rules::Filter::midrow;
    Resonator resonator_;
    std::array<float, 3> weights_{};
    std::array<float, 3> blend_{}; ///< Of the input, twice the band and twice the low.
    std::array<std::array<float, 2>, 2> states_{};
};

} // namespace midrow
