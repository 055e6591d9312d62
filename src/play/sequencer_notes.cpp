#include "effects/effects.hpp"
#include "midrow/play/sequencer.hpp"
#include "tracker/tracker.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

constexpr Effect end_ringing{'X', 0x71};

void read_note_effects(const Cell& cell, SoundingNote& note) noexcept {
    for (const Effect effect : cell.effects) {
        if (effect.letter == 'V') {
            note.release_velocity = std::min<std::uint8_t>(effect.value, 127);
        }
    }
    note.rings = note.rings || cell.has(let_ring);
}

std::optional<Ending> ending_if(bool ends, Ending ending) noexcept {
    return ends ? std::optional(ending) : std::nullopt;
}

} // namespace

template <typename Ends>
void Sequencer::end_notes_if(const Ends& ends, EventSink& sink) {
    notes_.remove_if([&](SoundingNote& note) {
        const std::optional<Ending> ending = ends(note);
        if (!ending) {
            return false;
        }
        if (tracks_[note.track].voice == note.voice) {
            tracks_[note.track].voice = no_voice;
        }
        Event off = event(Event::Kind::note_off);
        off.voice = note.voice;
        off.velocity = note.release_velocity;
        off.ending = *ending;
        sink.handle(off);
        return true;
    });
}

void Sequencer::end_all_notes(EventSink& sink) {
    end_notes_if([](const SoundingNote&) { return Ending::released; }, sink);
    tracker::end_all(scene(sink));
}

void Sequencer::end_note(int track, Ending ending, EventSink& sink) {
    const int voice = tracks_[track].voice;
    end_notes_if([=](const SoundingNote& note) { return ending_if(note.voice == voice, ending); },
                 sink);
}

void Sequencer::end_by_effects(int track, std::span<const Effect> effects, int tick,
                               EventSink& sink) {
    for (const Effect effect : effects) {
        if (const auto ending = effects::ending_by(effect, tick)) {
            end_note(track, *ending, sink);
        }
    }
}

void Sequencer::end_due_notes(EventSink& sink) {
    const std::int64_t now = step_now();
    end_notes_if(
        [&](SoundingNote& note) {
            const Lineup& next = lineup_[note.track];
            if (note.end <= now || next.due != pulse_) {
                return ending_if(note.end <= now, Ending::released);
            }
            if (tracks_[note.track].voice != note.voice) {
                return ending_if(next.cell.has(end_ringing), Ending::released);
            }
            if (!next.cell.has_key()) {
                read_note_effects(next.cell, note);
                return ending_if(next.cell.note.has_value(),
                                 next.cell.note == cut_note ? Ending::cut : Ending::released);
            }
            return ending_if(!effects::slides_to_note(next.cell) &&
                                 (!note.rings || next.cell.has(end_ringing)),
                             Ending::replaced);
        },
        sink);
}

void Sequencer::end_edited_notes(const Song& old_song, EventSink& sink) {
    const auto source = [](const Song& song, const SoundingNote& note) {
        return note.pattern < song.patterns.size()
                   ? song.patterns[note.pattern]->cell(note.row, note.track).note
                   : std::nullopt;
    };
    // A note whose pattern has left the order list might never meet its end.
    const bool reordered = song_->orders != old_song.orders;
    end_notes_if(
        [&](const SoundingNote& note) {
            const bool unlisted =
                reordered && std::ranges::find(song_->orders, note.pattern) == song_->orders.end();
            return ending_if(unlisted || song_->track(note.track).mute ||
                                 song_->instrument(note.instrument) == nullptr ||
                                 source(*song_, note) != source(old_song, note),
                             Ending::cut);
        },
        sink);
}

void Sequencer::silence(const TrackSet& tracks, EventSink& sink) {
    if (std::exchange(silenced_, tracks) != tracks) {
        end_notes_if(
            [&](const SoundingNote& note) { return ending_if(tracks[note.track], Ending::cut); },
            sink);
        tracker::follow_edit(scene(sink), *song_);
    }
}

SoundingNote* Sequencer::note_of(int track) noexcept {
    const auto notes = notes_.all();
    const auto found = std::ranges::find(notes, tracks_[track].voice, &SoundingNote::voice);
    return found == notes.end() ? nullptr : &*found;
}

void Sequencer::tick_tracks(EventSink& sink) {
    const int tick = static_cast<int>(pulse_ / pulses_per_tick);
    for (const int track : busy_tracks()) {
        TrackState& state = tracks_[track];
        effects::tick_cell(state, tick);
        end_by_effects(track, state.running, tick, sink);
        retrigger(track, tick, sink);
    }
    shapes_changed_ = true;
}

void Sequencer::retrigger(int track, int tick, EventSink& sink) {
    TrackState& state = tracks_[track];
    const bool again = std::ranges::any_of(
        state.running, [&](Effect effect) { return effects::retriggers(state, effect, tick); });
    if (const SoundingNote* note = again ? note_of(track) : nullptr) {
        Event off = event(Event::Kind::note_off);
        off.voice = note->voice;
        off.velocity = note->release_velocity;
        off.ending = Ending::cut;
        sink.handle(off);
        strike(*note, {}, sink);
    }
}

