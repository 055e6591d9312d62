#pragma once

#include "midrow/play/time_map.hpp"
#include "midrow/song/song.hpp"

namespace midrow {

/// From a cue to the next, or to the end of the song.
struct Section {
    Position start;
    std::optional<Position> end;

    [[nodiscard]] bool holds(Position position) const noexcept {
        return position >= start && (!end || position < *end);
    }
    bool operator==(const Section&) const = default;
};

/// In a song with no cues, each order is a section.
[[nodiscard]] Section section_at(const Song& song, Position position);
/// The cue that begins that section, or null.
[[nodiscard]] const Cue* cue_at(const Song& song, Position position) noexcept;

enum class Boundary : std::uint8_t { row, beat, bar, pattern };

inline constexpr std::array<std::string_view, 4> boundary_names{"row", "beat", "bar", "pattern"};

/// Where a conductor has the music leave its written way. Times are written time, so that every
/// machine of an ensemble takes a detour at the same row.
struct Detours {
    using Time = TimeMap::Time;

    struct Jump {
        int number = 0;             ///< Each is taken once.
        std::optional<Position> to; ///< Empty ends the song.
        Boundary on = Boundary::bar;
        Time from{};

        bool operator==(const Jump&) const = default;
    };
    struct Marked {
        Section section;
        Time from{};
        std::optional<Time> until;

        [[nodiscard]] bool counts_at(Time time) const noexcept {
            return time >= from && (!until || time < *until);
        }
        bool operator==(const Marked&) const = default;
    };
    struct Turn {
        enum class Kind : std::uint8_t { jump, vamp, skip };

        Kind kind = Kind::jump;
        std::optional<Position> to;
    };

    static constexpr std::size_t most_skips = 32;

    std::optional<Jump> jump;
    std::optional<Marked> vamp;
    std::vector<Marked> skips;

    /// What happens between two rows; `next` is empty at the song's end. Real-time safe.
    [[nodiscard]] std::optional<Turn> turn_between(const Song& song, Position last,
                                                   std::optional<Position> next, Time time,
                                                   int jumps_taken, bool goes_round) const noexcept;
    /// Every place that a turn can lead to. After its end, a song that goes round is at its top.
    [[nodiscard]] std::vector<Position> destinations() const;

    bool operator==(const Detours&) const = default;
};

} // namespace midrow
