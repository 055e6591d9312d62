#pragma once

#include "midrow/drivers/clock.hpp"

#include <cmath>

namespace midrow {

/// Gives a sound card's frames their times on our clock. Wake-ups jitter and the two clocks drift,
/// so it counts frames, and leans toward what is measured only when that stays a millisecond off.
/// Real-time safe.
class Timeline {
public:
    explicit Timeline(int rate) noexcept : rate_(rate) {}

    /// The time at the end of these frames.
    [[nodiscard]] Instant advance(int frames, Instant measured) noexcept {
        constexpr double lost = 100e6;
        constexpr double tolerated = 1e6;
        elapsed_ += frames * 1e9 / rate_;
        const double error =
            static_cast<double>((measured - origin_.value_or(measured)).count()) - elapsed_;
        if (!origin_ || std::abs(error) > lost) {
            origin_ = measured;
            elapsed_ = mean_error_ = 0;
        } else {
            const double seconds = static_cast<double>(frames) / rate_;
            mean_error_ += (error - mean_error_) * std::min(seconds * 4, 1.0);
            elapsed_ +=
                std::abs(mean_error_) > tolerated ? mean_error_ * std::min(seconds, 0.25) : 0;
        }
        return *origin_ + Instant(std::llround(elapsed_));
    }

private:
    int rate_;
    std::optional<Instant> origin_;
    double elapsed_ = 0; ///< Nanoseconds, as is `mean_error_`.
    double mean_error_ = 0;
};

} // namespace midrow
