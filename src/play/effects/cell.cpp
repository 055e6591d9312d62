#include "effects.hpp"

#include <algorithm>
#include <string_view>

namespace midrow::effects {
namespace {

/// The effect that does what the volume column asks.
Effect as_effect(VolumeColumn column) noexcept {
    const auto make = [](char letter, int value) {
        return Effect{letter, static_cast<std::uint8_t>(value)};
    };
    const int x = column.value;
    switch (column.command) {
    case 'V':
        return make('4', x);
    case 'P':
        return make('E', 0x80 | x);
    case 'M':
        return make('3', x << 4);
    default:
        break;
    }
    // The column's slides have no memory, so 0 does nothing.
    switch (x != 0 ? column.command : 0) {
    case '+':
        return make('A', x << 4);
    case '-':
        return make('A', x);
    case 'U':
        return make('E', 0xA0 | x);
    case 'D':
        return make('E', 0xB0 | x);
    case 'L':
        return make('P', x);
    case 'R':
        return make('P', x << 4);
    default:
        return {};
    }
}

std::array<Effect, 3> effects_of(const Cell& cell) noexcept {
    return {as_effect(cell.velocity), cell.effects[0], cell.effects[1]};
}

bool has_any(const Cell& cell, std::string_view letters) noexcept {
    return std::ranges::any_of(effects_of(cell), [letters](Effect effect) {
        return !effect.empty() && letters.find(effect.letter) != std::string_view::npos;
    });
}

void start_note(TrackState& track, int key) noexcept {
    track.key = key;
    track.pitch = track.vibrato = track.tremolo = 0;
    track.target.reset();
    track.stepping = track.tremor_silent = false;
    track.tremor_count = track.retrigger_count = 0;
    track.vibrato_wave.restart_for_note();
    track.tremolo_wave.restart_for_note();
    track.panbrello_wave.restart_for_note();
}

void start_volume_column(TrackState& track, VolumeColumn column) noexcept {
    if (column.is_level()) {
        track.volume = column.value / 127.0;
    } else if (column.command == 'S') {
        track.vibrato_wave.set({'4', static_cast<std::uint8_t>(column.value << 4)});
    }
    Effect& effect = track.running[0];
    start_pitch(track, effect);
    const auto memory = track.memory;
    start_volume(track, effect);
    start_pan(track, effect);
    track.memory = memory;
}

} // namespace

bool slides_to_note(const Cell& cell) noexcept {
    return has_any(cell, "35");
}

bool needs_ticks(const Cell& cell) noexcept {
    return has_any(cell, "01234567AEHKNPQRTUY");
}

void leave_row(TrackState& track, const Cell& next) noexcept {
    track.running = {};
    track.arpeggio = 0;
    if (track.vibrato != 0 && !has_any(next, "46U")) {
        track.vibrato = 0;
    }
    if (track.tremolo != 0 && !has_any(next, "7")) {
        track.tremolo = 0;
    }
    if (track.panbrello != 0 && !has_any(next, "Y")) {
        track.panbrello = 0;
    }
    track.tremor_silent = track.tremor_silent && has_any(next, "T");
}

void start_cell(TrackState& track, const Cell& cell, const Song& song, bool new_note) noexcept {
    if (cell.instrument && *cell.instrument != track.instrument) {
        track.instrument = *cell.instrument;
        track.program.reset();
    }
    const Instrument* instrument = song.instrument(track.instrument);
    if (instrument != nullptr && (new_note || cell.instrument)) {
        track.volume = instrument->volume / 127.0;
    }
    if (new_note) {
        start_note(track, *cell.note);
    } else if (cell.has_key()) {
        track.target = *cell.note - track.key;
    }
    if (cell.pan) {
        track.pan = *cell.pan / 127.0;
    }
    track.running = effects_of(cell);
    start_volume_column(track, cell.velocity);
    for (Effect& effect : std::span(track.running).subspan(1)) {
        start_pitch(track, effect);
        start_volume(track, effect);
        start_pan(track, effect);
        start_retrigger(track, effect);
    }
}

void tick_cell(TrackState& track, int tick) noexcept {
    for (const Effect effect : track.running) {
        if (!effect.empty()) {
            tick_pitch(track, effect, tick);
            tick_volume(track, effect);
            tick_pan(track, effect);
        }
    }
}

double peak_loudness(TrackState track, const Song& song, NotePlace place) noexcept {
    // Bounds the work that one note can cost the tick thread.
    constexpr int most_rows = 128;
    constexpr int most_ticks = 32;
    double peak = track.loudness();
    Position position = place.position;
    int first_tick = place.tick + 1;
    for (int rows = std::min(place.rows, most_rows); peak < 1; --rows, first_tick = 1) {
        const bool moving = track.running != std::array<Effect, 3>{};
        for (int tick = first_tick; moving && tick < std::min(place.ticks_per_row, most_ticks);
             ++tick) {
            tick_cell(track, tick);
            peak = std::max(peak, track.loudness());
        }
        if (++position.row >= song.pattern_at(position.order).rows()) {
            position = {position.order + 1, 0};
        }
        if (rows <= 0 || position.order >= song.order_count()) {
            break;
        }
        const Cell& cell = song.pattern_at(position.order).cell(position.row, place.track);
        if (cell.note && !(cell.has_key() && slides_to_note(cell))) {
            break;
        }
        leave_row(track, cell);
        if (!cell.empty()) {
            start_cell(track, cell, song, false);
            peak = std::max(peak, track.loudness());
        }
    }
    return peak;
}

} // namespace midrow::effects
