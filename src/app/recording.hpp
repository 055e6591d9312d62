#pragma once

#include "midrow/song/sampler.hpp"

namespace midrow {

/// One recorded note, on its way to being a zone.
struct Recording {
    static constexpr int rate = 44100;

    std::vector<float> values; ///< Mono, as loud as the two sides were together.
    double pan = 0;            ///< From -1 to 1.

    [[nodiscard]] static Recording of_sides(std::span<const float> left,
                                            std::span<const float> right);
    [[nodiscard]] double seconds() const noexcept {
        return static_cast<double>(values.size()) / rate;
    }
    /// The root mean square from one second to another. Past the end is silence.
    [[nodiscard]] double level(double from, double to) const noexcept;
};

/// Drops the silence at the end, and gives the sample the whole range. One that has to `go_on` and
/// is still sounding gets a loop, as early as it is steady.
[[nodiscard]] Zone zone_of(Recording recording, bool go_on);

/// The seconds in which a note that was let go at `when` falls by 20 dB, beside one that was held.
/// Empty if it does not.
[[nodiscard]] std::optional<double> release_time(const Recording& held, const Recording& released,
                                                 double when);

} // namespace midrow
