#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

void place_past_end(const Scene& scene, Voice& voice, Stretch stretch) {
    if (scene.is(Tracker::impulse_tracker) && !scene.rules.old_effects) {
        voice.position = scene.rules.quirks ? 0 : stretch.start;
    } else if (!stretch.loops || scene.quirks(Tracker::fasttracker)) {
        stop(scene, voice);
    } else if (scene.is(Tracker::scream_tracker)) {
        voice.position =
            stretch.start + std::fmod(voice.position - stretch.start, stretch.end - stretch.start);
    } else {
        voice.position = stretch.start;
    }
}

void start_at_offset(const Scene& scene, Lane& lane, int value) {
    Voice& voice = lane.voice;
    const int offset = value << 8 | lane.memory.high_offset << 16;
    // ProTracker adds its offset before the note and again after it.
    const bool adds = scene.quirks(Tracker::protracker);
    lane.offset = std::min(offset + (adds ? lane.offset : 0), max_sample_values);
    const Zone* zone = zone_of(scene.song, voice.sample);
    if (!lane.cell.has_key() || zone == nullptr || !voice.playing ||
        !sounds(scene.song, source_of(scene.song, lane.instrument, *lane.cell.note))) {
        return;
    }
    voice.position = std::exchange(lane.offset, lane.offset + (adds ? offset : 0));
    voice.restarts = true;
    const Stretch stretch = stretch_of(*zone, voice.released);
    if (voice.position >= (voice.is_whole_first ? zone->sample->frames() : stretch.end)) {
        place_past_end(scene, voice, stretch);
    }
}

void strike_again(const Scene& scene, Lane& lane) {
    Voice& voice = lane.voice;
    if (!voice.period || (scene.is(Tracker::scream_tracker) && voice.fade == 0) ||
        (scene.quirks(Tracker::impulse_tracker) && !voice.playing)) {
        return;
    }
    if (scene.is(Tracker::protracker) && voice.next_sample.instrument != 0) {
        voice.sample = voice.next_sample;
    }
    if (lane.last_key != no_key && !scene.is(Tracker::impulse_tracker) &&
        !scene.is(Tracker::scream_tracker)) {
        voice.period = period_of(scene.rules, voice.tuning, lane.last_key);
        restart_wave(lane.vibrato);
        restart_wave(lane.tremolo);
    }
    restart(scene, voice);
}

void retrigger(const Scene& scene, Lane& lane, int ticks) {
    const int tick = scene.tick % scene.repeat_ticks;
    const bool is_fasttracker = scene.is(Tracker::fasttracker);
    const bool is_due = ticks == 0  ? scene.tick == 0 && scene.quirks(Tracker::fasttracker)
                        : tick == 0 ? !is_fasttracker && !lane.cell.has_key()
                                    : tick % ticks == 0;
    if (is_due) {
        strike_again(scene, lane);
        is_fasttracker ? refresh_in_fasttracker(lane) : void();
    }
}

/// Counts the ticks of Rxy, which go on from row to row.
bool is_retrigger_due(const Scene& scene, Lane& lane, int ticks) noexcept {
    const Cell& cell = lane.cell;
    int& count = lane.retrigger_ticks;
    if (scene.quirks(Tracker::impulse_tracker)) {
        const bool is_struck = scene.tick == 0 && cell.note;
        const bool is_due = !is_struck && --count <= 0;
        count = is_struck || is_due ? ticks : count;
        return is_due;
    }
    if (!scene.is(Tracker::fasttracker)) {
        return count++ > 0 && (count - 1) % std::max(ticks, 1) == 0;
    }
    if (scene.tick == 0 && scene.rules.quirks) {
        count = cell.instrument ? 1 : count;
        if (cell.velocity.is_level() && cell.velocity.value > 0) {
            return false;
        }
    }
    const bool is_due = count >= ticks && !(scene.tick == 0 && cell.has_key());
    count = is_due ? 1 : count + 1;
    return is_due;
}

void retrigger_with_volume(const Scene& scene, Lane& lane, Effect effect) {
    Voice& voice = lane.voice;
    if (!is_retrigger_due(scene, lane, effect.low())) {
        return;
    }
    strike_again(scene, lane);
    if (!scene.quirks(Tracker::fasttracker) || !lane.cell.velocity.is_level()) {
        const double volume = static_cast<double>(voice.volume) / full;
        set_volume(voice,
                   static_cast<int>(full * effects::volume_after_retrigger(volume, effect.high())));
    }
}

