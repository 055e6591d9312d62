#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

void rewind_envelopes(Voice& voice, const Sampler* sampler, bool carried_too) noexcept {
    for (std::size_t target = 0; target < voice.envelope_ticks.size(); ++target) {
        if (carried_too || sampler == nullptr || !sampler->envelopes[target].carries) {
            voice.envelope_ticks[target] = 0;
        }
    }
    voice.jumps = true;
}

void revive(Voice& voice) noexcept {
    voice.released = voice.fading = false;
    voice.fade = 1;
}

/// An instrument's pan lasts for its note only.
void place_note(const Scene& scene, Lane& lane, Source source, int key) noexcept {
    Voice& voice = lane.voice;
    if (const auto own = std::exchange(lane.own_pan, {})) {
        voice.pan = own->pan;
        voice.surround = own->surround;
    }
    const Zone* zone = zone_of(scene.song, source);
    if (zone == nullptr) {
        return;
    }
    const Sampler& sampler = *sampler_of(scene.song, source.instrument);
    if ((zone->sets_pan && scene.rules.quirks) || sampler.pitch_pan != 0) {
        lane.own_pan = Placement{voice.pan, voice.surround};
    }
    if (zone->sets_pan) {
        voice.pan = centre + static_cast<int>(std::lround(zone->pan * centre / 100.0));
        voice.surround = false;
    }
    voice.pan =
        std::clamp(voice.pan + (key - sampler.pitch_pan_centre) * sampler.pitch_pan / 2, 0, full);
}

void take_filter(Voice& voice, const Sampler& sampler) noexcept {
    using Sets = Sampler::SetsFilter;
    if (sampler.sets_filter == Sets::both || sampler.sets_filter == Sets::cutoff) {
        voice.cutoff = sampler.cutoff;
    }
    if (sampler.sets_filter == Sets::both || sampler.sets_filter == Sets::resonance) {
        voice.resonance = sampler.resonance;
    }
}

void strike_note(const Scene& scene, Lane& lane, Source source, int key) {
    Voice& voice = lane.voice;
    const Sampler* sampler = sampler_of(scene.song, source.instrument);
    const bool can_carry =
        voice.fade > 0 && (!lane.cell.instrument || (voice.playing && !voice.released &&
                                                     voice.instrument == source.instrument));
    if (scene.rules.new_note_actions) {
        make_way(scene, lane, source, key);
        voice.new_note = Sampler::NewNote::cut;
    }
    strike(scene, lane, source, key);
    rewind_envelopes(voice, sampler, !can_carry);
    revive(voice);
    voice.envelope_paused = {};
    voice.vibrato_ticks = voice.vibrato_sweep_ticks = 0;
    lane.target = scene.rules.quirks ? std::nullopt : voice.period;
    lane.vibrato.phase = scene.rules.quirks || scene.rules.old_effects ? 0 : 64;
    lane.panbrello_value = 0;
    if (!scene.rules.quirks) {
        lane.tremolo.phase = lane.tremor_ticks = lane.retrigger_ticks = 0;
    }
    if (sampler != nullptr) {
        voice.new_note = scene.rules.new_note_actions ? sampler->new_note : voice.new_note;
        voice.volume_swing =
            sampler->random_volume > 0 ? scene.noise() * sampler->random_volume / 100 : 0;
        voice.pan_swing =
            sampler->random_pan > 0 ? static_cast<int>(scene.noise() * sampler->random_pan * 4) : 0;
        take_filter(voice, *sampler);
    }
    place_note(scene, lane, source, key);
}

