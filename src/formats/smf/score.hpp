#pragma once

#include "midrow/midi/channel_state.hpp"
#include "midrow/song/song.hpp"
#include "reader.hpp"

namespace midrow::smf {

/// The notes of one track of the file on one channel.
struct Part {
    std::string name;
    int source_track = 0;
    int port = 0;
    int channel = 0;
    int bend_range = 2;
};

/// `start` and `end` are indexes of moments.
struct Note {
    int part = 0;
    int start = 0;
    std::optional<int> end; ///< Empty if the file never ends the note.
    std::uint8_t key = 0;
    std::uint8_t velocity = 0;
    std::uint8_t release_velocity = 0;
    midi::Patch patch;
};

/// Something that happens, in the order in which a player would send it.
struct Moment {
    enum class Kind : std::uint8_t { note_on, note_off, event };

    double beat = 0;
    double seconds = 0;
    std::int64_t step = 0; ///< From the start of the song. Set by the grid.
    int index = 0;         ///< Of the note or event.
    Kind kind = Kind::event;
};

struct Meter {
    double beat = 0;
    int count = 4;
    int unit = 4;
};

/// A MIDI file with its tracks merged, its notes paired and its text decoded.
struct Score {
    std::string title;
    std::string composer;
    std::vector<Port> ports;
    std::vector<Part> parts;
    std::vector<Note> notes;
    std::vector<LaneEvent> events;
    std::vector<Moment> moments;
    std::vector<Meter> meters;
    double beats = 0;

    [[nodiscard]] const Moment& start_of(const Note& note) const { return moments[note.start]; }
    /// A note with no end counts as having no length.
    [[nodiscard]] const Moment& end_of(const Note& note) const {
        return moments[note.end.value_or(note.start)];
    }
};

inline constexpr double default_bpm = 120;

[[nodiscard]] Score make_score(const RawFile& file, std::vector<std::string>& warnings);

/// Gives each note the note-off that ends it, and drops the note-offs that end nothing.
/// A note-off's moment comes in with an index into `offs`.
struct RawOff {
    int source_track = 0;
    int port = 0;
    midi::Message message;
};
void pair_notes(Score& score, const std::vector<RawOff>& offs);

} // namespace midrow::smf