void Sequencer::play_cells(EventSink& sink) {
    // Cells without a note may set up the notes. A note of no length goes before the others, or
    // its note-off could end another on the same key.
    const auto turn_of = [](const Cell& cell) {
        return !cell.has_key() ? 0 : cell.length == 0 ? 1 : 2;
    };
    for (int turn = 0; turn < 3; ++turn) {
        bool more = false;
        for (const int track : busy_tracks()) {
            if (lineup_[track].due != pulse_) {
                continue;
            }
            if (turn_of(lineup_[track].cell) == turn && !waits_for_lane(track)) {
                lineup_[track].due = -1;
                play_cell(track, sink);
            } else {
                more = true;
            }
        }
        if (!more) {
            return;
        }
    }
}

void Sequencer::play_cell(int track, EventSink& sink) {
    TrackState& state = tracks_[track];
    const Cell& cell = lineup_[track].cell;
    const bool new_note =
        cell.has_key() && (state.voice == no_voice || !effects::slides_to_note(cell));
    effects::start_cell(state, cell, *song_, new_note);
    const auto controls = effects::midi_controls(state, cell);
    if (new_note) {
        start_note(track, controls, sink);
    } else if (SoundingNote* note = note_of(track)) {
        read_note_effects(cell, *note);
        if (cell.length || cell.has_key()) {
            note->end = cell.length ? step_now() + *cell.length : SoundingNote::endless;
        }
        retrigger(track, 0, sink);
        shapes_changed_ = true;
    }
    const bool has_controls =
        controls[0].kind != Control::Kind::none || controls[1].kind != Control::Kind::none;
    const Instrument* instrument = song_->instrument(state.instrument);
    if (has_controls && instrument != nullptr && (!new_note || state.voice == no_voice)) {
        Event out = event(Event::Kind::control);
        out.voice = state.voice;
        out.track = track;
        out.instrument = instrument;
        out.instrument_number = state.instrument;
        out.key = state.key;
        out.controls = controls;
        sink.handle(out);
    }
    end_by_effects(track, cell.effects, 0, sink);
    if (cell.length == 0) {
        end_note(track, Ending::released, sink);
    }
}

void Sequencer::start_note(int track, const std::array<Control, 2>& controls, EventSink& sink) {
    TrackState& state = tracks_[track];
    const Cell& cell = lineup_[track].cell;
    state.voice = no_voice;
    if (song_->track(track).mute || silenced_[track] ||
        song_->instrument(state.instrument) == nullptr) {
        return;
    }
    const Position position = flow_.position();
    SoundingNote note{.end = cell.length ? step_now() + *cell.length : SoundingNote::endless,
                      .track = static_cast<std::int16_t>(track),
                      .key = *cell.note,
                      .instrument = static_cast<std::uint8_t>(state.instrument),
                      .release_velocity = midi::usual_release_velocity,
                      .pattern = static_cast<std::uint16_t>(song_->orders[position.order]),
                      .row = static_cast<std::uint16_t>(position.row)};
    read_note_effects(cell, note);
    if (note.rings && !cell.length) {
        // Drum parts with no note-offs leave thousands of these, so the same key shares a voice.
        for (const SoundingNote& old : notes_.all()) {
            if (old.end == note.end && old.track == note.track && old.key == note.key &&
                old.instrument == note.instrument) {
                strike(old, controls, sink);
                return;
            }
        }
    }
    if (notes_.full()) {
        const int oldest = notes_.all().front().voice;
        end_notes_if(
            [oldest](const SoundingNote& old) {
                return ending_if(old.voice == oldest, Ending::cut);
            },
            sink);
    }
    strike(notes_.add(note), controls, sink);
}

void Sequencer::strike(const SoundingNote& note, const std::array<Control, 2>& controls,
                       EventSink& sink) {
    TrackState& state = tracks_[note.track];
    const std::int64_t rows_left = (note.end - 1) / steps_per_row - (rows_begun_ - 1);
    const double peak = effects::peak_loudness(
        state, *song_,
        {.position = flow_.position(),
         .track = note.track,
         .tick = static_cast<int>(pulse_ / pulses_per_tick),
         .ticks_per_row = ticks_,
         .rows = static_cast<int>(std::min<std::int64_t>(rows_left, max_rows))});
    const int track_volume = song_->track(note.track).volume;
    state.voice = note.voice;
    state.struck = peak > 0 ? peak : 1;
    state.sent = state.shape();
    const Instrument* instrument = song_->instrument(note.instrument);
    const bool is_silent = peak <= 0 || track_volume == 0;
    if (is_silent && !instrument->has_own_sound()) {
        return;
    }
    Event on = event(Event::Kind::note_on);
    on.voice = note.voice;
    on.track = note.track;
    on.instrument = instrument;
    on.instrument_number = note.instrument;
    on.value = state.struck;
    on.key = note.key;
    on.velocity = is_silent ? 0 : std::max(1, static_cast<int>(std::lround(peak * track_volume)));
    on.program = state.program;
    on.shape = state.sent;
    on.controls = controls;
    sink.handle(on);
}

void Sequencer::send_shapes(EventSink& sink) {
    if (!std::exchange(shapes_changed_, false)) {
        return;
    }
    for (TrackState& state : std::span(tracks_).first(width_)) {
        if (state.voice == no_voice) {
            continue;
        }
        if (const Shape shape = state.shape(); shape != state.sent) {
            Event change = event(Event::Kind::shape);
            change.voice = state.voice;
            change.shape = state.sent = shape;
            sink.handle(change);
        }
    }
}

} // namespace midrow
