#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

/// The two oldest trackers have no envelopes, so every note and its waves start afresh.
void strike_plainly(const Scene& scene, Lane& lane, Source source) {
    strike(scene, lane, source, *lane.cell.note);
    restart_envelopes(lane.voice);
    restart_wave(lane.vibrato);
    restart_wave(lane.tremolo);
    lane.tremor_ticks = lane.retrigger_ticks = 0;
    lane.is_tremor_on = false;
    // A note with no instrument starts where the last 9xx left it.
    lane.offset = scene.rules.quirks && !lane.cell.instrument ? lane.offset : 0;
    if (const Zone* zone = zone_of(scene.song, source)) {
        lane.voice.position = std::min(lane.offset, std::max(zone->sample->frames() - 1, 0));
    }
}

void end_plainly(const Scene& scene, Voice& voice, int note) {
    note == cut_note ? stop(scene, voice) : release_in_fasttracker(scene, voice);
}

void aim_at(const Scene& scene, Lane& lane, int key) noexcept {
    Voice& voice = lane.voice;
    voice.key = lane.last_key = key;
    lane.target = period_of(scene.rules, voice.tuning, key);
    lane.has_arrived = false;
    voice.period = voice.period.value_or(*lane.target);
}

/// The Amiga reads a channel's next sample when it comes to the end of the last.
void queue_sample(const Scene& scene, Voice& voice, Source source) {
    if (voice.playing) {
        if (source != voice.sample || voice.next_sample.instrument != 0) {
            voice.next_sample = source;
        }
        return;
    }
    const Zone* zone = zone_of(scene.song, source);
    const bool was_empty = !sounds(scene.song, voice.sample);
    if (voice.period && zone != nullptr && (was_empty || zone->loop != LoopKind::none) &&
        source != voice.sample) {
        voice.instrument = source.instrument;
        voice.sample = source;
        restart(scene, voice);
        voice.position = was_empty ? 0 : zone->loop_start;
    }
}

void take_sample_settings(const Scene& scene, Lane& lane, bool with_pan) noexcept {
    Voice& voice = lane.voice;
    const Source source =
        voice.key == no_key ? source_of(scene.song, lane.instrument, no_key) : voice.sample;
    const Zone* zone = zone_of(scene.song, source);
    if (zone != nullptr || sounds(scene.song, source)) {
        take_default_volume(scene.song, voice, source);
    }
    if (zone != nullptr && zone->sets_pan && with_pan) {
        set_pan(lane, centre + static_cast<int>(std::lround(zone->pan * centre / 100.0)));
    }
}

void slide_in_fasttracker(const Scene& scene, Lane& lane) {
    Voice& voice = lane.voice;
    const int key = *lane.cell.note;
    if (!scene.rules.quirks && (!voice.playing || lane.instrument != voice.instrument)) {
        // Its successors start the new sample, and slide from the old pitch.
        const auto period = voice.period;
        strike(scene, lane, source_of(scene.song, lane.instrument, key), key);
        voice.period = period;
    }
    aim_at(scene, lane, key);
}

void strike_in_fasttracker(const Scene& scene, Lane& lane, int key) {
    const Source source = source_of(scene.song, lane.instrument, key);
    const int note = key + tuning_of(scene, source).transpose;
    if (scene.rules.quirks && (note < 11 || note > 130)) {
        return;
    }
    strike(scene, lane, source, key);
    lane.voice.released = false;
    if (!scene.rules.quirks) {
        lane.target = lane.voice.period;
        lane.tremor_ticks = lane.retrigger_ticks = 0;
    }
    restart_wave(lane.vibrato);
    restart_wave(lane.tremolo);
}

} // namespace

