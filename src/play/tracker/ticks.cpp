#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

void set_up(const Scene& scene, Lane& lane, int track) noexcept {
    const TrackStart& start = scene.song.track(track).start;
    lane = {.voice = {.number = lane.voice.number,
                      .track = static_cast<std::int16_t>(track),
                      .level = start.level,
                      .pan = centre + static_cast<int>(std::lround(start.pan * centre / 100)),
                      .surround = start.surround}};
}

int start_tick_of(const Scene& scene, const Cell& cell) noexcept {
    // The delay column goes to the nearest tick.
    int tick = std::min((cell.delay.value_or(0) * scene.repeat_ticks + 128) / steps_per_row,
                        scene.repeat_ticks - 1);
    for (const Effect effect : cell.effects) {
        if (effect.is('E', 0xD)) {
            tick += std::max(effect.low(), scene.is(Tracker::impulse_tracker) ? 1 : 0);
        }
    }
    return tick;
}

void leave_row(const Scene& scene, Lane& lane, const Cell& next) noexcept {
    Voice& voice = lane.voice;
    const char letter = next.effects[0].letter;
    if (scene.quirks(Tracker::scream_tracker) && lane.arpeggio && lane.arpeggio_key != no_key &&
        (letter == '1' || letter == '2')) {
        voice.period = period_of(scene.rules, voice.tuning, lane.arpeggio_key);
    }
    if (const auto period = std::exchange(lane.late_period, {}); period && !next.has_key()) {
        voice.period = period;
    }
    lane.arpeggio.reset();
    lane.vibrato.is_on = lane.tremolo.is_on = lane.panbrello.is_on = false;
    lane.has_tremor = false;
}

/// A cell that is delayed past its row's end is not played, but leaves a trace.
void miss_cell(const Scene& scene, Lane& lane) noexcept {
    const Cell& cell = lane.cell;
    if (scene.quirks(Tracker::protracker) && cell.has_key()) {
        lane.late_period = period_of(scene.rules, lane.voice.tuning, *cell.note);
    }
    lane.instrument = cell.instrument.value_or(lane.instrument);
}

void read_cell(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    switch (scene.rules.style) {
    case Tracker::scream_tracker:
        read_scream_tracker_cell(scene, lane);
        break;
    case Tracker::fasttracker:
        read_fasttracker_cell(scene, lane);
        break;
    case Tracker::impulse_tracker:
        read_impulse_tracker_cell(scene, lane);
        break;
    default:
        read_protracker_cell(scene, lane);
    }
    if (cell.velocity.is_level()) {
        set_volume(lane.voice, 4 * volume_of_velocity(cell.velocity.value));
    }
    if (cell.pan) {
        set_pan(lane, *cell.pan == 127 ? full : *cell.pan * 2);
    }
    if (cell.length || cell.note) {
        lane.ends_step = cell.length ? std::optional(scene.step + *cell.length) : std::nullopt;
    }
    if (!lane.voice.strikes) {
        send_controls(scene, lane);
    }
}

void run_cell(const Scene& scene, Lane& lane) {
    const int tick = scene.tick % scene.repeat_ticks;
    if (scene.tick == 0 && scene.quirks(Tracker::protracker) && lane.cell.instrument) {
        // Even a delayed note sets the volume at once.
        lane.offset = 0;
        take_default_volume(scene.song, lane.voice,
                            source_of(scene.song, *lane.cell.instrument, lane.last_key));
    }
    if (scene.tick == 0 && lane.start_tick >= scene.repeat_ticks) {
        miss_cell(scene, lane);
    }
    if (scene.tick < lane.start_tick || lane.start_tick >= scene.repeat_ticks) {
        return;
    }
    const bool begins = scene.tick == lane.start_tick;
    lane.is_first = begins || (tick == lane.start_tick && repeats_first_tick(scene.rules));
    if (begins) {
        recall_values(scene.rules, lane);
    }
    // A delayed note comes again with each repeat of its row.
    if (begins || (lane.start_tick > 0 && tick == lane.start_tick)) {
        read_cell(scene, lane);
    }
    if (!lane.cell.velocity.empty()) {
        run_volume_column(scene, lane);
        run_pitch_column(scene, lane);
    }
    // The second column holds Impulse Tracker's volume-column slides, which go first.
    for (const Effect effect : {lane.cell.effects[1], lane.cell.effects[0]}) {
        if (!effect.empty()) {
            run_pitch_effect(scene, lane, effect);
            run_volume_effect(scene, lane, effect);
            run_note_effect(scene, lane, effect);
        }
    }
}

