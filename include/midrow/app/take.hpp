#pragma once

#include "midrow/app/transport.hpp"
#include "midrow/edit/document.hpp"

namespace midrow {

/// A note that a person plays.
struct Strike {
    int key = 0; ///< Or `off_note`.
    std::optional<int> velocity;
    Instant time{};
    /// Names what holds the note down, if its release will be reported.
    std::optional<int> finger;
};

/// Writes what is played into the song while it runs. A whole take is one undo step. It never
/// writes over a note or cuts a length short: one that finds its track taken goes to the next.
class Take {
public:
    /// Notes snap to every `grid`-th row, or keep their exact time if that is 0.
    Take(Document& document, const Transport& transport, int grid, int undo_group)
        : document_(document), transport_(transport), grid_(grid), undo_group_(undo_group) {}

    void press(const Strike& strike);
    void release(int finger, Instant time);
    /// Controllers, bends, pressure, programs and SysEx go to the event lane.
    void add_event(const Incoming& incoming);
    /// Writes the notes whose row has come.
    void settle();
    /// Ends the notes, pedals and bend that are still held.
    void finish(Instant time);

private:
    struct Place {
        int pattern = 0;
        int row = 0;
        int track = 0;
    };

    struct Note {
        Strike strike;
        int instrument = 1;
        int first_track = 0;
        std::optional<Moment> start;
        std::optional<Instant> released;
        std::optional<Place> place;
    };

    [[nodiscard]] std::optional<Position> position_for(const Moment& start) const;
    /// Whether the note has the track to itself for `length` steps, or at its start if that is 0.
    [[nodiscard]] bool is_free(const Song& song, const Note& note, Place place,
                               std::int64_t length = 0) const;
    void write_note(Note& note, Position position);
    void write_length(const Note& note);
    void note_control(midi::Message message);
    /// True when there is no more to do for the note.
    bool settle(Note& note);
    void change(const std::function<void(Song&)>& edit);

    Document& document_;
    const Transport& transport_;
    int grid_;
    int undo_group_;
    std::vector<Note> notes_;
    /// What would bring each held pedal and the bend back to rest.
    std::vector<midi::Message> releases_;
    bool finishing_ = false;
};

} // namespace midrow
