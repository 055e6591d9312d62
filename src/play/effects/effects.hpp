#pragma once

#include "midrow/play/track_state.hpp"

/// The effects that work on one track, by family. `start_` runs when the cell plays and writes
/// remembered values into the effect; `tick_` runs on each later tick of the row.
namespace midrow::effects {

/// Gives the value back, or the last one if it is 0.
inline std::uint8_t recall(std::uint8_t& memory, int value) noexcept {
    return memory = value != 0 ? value : memory;
}

/// For the effects that go up by x or else down by y.
[[nodiscard]] inline int slide_of(Effect effect) noexcept {
    return effect.high() != 0 ? effect.high() : -effect.low();
}

void start_pitch(TrackState& track, Effect& effect) noexcept;
void tick_pitch(TrackState& track, Effect effect, int tick) noexcept;
void start_volume(TrackState& track, Effect& effect) noexcept;
void tick_volume(TrackState& track, Effect effect) noexcept;
void start_pan(TrackState& track, Effect& effect) noexcept;
void tick_pan(TrackState& track, Effect effect) noexcept;

/// How the effect ends the note on this tick, if it does.
[[nodiscard]] std::optional<Ending> ending_by(Effect effect, int tick) noexcept;
[[nodiscard]] double volume_after_retrigger(double volume, int rule) noexcept;
void start_retrigger(TrackState& track, Effect effect) noexcept;
/// True if the note is struck again on this tick. Changes the volume as the effect asks.
[[nodiscard]] bool retriggers(TrackState& track, Effect effect, int tick) noexcept;

[[nodiscard]] std::array<Control, 2> midi_controls(TrackState& track, const Cell& cell) noexcept;

/// True if the cell's note is a target to slide to, not a note to strike.
[[nodiscard]] bool slides_to_note(const Cell& cell) noexcept;
/// True if anything in the cell needs the ticks after the first.
[[nodiscard]] bool needs_ticks(const Cell& cell) noexcept;

/// Ends the last row's effects, except for the waves that `next` carries on.
void leave_row(TrackState& track, const Cell& next) noexcept;
/// Applies all of a cell but the start and end of its note.
void start_cell(TrackState& track, const Cell& cell, const Song& song, bool new_note) noexcept;
void tick_cell(TrackState& track, int tick) noexcept;

struct NotePlace {
    Position position;
    int track = 0;
    int tick = 0;
    int ticks_per_row = 0;
    int rows = 0; ///< How many more rows the note can reach.
};

/// The loudest that a note about to be struck will get. MIDI expression can only take away, so a
/// note that swells has to be struck at its peak and held back.
[[nodiscard]] double peak_loudness(TrackState track, const Song& song, NotePlace place) noexcept;

} // namespace midrow::effects