void cut(const Scene& scene, Voice& voice, int tick) {
    const bool is_impulse = scene.is(Tracker::impulse_tracker);
    if (scene.tick != (is_impulse ? std::max(tick, 1) : tick)) {
        return;
    }
    if (scene.quirks(Tracker::impulse_tracker) || scene.is(Tracker::scream_tracker)) {
        stop(scene, voice);
        voice.fade = 0;
    } else {
        set_volume(voice, 0);
    }
}

void key_off(const Scene& scene, Lane& lane, int tick) {
    if (scene.tick != (scene.rules.quirks ? tick : 0)) {
        return;
    }
    const bool has_volume = tick == 0 && (lane.cell.instrument || !lane.cell.velocity.empty());
    has_volume || !scene.rules.quirks ? release(scene, lane.voice)
                                      : release_in_fasttracker(scene, lane.voice);
}

void move_envelopes(const Scene& scene, Voice& voice, int tick) noexcept {
    const Sampler* sampler = sampler_of(scene.song, voice.instrument);
    // FastTracker looks at the wrong envelope's flag.
    if (sampler != nullptr && scene.quirks(Tracker::fasttracker) &&
        !sampler->envelopes[Sampler::volume].sustain) {
        voice.envelope_ticks[Sampler::volume] = tick;
    } else {
        voice.envelope_ticks.fill(tick);
    }
}

void control_notes(const Scene& scene, Voice& voice, int digit) {
    using NewNote = Sampler::NewNote;
    if (digit <= 2) {
        for (Voice& old : scene.ringing()) {
            if (old.track == voice.track) {
                act_on(scene, old,
                       std::array{NewNote::cut, NewNote::release, NewNote::fade}[digit]);
            }
        }
    } else if (digit <= 6) {
        const bool is_sample = sampler_of(scene.song, voice.instrument) != nullptr;
        if (scene.rules.new_note_actions || !is_sample) {
            voice.new_note = static_cast<NewNote>(digit - 3);
        }
    } else if (digit <= 0xC) {
        voice.envelope_paused[(digit - 7) / 2] = digit % 2 == 1;
        voice.envelope_paused[Sampler::filter_cutoff] = voice.envelope_paused[Sampler::pitch];
    }
}

/// True if a Jxx has taken Zxx away from the sampler's filter.
bool automates(const Scene& scene, const Lane& lane) {
    int chosen = scene.midi_tracks[lane.voice.track].controller;
    for (const Effect effect : lane.cell.effects) {
        chosen = effect.letter == 'J' ? effect.value : chosen;
    }
    return chosen >= Automation::first;
}

void run_first_tick(const Scene& scene, Lane& lane, Effect effect) {
    Voice& voice = lane.voice;
    if (effect.letter == 'Z' && automates(scene, lane)) {
        return;
    }
    if (effect.letter == '9' && scene.tick == lane.start_tick) {
        start_at_offset(scene, lane, effect.value);
    } else if (effect.letter == 'L') {
        move_envelopes(scene, voice, effect.value);
    } else if (effect.letter == 'Z' && effect.value < 0x80) {
        voice.cutoff = effect.value;
    } else if (effect.is('Z', 8)) {
        voice.resonance = effect.low() * 8;
    } else if (effect.is('X', 7)) {
        control_notes(scene, voice, effect.low());
    } else if (effect.is('X', 0xA)) {
        lane.memory.high_offset = effect.low();
    }
}

} // namespace

void run_note_effect(const Scene& scene, Lane& lane, Effect effect) {
    if (effect.letter == 'R') {
        retrigger_with_volume(scene, lane, effect);
    } else if (effect.letter == 'K') {
        key_off(scene, lane, effect.value);
    } else if (effect.is('E', 9)) {
        retrigger(scene, lane, effect.low());
    } else if (effect.is('E', 0xC)) {
        cut(scene, lane.voice, effect.low());
    } else if (lane.is_first) {
        run_first_tick(scene, lane, effect);
    }
}

} // namespace midrow::tracker
