#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

bool may_swell(const Cell& cell, int volume) noexcept {
    const VolumeColumn column = cell.velocity;
    return (column.is_level() && 4 * volume_of_velocity(column.value) > volume) ||
           column.command == '+' || column.command == 'U' ||
           std::ranges::any_of(cell.effects, [volume](Effect effect) {
               const bool is_slide =
                   effect.letter == '5' || effect.letter == '6' || effect.letter == 'A';
               const bool is_fine_down = effect.high() == 0xF && effect.low() % 0xF != 0;
               return (is_slide && effect.high() != 0 && !is_fine_down) || effect.letter == '7' ||
                      effect.is('E', 0xA) || (effect.letter == 'C' && 4 * effect.value > volume);
           });
}

/// MIDI expression can only take away, so a note that may swell is struck in full and held back.
int volume_to_strike(const Scene& scene, const Voice& voice) noexcept {
    constexpr int most_rows = 64;
    const Song& song = scene.song;
    Position place = scene.position;
    for (int rows = 0; rows < most_rows && voice.volume > 0 && voice.volume < full; ++rows) {
        const Cell& cell = song.pattern_at(place.order).cell(place.row, voice.track);
        if (rows > 0 && cell.note && !(cell.has_key() && effects::slides_to_note(cell))) {
            break;
        }
        if (may_swell(cell, voice.volume) || (rows > 0 && cell.instrument)) {
            return full;
        }
        if (++place.row >= song.pattern_at(place.order).rows()) {
            place = {(place.order + 1) % song.order_count(), 0};
        }
    }
    return voice.volume > 0 ? voice.volume : full;
}

Shape shape_of(const Scene& scene, Voice& voice, const Sway& sway) noexcept {
    Shape shape = voice.shape;
    if (sway.period != voice.shape_period || sway.arpeggio != shape.arpeggio) {
        const double hertz = hertz_of(scene.rules, voice.tuning, voice.shape_period = sway.period);
        shape.arpeggio = sway.arpeggio;
        shape.bend = 12 * std::log2(hertz / voice.struck_hertz) - sway.arpeggio;
    }
    shape.gain = static_cast<double>(sway.volume * voice.level) / (voice.struck_volume * 64);
    shape.pan = std::clamp((voice.pan + sway.pan) / 2, 0, 127);
    return shape;
}

/// Samplers have no use for the MIDI effects but automation, and Zxx is otherwise their filter.
Event cell_event(const Scene& scene, const Voice& voice, Event::Kind kind, int instrument) {
    Event event{.kind = kind,
                .time = scene.time,
                .voice = voice.is_key_down ? voice.number : no_voice,
                .track = voice.track,
                .instrument = scene.song.instrument(instrument),
                .instrument_number = instrument,
                .key = std::clamp(scene.state.lanes[voice.track].last_key, 0, 127),
                .is_driven = sampler_of(scene.song, instrument) != nullptr};
    TrackState& track = scene.midi_tracks[voice.track];
    if (std::exchange(track.instrument, instrument) != instrument) {
        track.program.reset();
    }
    event.controls = effects::midi_controls(track, scene.state.lanes[voice.track].cell);
    event.program = event.is_driven ? std::nullopt : track.program;
    if (event.is_driven || event.instrument == nullptr) {
        std::ranges::replace_if(
            event.controls,
            [](const Control& control) { return control.kind != Control::Kind::automation; },
            Control{});
    }
    // The master's automation needs no instrument, but an event does.
    event.instrument = event.instrument == nullptr && kind == Event::Kind::control
                           ? &scene.song.instruments.front()
                           : event.instrument;
    return event;
}

void press_key(const Scene& scene, Voice& voice, const Sway& sway) {
    const Track& track = scene.song.track(voice.track);
    if (track.mute || scene.is_silenced(voice.track)) {
        return;
    }
    voice.is_key_down = true;
    Event on = cell_event(scene, voice, Event::Kind::note_on, voice.sample.instrument);
    voice.struck_volume = volume_to_strike(scene, voice);
    voice.shape_period = period_of(scene.rules, voice.tuning, on.key);
    voice.struck_hertz = hertz_of(scene.rules, voice.tuning, voice.shape_period);
    voice.shape = {};
    on.shape = voice.shape = shape_of(scene, voice, sway);
    on.value = static_cast<double>(voice.struck_volume) / full;
    on.velocity = static_cast<int>(std::ceil(on.value * track.volume - 0.5));
    on.velocity = track.volume > 0 ? std::max(on.velocity, 1) : 0;
    scene.sink.handle(on);
}

} // namespace

void tell_midi(const Scene& scene, Voice& voice, const Sway& sway) {
    if (std::exchange(voice.strikes, false)) {
        press_key(scene, voice, sway);
    } else if (const Shape shape = shape_of(scene, voice, sway); shape != voice.shape) {
        voice.shape = shape;
        scene.sink.handle({.kind = Event::Kind::shape,
                           .time = scene.time,
                           .voice = voice.number,
                           .shape = shape});
    }
}

void send_controls(const Scene& scene, Lane& lane) {
    const Event event = cell_event(scene, lane.voice, Event::Kind::control, lane.instrument);
    if (event.instrument != nullptr && (event.controls[0].kind != Control::Kind::none ||
                                        event.controls[1].kind != Control::Kind::none)) {
        scene.sink.handle(event);
    }
}

} // namespace midrow::tracker
