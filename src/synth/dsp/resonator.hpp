#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace midrow {

/// Impulse Tracker's two-pole low-pass filter. Songs count on its own scale and its own peak.
class Resonator {
public:
    /// `cutoff` and `resonance` count from 0 to 127. ModPlug's wide range reaches an octave higher.
    void tune(double cutoff, double resonance, bool is_wide, int rate) noexcept {
        const double hertz =
            std::min(110 * std::exp2(0.25 + cutoff / (is_wide ? 20 : 24)), rate / 2.0);
        const double damping = std::pow(10, resonance * (-24.0 / 128 / 20));
        const double ratio = rate / (2 * std::numbers::pi * hertz);
        const double drag = is_wide ? 2 * damping * ratio - std::min(1 - 2 * damping, 2 * ratio)
                                    : damping * ratio + damping - 1;
        const double mass = ratio * ratio;
        const double scale = 1 / (1 + drag + mass);
        input_ = static_cast<float>(scale);
        last_ = static_cast<float>((drag + 2 * mass) * scale);
        older_ = static_cast<float>(-mass * scale);
    }

    void run(float* values, int frames, int channel) noexcept {
        auto [last, older] = states_[channel];
        const float input = input_;
        const float by_last = last_;
        const float by_older = older_;
        for (int frame = 0; frame < frames; ++frame) {
            const float next = values[frame] * input + older * by_older + last * by_last;
            older = last;
            values[frame] = last = next;
            // The original's state is clipped. A branch keeps that off the chain of sums.
            if (std::abs(next) > 2) [[unlikely]] {
                last = std::copysign(2.0F, next);
            }
        }
        states_[channel] = {last, older};
    }

private:
    float input_ = 1;
    float last_ = 0;
    float older_ = 0;
    std::array<std::array<float, 2>, 2> states_{};
};

} // namespace midrow
