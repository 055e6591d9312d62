#pragma once

#include "midrow/song/limits.hpp"

#include <chrono>
#include <cstdint>

namespace midrow {

/// Musical time. A pulse is 1/256 tick, so every step of a row is a whole pulse at any speed.
using Pulses = std::int64_t;
inline constexpr Pulses pulses_per_tick = steps_per_row;
inline constexpr Pulses pulses_per_beat = pulses_per_tick * ticks_per_beat;

/// Maps pulses to clock time. A tempo change makes a new map through the current point, so
/// nothing is summed from tick to tick and nothing drifts. Real-time safe.
class TimeMap {
public:
    using Time = std::chrono::nanoseconds;

    TimeMap() = default;
    TimeMap(Pulses origin, Time origin_time, double bpm) noexcept
        : origin_(origin), origin_time_(origin_time), bpm_(bpm) {}

    [[nodiscard]] Time time_of(Pulses pulse) const noexcept;
    [[nodiscard]] TimeMap with_tempo(double bpm, Pulses from) const noexcept;

private:
    Pulses origin_ = 0;
    Time origin_time_{};
    double bpm_ = 125;
};

[[nodiscard]] inline double to_seconds(TimeMap::Time time) noexcept {
    return std::chrono::duration<double>(time).count();
}

} // namespace midrow
