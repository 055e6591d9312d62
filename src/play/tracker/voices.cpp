#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

using NewNote = Sampler::NewNote;

bool is_duplicate(const Song& song, const Voice& old, Source source, int key) noexcept {
    const Sampler* sampler = sampler_of(song, old.instrument);
    if (sampler == nullptr || old.instrument != source.instrument) {
        return false;
    }
    const Zone* old_zone = zone_of(song, old.sample);
    const Zone* new_zone = zone_of(song, source);
    switch (sampler->duplicate_check) {
    case Sampler::Duplicate::note:
        return old.key == key;
    case Sampler::Duplicate::sample:
        return old_zone != nullptr && new_zone != nullptr &&
               old_zone->sample.get() == new_zone->sample.get();
    case Sampler::Duplicate::instrument:
        return true;
    case Sampler::Duplicate::off:
        break;
    }
    return false;
}

/// Moves the sound to a voice of its own. The lane keeps its settings, under a spare number.
Voice& leave_ringing(const Scene& scene, Voice& voice) {
    State& state = scene.state;
    Voice& place = state.ringing_count < State::most_ringing
                       ? state.ringing[state.ringing_count++]
                       : *std::ranges::min_element(state.ringing, {}, [](const Voice& old) {
                             return old.playing ? old.sent.gain : -1;
                         });
    stop(scene, place);
    const std::int16_t spare = place.number;
    place = voice;
    voice.number = spare;
    voice.playing = voice.is_driven = voice.is_key_down = false;
    return place;
}

} // namespace

Stretch stretch_of(const Zone& zone, bool released) noexcept {
    const int frames = zone.sample->frames();
    const bool sustains = !released && zone.sustain_loop != LoopKind::none;
    const int start = sustains ? zone.sustain_start : zone.loop_start;
    const int given_end = sustains ? zone.sustain_end : zone.loop_end;
    const int end = given_end == 0 ? frames : std::min(given_end, frames);
    return (sustains || zone.loop != LoopKind::none) && start < end ? Stretch{start, end, true}
                                                                    : Stretch{0, frames, false};
}

Source source_of(const Song& song, int instrument, int key) noexcept {
    Source source{static_cast<std::int16_t>(instrument)};
    if (const Sampler* sampler = sampler_of(song, instrument)) {
        const int tuned =
            std::clamp((key == no_key ? 60 : key) + song.instrument(instrument)->tune, 0, 127);
        const auto found = std::ranges::find_if(sampler->zones, [tuned](const Zone& zone) {
            return tuned >= zone.low_key && tuned <= zone.high_key;
        });
        if (found != sampler->zones.end()) {
            source.zone = static_cast<std::int16_t>(found - sampler->zones.begin());
        }
    }
    return source;
}

bool sounds(const Song& song, Source source) noexcept {
    const Instrument* instrument = song.instrument(source.instrument);
    const Zone* zone = zone_of(song, source);
    return zone != nullptr
               ? zone->sample->frames() > 0
               : instrument != nullptr && instrument->voice != Instrument::Voice::sampler;
}

void take_default_volume(const Song& song, Voice& voice, Source source) noexcept {
    const Instrument* instrument = song.instrument(source.instrument);
    const Zone* zone = zone_of(song, source);
    const int volume = instrument != nullptr ? volume_of_velocity(instrument->volume) : 0;
    set_volume(voice,
               4 * (zone != nullptr ? static_cast<int>(std::lround(volume * zone->strength / 100))
                                    : volume));
}

void set_volume(Voice& voice, int volume) noexcept {
    voice.volume = std::clamp(volume, 0, full);
    voice.jumps = true;
}

void restart(const Scene& scene, Voice& voice) {
    lift_key(scene, voice, Ending::replaced);
    if (!sounds(scene.song, voice.sample)) {
        stop(scene, voice);
        return;
    }
    const Zone* zone = zone_of(scene.song, voice.sample);
    if (zone == nullptr) {
        stop(scene, voice);
    }
    voice.playing = voice.restarts = voice.strikes = true;
    voice.position = 0;
    voice.next_sample = {};
    voice.is_whole_first = scene.rules.one_shot_loops && zone != nullptr &&
                           zone->loop == LoopKind::forward && zone->loop_start == 0 &&
                           stretch_of(*zone, true).end < zone->sample->frames();
}