template <typename Act>
void each_voice(const Scene& scene, const Act& act) {
    for (Lane& lane : scene.lanes()) {
        act(lane.voice);
    }
    std::ranges::for_each(scene.ringing(), act);
}

} // namespace

void begin_row(const Scene& scene) noexcept {
    const Pattern& pattern = scene.song.pattern_at(scene.position.order);
    const auto cells = pattern.row(scene.position.row);
    for (int& width = scene.state.width; width < std::ssize(cells); ++width) {
        set_up(scene, scene.state.lanes[width], width);
    }
    for (int track = 0; track < scene.state.width; ++track) {
        Lane& lane = scene.state.lanes[track];
        const Cell& cell = pattern.cell(scene.position.row, track);
        if (std::exchange(lane.is_busy, !cell.empty())) {
            leave_row(scene, lane, cell);
        }
        lane.cell = cell;
        lane.start_tick = lane.is_busy ? start_tick_of(scene, cell) : 0;
    }
}

void play_tick(const Scene& scene) {
    for (Lane& lane : scene.lanes()) {
        if (!lane.voice.playing) {
            // Its sample ran out in the last tick.
            lift_key(scene, lane.voice, Ending::released);
        }
        if (lane.ends_step && *lane.ends_step <= scene.step) {
            lane.ends_step.reset();
            // A sample with no envelope would otherwise sound on.
            release_in_fasttracker(scene, lane.voice);
        }
        if (lane.is_busy) {
            run_cell(scene, lane);
        }
    }
    for (Lane& lane : scene.lanes()) {
        if (lane.voice.playing && lane.voice.period) {
            sound(scene, lane.voice, sway_of(scene, lane));
        } else if (lane.voice.period && scene.quirks(Tracker::fasttracker)) {
            std::ignore = sway_of(scene, lane);
            run_on_in_silence(scene, lane.voice);
        }
    }
    State& state = scene.state;
    for (int index = state.ringing_count - 1; index >= 0; --index) {
        Voice& voice = state.ringing[index];
        if (voice.playing && voice.period) {
            sound(scene, voice, {.period = *voice.period, .volume = voice.volume});
        } else {
            stop(scene, voice);
            std::swap(voice, state.ringing[--state.ringing_count]);
        }
    }
}

void end_all(const Scene& scene) {
    each_voice(scene, [&](Voice& voice) { stop(scene, voice, Ending::released); });
    scene.state.ringing_count = 0;
}

void follow_edit(const Scene& scene, const Song& old_song) {
    const bool is_retuned = scene.rules.slides != old_song.rules.slides;
    each_voice(scene, [&](Voice& voice) {
        const auto note_in = [&](const Song& song) {
            const auto [order, row] = voice.struck_at;
            return order < song.order_count() ? song.pattern_at(order).cell(row, voice.track).note
                                              : std::nullopt;
        };
        const bool is_same_voice = (sampler_of(scene.song, voice.sample.instrument) == nullptr) ==
                                   (sampler_of(old_song, voice.sample.instrument) == nullptr);
        if (is_retuned || !is_same_voice || !sounds(scene.song, voice.sample) ||
            note_in(scene.song) != note_in(old_song)) {
            stop(scene, voice);
        } else if (scene.song.track(voice.track).mute || scene.is_silenced(voice.track)) {
            lift_key(scene, voice, Ending::cut);
        }
    });
    for (Lane& lane : scene.lanes()) {
        const int track = lane.voice.track;
        if (scene.song.track(track).start != old_song.track(track).start) {
            Lane fresh;
            set_up(scene, fresh, track);
            set_pan(lane, fresh.voice.pan);
            lane.voice.level = fresh.voice.level;
            lane.voice.surround = fresh.voice.surround;
        }
    }
}

} // namespace midrow::tracker
