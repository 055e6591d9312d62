#include "midrow/play/time_map.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {

TimeMap::Time TimeMap::time_of(Pulses pulse) const noexcept {
    constexpr double century = 3e18; // Far enough for any song, and safe from overflow.
    const double offset = static_cast<double>(pulse - origin_) * 60e9 / (bpm_ * pulses_per_beat);
    return std::min(origin_time_ + Time(std::llround(std::min(offset, century))),
                    Time(std::llround(century)));
}

TimeMap TimeMap::with_tempo(double bpm, Pulses from) const noexcept {
    return bpm == bpm_ ? *this : TimeMap(from, time_of(from), bpm);
}

} // namespace midrow
