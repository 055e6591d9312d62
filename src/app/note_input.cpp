#include "midrow/app/note_input.hpp"

#include "midrow/app/session.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/edit/entry.hpp"
#include "midrow/song/text.hpp"

#include <algorithm>

namespace midrow {
namespace {

using namespace std::chrono_literals;

constexpr Instant preview_length = 400ms;

/// Fingers below `midi::keys` are MIDI keys. A computer key has one for each note of its chord.
int finger_for(int code, int key) {
    return (code + 1) * midi::keys + key;
}

std::vector<int> keys_of_chord(int root, std::string_view name) {
    std::vector<int> keys{root};
    const auto* shape = std::ranges::find(chord_shapes, name, &ChordShape::name);
    for (const char digit : shape == chord_shapes.end() ? "" : shape->semitones) {
        if (const int key = root + *parse_hex({&digit, 1}); key < midi::keys) {
            keys.push_back(key);
        }
    }
    return keys;
}

} // namespace

void NoteInput::audition(int key, int instrument, int velocity) {
    if (held_key) {
        fingers_.push_back({finger_for(*held_key, key), key});
    }
    session_.transport.sound(midi::note_on(0, key, std::max(velocity, 1)), instrument,
                             held_key ? std::nullopt : std::optional(preview_length));
}

void NoteInput::type(int key) {
    const Document& document = session_.document();
    const std::vector<int> keys = keys_of_chord(key, chord);
    const Instant time = now();
    const bool sounds = key < off_note;
    // The sound goes first: the edit may take longer.
    for (const int each : keys) {
        if (sounds) {
            audition(each, document.cursor().instrument, document.instrument().volume);
        } else if (Engine* engine = session_.transport.engine()) {
            engine->lift_hands();
        }
    }
    if (!writes) {
        return;
    }
    for (const int each : keys) {
        play({each,
              {},
              time,
              held_key && sounds ? std::optional(finger_for(*held_key, each)) : std::nullopt});
    }
    if (chord != "free" || !sounds) {
        end_chord();
    }
}

void NoteInput::receive(const Incoming& incoming) {
    const midi::Message message = incoming.message;
    if (incoming.sysex.empty() && message.starts_note()) {
        fingers_.push_back({message.first, message.first});
        play({message.first, message.second, incoming.time, message.first});
    } else if (incoming.sysex.empty() && message.ends_note()) {
        lift(message.first, incoming.time);
    } else if (session_.recording()) {
        take().add_event(incoming);
    }
}

void NoteInput::play(const Strike& strike) {
    if (session_.recording()) {
        take().press(strike);
    } else if (session_.editing && writes) {
        write_step(strike);
    }
}

bool NoteInput::chord_is_open() const {
    const Document& document = session_.document();
    return open_chord_ && open_chord_->root == document.cursor() &&
           open_chord_->changes == document.changes();
}

void NoteInput::write_step(const Strike& strike) {
    Document& document = session_.document();
    const Cursor cursor = document.cursor();
    if (!chord_is_open()) {
        open_chord_ = {.root = cursor, .undo_group = ++undo_groups_};
    }
    std::vector<int>& tracks = open_chord_->tracks;
    Song song = document.song();
    const int pattern = document.pattern_number();
    const int track = tracks.empty() ? cursor.track
                                     : track_for_chord(song, pattern, tracks.back(),
                                                       cursor.instrument, [](int) { return true; });
    tracks.push_back(track);
    edit_pattern(song, pattern, [&](Pattern& target) {
        Cell cell = target.cell(cursor.row, track);
        cell.note = strike.key;
        cell.instrument = cursor.instrument;
        if (strike.velocity) {
            cell.velocity = VolumeColumn::of_level(*strike.velocity);
        }
        target.set_cell(cursor.row, track,
                        cell.has_key() ? cell : Cell{.note = cell.note, .effects = cell.effects});
    });
    document.set_group(open_chord_->undo_group);
    document.change("note", [&](Song& old) { old = std::move(song); });
    document.set_group(0);
    // Delete after a wrong note must not clear a block that was left selected.
    document.select(std::nullopt);
    open_chord_->changes = document.changes();
}

bool NoteInput::end_chord() {
    const bool was_open = chord_is_open();
    open_chord_.reset();
    if (was_open) {
        advance();
    }
    return was_open;
}

void NoteInput::advance() {
    Document& document = session_.document();
    if (!session_.following()) {
        document.move_to_row(rows_away(document.song(), document.cursor().position(), step));
    }
}

void NoteInput::lift(int finger, Instant time) {
    const bool was_down =
        std::erase_if(fingers_, [finger](const Finger& each) { return each.id == finger; }) > 0;
    if (take_) {
        take_->release(finger, time);
    }
    // A free chord typed on the computer's keys stays open: few of them take three at once.
    if (was_down && fingers_.empty() && finger < midi::keys && chord != "free") {
        end_chord();
    }
}

void NoteInput::release_key(int code) {
    for (const Finger& finger : std::vector(fingers_)) {
        if (finger.id == finger_for(code, finger.key)) {
            session_.transport.sound(midi::note_off(0, finger.key), 1);
            lift(finger.id, now());
        }
    }
}

void NoteInput::release_all_keys() {
    for (const Finger& finger : std::vector(fingers_)) {
        if (finger.id >= midi::keys) {
            release_key(finger.id / midi::keys - 1);
        }
    }
}

Take& NoteInput::take() {
    if (!take_) {
        take_.emplace(session_.document(), session_.transport, session_.settings.record_grid,
                      ++undo_groups_);
    }
    return *take_;
}

void NoteInput::settle_take() {
    if (take_) {
        take_->settle();
    }
}

void NoteInput::end_take() {
    if (take_) {
        take_->finish(now());
        take_.reset();
    }
}

} // namespace midrow