void read_protracker_cell(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    Voice& voice = lane.voice;
    lane.instrument = cell.instrument.value_or(lane.instrument);
    const Source source =
        source_of(scene.song, lane.instrument, cell.has_key() ? *cell.note : lane.last_key);
    if (cell.instrument) {
        take_default_volume(scene.song, voice, source);
    }
    if (!cell.has_key()) {
        if (cell.note) {
            end_plainly(scene, voice, *cell.note);
        } else if (cell.instrument && scene.rules.sample_swap) {
            queue_sample(scene, voice, source);
        }
    } else if (!effects::slides_to_note(cell)) {
        strike_plainly(scene, lane, source);
    } else {
        if (!voice.playing) {
            const auto period = voice.period;
            strike_plainly(scene, lane, source);
            voice.period = period;
        } else if (scene.rules.sample_swap) {
            voice.tuning = tuning_of(scene, source);
            queue_sample(scene, voice, source);
        }
        aim_at(scene, lane, *cell.note);
    }
}

void read_scream_tracker_cell(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    Voice& voice = lane.voice;
    lane.instrument = cell.instrument.value_or(lane.instrument);
    const Source source =
        source_of(scene.song, lane.instrument, cell.has_key() ? *cell.note : lane.last_key);
    if (cell.instrument && sounds(scene.song, source)) {
        take_default_volume(scene.song, voice, source);
    }
    if (cell.note && !cell.has_key()) {
        end_plainly(scene, voice, *cell.note);
        set_volume(voice, 0);
        voice.fade = 0;
        return;
    }
    if (cell.has_key() && !effects::slides_to_note(cell)) {
        strike_plainly(scene, lane, source);
        lane.target = voice.period;
        return;
    }
    if (cell.has_key() && cell.instrument && !voice.playing) {
        const auto period = voice.period;
        strike_plainly(scene, lane, source);
        voice.period = period;
    } else if (cell.instrument && !voice.playing && voice.period && scene.rules.sample_swap) {
        voice.instrument = source.instrument;
        voice.sample = source;
        voice.tuning = tuning_of(scene, source);
        restart_envelopes(voice);
        restart(scene, voice);
    } else if (cell.instrument && source != voice.sample && voice.playing &&
               zone_of(scene.song, source) != nullptr) {
        // A Sound Blaster goes on in the new sample at the same place, and a GUS in the old one.
        const bool swaps = scene.rules.sample_swap || (cell.has_key() && !scene.rules.quirks);
        voice.tuning = swaps || cell.has_key() ? tuning_of(scene, source) : voice.tuning;
        if (swaps && zone_of(scene.song, voice.sample) != nullptr) {
            voice.instrument = source.instrument;
            voice.sample = source;
            voice.restarts = true;
        }
    }
    if (cell.has_key()) {
        aim_at(scene, lane, *cell.note);
    }
}

void release_in_fasttracker(const Scene& scene, Voice& voice) {
    release(scene, voice);
    const Sampler* sampler = sampler_of(scene.song, voice.instrument);
    if (sampler != nullptr && voice.released &&
        sampler->envelopes[Sampler::volume].points.empty()) {
        set_volume(voice, 0);
    }
}

void refresh_in_fasttracker(Lane& lane) noexcept {
    restart_envelopes(lane.voice);
    lane.tremor_ticks = lane.retrigger_ticks = 0;
    lane.is_tremor_on = lane.is_tremor_silent = false;
}

void read_fasttracker_cell(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    Voice& voice = lane.voice;
    const bool quirks = scene.rules.quirks;
    lane.instrument = cell.instrument.value_or(lane.instrument);
    // A delay strikes the last note if it has none of its own, and never slides.
    const bool is_late = quirks && lane.start_tick > 0 && !cell.delay;
    const bool is_dropped = quirks && cell.has({'K', 0});
    const bool ends = cell.note && !cell.has_key();
    if (ends) {
        end_plainly(scene, voice, *cell.note);
    } else if (cell.has_key() && effects::slides_to_note(cell) && !is_late) {
        slide_in_fasttracker(scene, lane);
    } else if (cell.has_key() && !is_dropped) {
        strike_in_fasttracker(scene, lane, *cell.note);
    } else if (is_late && voice.key != no_key) {
        strike_in_fasttracker(scene, lane, voice.key);
    }
    if (cell.instrument && (quirks || !ends)) {
        take_sample_settings(scene, lane, quirks || cell.has_key());
    }
    if (is_late || (cell.instrument && !ends && !is_dropped)) {
        refresh_in_fasttracker(lane);
    }
}

} // namespace midrow::tracker
