#pragma once

#include "midrow/play/time_map.hpp"

#include <optional>

namespace midrow {

/// How a conductor, or another machine, has the music move. A *place* is a nanosecond of the song
/// at its written tempos or, with `counts_beats`, a pulse. Times are when the music is heard.
struct Pacing {
    using Time = TimeMap::Time;

    /// A hold keeps its notes sounding, and a pause ends them.
    enum class Motion : std::uint8_t { running, held, paused, stopped };
    struct Anchor {
        double place = 0;
        Time time{};

        bool operator==(const Anchor&) const = default;
    };

    Motion motion = Motion::running;
    bool counts_beats = false;    ///< The song's own tempos then count for nothing.
    double rate = 1;              ///< The tempo scale or, with `counts_beats`, BPM.
    std::optional<Anchor> anchor; ///< Empty to go on from wherever the music is.
    std::optional<double> limit;  ///< The music waits before this place.
    /// Music that is off the anchor's line takes at least this long to reach it, and meanwhile
    /// changes its tempo by about this share at most.
    Time glide = std::chrono::milliseconds(200);
    double steepest = 0.1;

    [[nodiscard]] bool runs() const noexcept { return motion == Motion::running; }
    [[nodiscard]] double bpm_for(double written) const noexcept {
        return counts_beats ? rate : rate * written;
    }
    /// These three need an anchor.
    [[nodiscard]] Time time_of(double place) const noexcept;
    [[nodiscard]] double place_at(Time time) const noexcept;
    [[nodiscard]] Pacing anchored_at(Time time) const noexcept;

    bool operator==(const Pacing&) const = default;
};

/// Maps places to clock time through a changing pacing, and never jumps: it glides to a line that
/// does not pass through the present. Real-time safe.
class Timebase {
public:
    using Time = TimeMap::Time;

    /// Too far to glide. The music then waits, or is skipped.
    static constexpr Time farthest = std::chrono::seconds(4);

    Timebase() = default;
    /// `first` needs an anchor.
    explicit Timebase(const Pacing& first) noexcept : pacing_(first) {}

    void change(const Pacing& next, Time at) noexcept;
    void delay(Time by) noexcept;

    /// Empty while the music waits before that place.
    [[nodiscard]] std::optional<Time> time_of(double place) const noexcept;
    /// The same, if nothing made it wait.
    [[nodiscard]] Time expected(double place) const noexcept;
    [[nodiscard]] const Pacing& pacing() const noexcept { return pacing_; }

private:
    struct Glide {
        Pacing::Anchor from;
        Pacing::Anchor to;
        double slope = 0;
    };

    [[nodiscard]] double place_at(Time time) const noexcept;

    Pacing pacing_{.anchor = Pacing::Anchor{}};
    std::optional<Glide> glide_;
};

} // namespace midrow