void strike(const Scene& scene, Lane& lane, Source source, int key) {
    Voice& voice = lane.voice;
    if (voice.playing && voice.new_note == NewNote::go_on) {
        leave_ringing(scene, voice);
    }
    voice.instrument = source.instrument;
    voice.sample = source;
    voice.key = lane.last_key = key;
    voice.struck_at = scene.position;
    voice.tuning = tuning_of(scene, source);
    voice.period = period_of(scene.rules, voice.tuning, key);
    voice.new_note = NewNote::cut;
    voice.resets_filter = true;
    lane.is_sliding = false;
    restart(scene, voice);
}

void restart_envelopes(Voice& voice) noexcept {
    voice.envelope_ticks = {};
    voice.envelope_paused = {};
    voice.vibrato_ticks = voice.vibrato_sweep_ticks = 0;
    voice.released = voice.was_released = voice.fading = false;
    voice.fade = 1;
    voice.jumps = true;
}

void lift_key(const Scene& scene, Voice& voice, Ending ending) {
    voice.strikes = false;
    if (std::exchange(voice.is_key_down, false)) {
        scene.sink.handle({.kind = Event::Kind::note_off,
                           .time = scene.time,
                           .voice = voice.number,
                           .velocity = midi::usual_release_velocity,
                           .ending = ending});
    }
}

void stop(const Scene& scene, Voice& voice, Ending ending) {
    lift_key(scene, voice, ending);
    voice.playing = voice.restarts = false;
    if (std::exchange(voice.is_driven, false)) {
        // The song's end gets the short fade that module players give it.
        send_drive(scene, voice,
                   {.action = Drive::Action::stop, .seconds = ending == Ending::cut ? 0 : 0.1F});
    }
}

void start_fade(const Scene& scene, Voice& voice) {
    lift_key(scene, voice, Ending::released);
    voice.fading = true;
    // The other voices have endings of their own.
    voice.playing = voice.playing && sampler_of(scene.song, voice.sample.instrument) != nullptr;
}

void release(const Scene& scene, Voice& voice) {
    const Sampler* sampler = sampler_of(scene.song, voice.instrument);
    if (sampler != nullptr && sampler->note_off == Sampler::NoteOff::ignore) {
        return;
    }
    lift_key(scene, voice, Ending::released);
    voice.released = true;
    const Envelope* volume = sampler != nullptr ? &sampler->envelopes[Sampler::volume] : nullptr;
    if (volume == nullptr || volume->points.empty() || volume->loop ||
        voice.envelope_paused[Sampler::volume] || !scene.is(Tracker::impulse_tracker)) {
        start_fade(scene, voice);
    }
}

void act_on(const Scene& scene, Voice& voice, NewNote action) {
    if (action == NewNote::cut) {
        stop(scene, voice);
    } else if (action == NewNote::release) {
        release(scene, voice);
    } else if (action == NewNote::fade) {
        start_fade(scene, voice);
    }
}

void make_way(const Scene& scene, Lane& lane, Source source, int key) {
    const auto check = [&](Voice& old) {
        if (old.track == lane.voice.track && is_duplicate(scene.song, old, source, key)) {
            act_on(scene, old, sampler_of(scene.song, old.instrument)->duplicate_action);
        }
    };
    Voice& voice = lane.voice;
    check(voice);
    std::ranges::for_each(scene.ringing(), check);
    if (voice.playing && voice.period && voice.new_note != NewNote::cut && voice.volume > 0) {
        if (sampler_of(scene.song, voice.sample.instrument) != nullptr) {
            // Gear is not told of a sample that rings on, or its channels would soon run out.
            lift_key(scene, voice, Ending::replaced);
        }
        act_on(scene, leave_ringing(scene, voice), voice.new_note);
    }
}

} // namespace midrow::tracker
