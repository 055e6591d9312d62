#pragma once

#include "midrow/drivers/clock.hpp"

#include <deque>

/// Finding the steady beat in uneven times, by a straight line through the latest of them.
namespace midrow {

struct Beat {
    Instant time{}; ///< Where the line puts the latest one.
    Instant period{};
};

class BeatLine {
public:
    void add(std::int64_t count, Instant time) { points_.push_back({count, time}); }
    void keep_last(std::size_t count);
    [[nodiscard]] std::size_t size() const noexcept { return points_.size(); }

    /// These need two points.
    [[nodiscard]] Beat beat(std::int64_t count) const noexcept;
    /// How far the last so many points lie from the line: their mean, and their root mean square.
    [[nodiscard]] std::pair<Instant, Instant> errors(std::size_t count) const noexcept;

private:
    struct Point {
        std::int64_t count = 0;
        Instant time{};
    };

    /// In nanoseconds from the last point, and nanoseconds a count.
    [[nodiscard]] std::pair<double, double> fit() const noexcept;

    std::deque<Point> points_;
};

/// A conductor's taps. One tap off the beat is ignored, as is one that is missed; two are a change.
class TapTempo {
public:
    /// Empty until three taps agree, and for a stray.
    [[nodiscard]] std::optional<Beat> tap(Instant time);

private:
    void start_over(std::size_t taps);
    [[nodiscard]] bool are_even(std::size_t gaps) const noexcept;

    std::deque<Instant> taps_; ///< Strays too.
    BeatLine line_;
    std::int64_t count_ = 0;
    bool was_stray_ = false;
};

/// MIDI clocks. The line is long while they keep to it, and is cut short when the tempo changes.
class ClockSmoother {
public:
    /// The period is zero until there has been a second clock.
    [[nodiscard]] Beat clock(Instant time);
    /// The next clock may begin a new grid, as after Start.
    void expect_break() noexcept { may_break_ = true; }

private:
    [[nodiscard]] bool fits(Instant time) const noexcept;
    void take_up_strays();

    BeatLine line_;
    std::deque<Instant> strays_;
    std::int64_t count_ = 0;
    Instant period_{};
    Instant last_{};
    bool may_break_ = false;
};

} // namespace midrow