/// Returns the source whose volume an instrument number recalls.
Source slide_to_note(const Scene& scene, Lane& lane, Source source, int key) {
    Voice& voice = lane.voice;
    const Sampler* sampler = sampler_of(scene.song, source.instrument);
    const bool is_named = lane.cell.instrument || source.instrument != voice.instrument;
    const bool compatible = scene.rules.compatible_slides;
    if (is_named && compatible) {
        rewind_envelopes(voice, sampler, voice.released || voice.instrument != source.instrument);
        revive(voice);
    }
    if (is_named && sampler != nullptr && voice.instrument != source.instrument) {
        voice.new_note = scene.rules.new_note_actions ? sampler->new_note : voice.new_note;
    }
    voice.instrument = is_named ? source.instrument : voice.instrument;
    const Zone* old_zone = zone_of(scene.song, voice.sample);
    const Zone* new_zone = zone_of(scene.song, source);
    const bool is_other_sample = old_zone == nullptr || new_zone == nullptr
                                     ? source != voice.sample
                                     : old_zone->sample.get() != new_zone->sample.get();
    if (is_named && is_other_sample && !(compatible && scene.rules.quirks)) {
        voice.sample = source;
        voice.tuning = tuning_of(scene, source);
        voice.released = voice.fading = false;
        voice.vibrato_ticks = voice.vibrato_sweep_ticks = 0;
        voice.resets_filter = !scene.rules.new_note_actions;
        voice.key = key;
        restart(scene, voice);
        if (sampler != nullptr) {
            take_filter(voice, *sampler);
        }
        // ModPlug gives up the slide.
        voice.period =
            scene.rules.quirks ? voice.period : period_of(scene.rules, voice.tuning, key);
    }
    voice.tuning.transpose = tuning_of(scene, source).transpose;
    voice.key = lane.last_key = key;
    lane.target = period_of(scene.rules, voice.tuning, key);
    place_note(scene, lane, source, key);
    return is_named && is_other_sample && compatible ? voice.sample : source;
}

void play_key(const Scene& scene, Lane& lane, int key) {
    Voice& voice = lane.voice;
    Source source = source_of(scene.song, lane.instrument, key);
    if (scene.rules.new_note_actions && scene.rules.quirks && !sounds(scene.song, source)) {
        // A key with no sample leaves the old note alone.
        lane.last_key = key;
        return;
    }
    if (effects::slides_to_note(lane.cell) && voice.playing) {
        source = slide_to_note(scene, lane, source, key);
    } else if (const auto period = voice.period; effects::slides_to_note(lane.cell)) {
        strike_note(scene, lane, source, key);
        lane.target = voice.period;
        voice.period = scene.rules.quirks || !period ? voice.period : period;
    } else {
        strike_note(scene, lane, source, key);
    }
    if (lane.cell.instrument) {
        take_default_volume(scene.song, voice, source);
    }
}

void end_note(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    Voice& voice = lane.voice;
    const bool has_instruments = scene.rules.new_note_actions;
    if (const Source source = source_of(scene.song, lane.instrument, lane.last_key);
        cell.instrument && scene.rules.quirks && sounds(scene.song, source)) {
        take_default_volume(scene.song, voice, source);
    }
    if (cell.note == cut_note) {
        stop(scene, voice);
        voice.fade = 0;
    } else if (cell.note == fade_note) {
        has_instruments ? start_fade(scene, voice) : void();
    } else if (cell.instrument && scene.rules.old_effects && scene.rules.quirks) {
        revive(voice);
    } else {
        release(scene, voice);
    }
    voice.key = no_key;
}

} // namespace

void read_impulse_tracker_cell(const Scene& scene, Lane& lane) {
    const Cell& cell = lane.cell;
    Voice& voice = lane.voice;
    const Rules& rules = scene.rules;
    lane.instrument = cell.instrument.value_or(lane.instrument);
    if (cell.instrument && !cell.has_key() && rules.quirks &&
        (effects::slides_to_note(cell) ? rules.compatible_slides : rules.old_effects)) {
        rewind_envelopes(voice, nullptr, true);
        voice.fade = voice.playing ? 1 : voice.fade;
    }
    if (cell.note && !cell.has_key()) {
        end_note(scene, lane);
    } else if (rules.new_note_actions && scene.song.instrument(lane.instrument) == nullptr) {
        return;
    } else if (cell.has_key()) {
        play_key(scene, lane, *cell.note);
    } else if (cell.instrument && rules.quirks && voice.key != no_key &&
               (!voice.playing || voice.instrument != lane.instrument)) {
        // A new instrument alone plays the last note.
        lane.cell.note = voice.key;
        play_key(scene, lane, voice.key);
    } else if (cell.instrument) {
        take_default_volume(scene.song, voice,
                            source_of(scene.song, lane.instrument, lane.last_key));
    }
}

} // namespace midrow::tracker
