#pragma once

#include "midrow/app/take.hpp"

namespace midrow {

class Session;

/// Decides what a played note does: it always sounds, and in edit mode it goes into the pattern,
/// at the cursor or, while the view follows the music, into a take.
class NoteInput {
public:
    explicit NoteInput(Session& session) : session_(session) {}

    int octave = 5;
    int step = 1;
    /// "off", "free" for notes side by side until `end_chord`, or the name of a shape.
    std::string chord = "off";
    /// The computer key that is running a command, if its release will be reported.
    std::optional<int> held_key;
    /// False in views that only audition.
    bool writes = true;

    void type(int key);
    void audition(int key, int instrument, int velocity);
    void release_key(int code);
    void release_all_keys();
    [[nodiscard]] bool holds_keys() const noexcept { return !fingers_.empty(); }
    void receive(const Incoming& incoming);
    /// Returns false if no chord was open.
    bool end_chord();
    void advance();

    void settle_take();
    void end_take();

private:
    struct Finger {
        int id = 0;
        int key = 0;
    };

    struct OpenChord {
        Cursor root;
        std::vector<int> tracks;
        std::size_t changes = 0;
        int undo_group = 0;
    };

    Take& take();
    void play(const Strike& strike);
    void write_step(const Strike& strike);
    void lift(int finger, Instant time);
    [[nodiscard]] bool chord_is_open() const;

    Session& session_;
    std::vector<Finger> fingers_;
    std::optional<OpenChord> open_chord_;
    std::optional<Take> take_;
    int undo_groups_ = 0;
};

} // namespace midrow
