#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace midrow {

/// Straight lines between points. With no points it does nothing.
struct Envelope {
    static constexpr int max_points = 256;
    static constexpr double max_time = 600'000;

    struct Point {
        double time = 0;
        double value = 0;

        bool operator==(const Point&) const = default;
    };
    /// From one point to the same or a later one.
    struct Range {
        int first = 0;
        int last = 0;

        bool operator==(const Range&) const = default;
    };

    std::vector<Point> points;    ///< Time never goes back.
    std::optional<Range> sustain; ///< Repeats while the note is held.
    std::optional<Range> loop;    ///< Repeats otherwise.
    bool carries = false; ///< In Impulse Tracker's style, goes on from where the last note was.

    /// These are real-time safe, and need a point.
    [[nodiscard]] double value_at(double time) const noexcept;
    /// Where a time leads once the range that repeats has been gone round.
    [[nodiscard]] double wrap(double time, bool held) const noexcept;

    bool operator==(const Envelope&) const = default;
};

/// Points as TIME:VALUE, with [ ] round the sustain and ( ) round the loop: `0:0 [20:100] 300:0`.
/// The word `carry` may follow them.
[[nodiscard]] std::string envelope_text(const Envelope& envelope);
[[nodiscard]] Envelope parse_envelope(std::string_view text, double low, double high);

} // namespace midrow
