#include "midrow/synth/sound_event.hpp"

#include <algorithm>

namespace midrow {
namespace {

using Kind = SoundEvent::Kind;

SoundEvent message_event(int port, midi::Message message) noexcept {
    return {.kind = Kind::message, .port = port, .message = message};
}

std::optional<SoundEvent> sysex_event(int port, std::string_view bytes) noexcept {
    SoundEvent event{.kind = Kind::sysex, .port = port};
    if (bytes.size() < 3 || bytes.size() > event.sysex.size() ||
        !bytes.ends_with(static_cast<char>(midi::sysex_end))) {
        return std::nullopt;
    }
    std::ranges::copy(bytes, event.sysex.begin());
    event.sysex_size = static_cast<std::uint8_t>(bytes.size());
    return event;
}

/// Plays a control on the instrument's channel, unless it belongs to the track.
bool play_on_channel(const Control& control, const Event& event, SoundSink& sink) {
    const Instrument& instrument = *event.instrument;
    const int channel = instrument.channel;
    const auto send = [&](midi::Message message) {
        sink.play(message_event(instrument.port, message));
    };
    switch (control.kind) {
    case Control::Kind::controller:
        if (control.number == midi::cc::cutoff || control.number == midi::cc::resonance) {
            return false;
        }
        send(midi::control(channel, control.number, control.value));
        return true;
    case Control::Kind::bend:
        if (instrument.has_own_sound() || instrument.channel_count > 1) {
            return false;
        }
        std::ranges::for_each(midi::bend_range_messages(channel, instrument.bend_range), send);
        send(midi::bend(channel, control.value));
        return true;
    case Control::Kind::pressure:
        send(midi::make(midi::Type::pressure, channel, control.value));
        return true;
    case Control::Kind::key_pressure:
        send(midi::make(midi::Type::key_pressure, channel, event.key + instrument.tune,
                        control.value));
        return true;
    case Control::Kind::sample_offset:
    case Control::Kind::envelope_position:
        return false;
    case Control::Kind::automation:
    case Control::Kind::program:
    case Control::Kind::none:
        break;
    }
    return true;
}

void translate_cell(const Event& event, SoundSink& sink) {
    SoundEvent sound{.kind = event.kind == Event::Kind::note_on ? Kind::note_on : Kind::control,
                     .voice = event.voice,
                     .track = event.track,
                     .instrument = event.instrument_number,
                     .key = event.key,
                     .value = event.value,
                     .program = event.program,
                     .shape = event.shape};
    for (std::size_t column = 0; column < event.controls.size(); ++column) {
        if (!play_on_channel(event.controls[column], event, sink)) {
            sound.controls[column] = event.controls[column];
        }
    }
    sink.play(sound);
}

void translate_lane(const LaneEvent& lane, SoundSink& sink) {
    if (lane.kind == LaneEvent::Kind::channel) {
        sink.play(message_event(lane.port, {lane.message[0], lane.message[1], lane.message[2]}));
    } else if (lane.kind == LaneEvent::Kind::sysex) {
        if (const auto event = sysex_event(lane.port, lane.data)) {
            sink.play(*event);
        }
    }
}

} // namespace

void translate_automation(const Event& event, SoundSink& sink) {
    for (const auto& [kind, number, value] : event.controls) {
        if (kind == Control::Kind::automation) {
            sink.play(
                {.kind = Kind::automation,
                 .instrument = number < Automation::first_of_master ? event.instrument_number : 0,
                 .key = number,
                 .value = static_cast<double>(value)});
        }
    }
}

void translate_to_sound(const Event& event, SoundSink& sink) {
    switch (event.kind) {
    case Event::Kind::note_on:
    case Event::Kind::control:
        translate_automation(event, sink);
        return event.is_driven ? void() : translate_cell(event, sink);
    case Event::Kind::drive:
        return sink.play({.kind = Kind::drive,
                          .voice = event.voice,
                          .track = event.track,
                          .instrument = event.instrument_number,
                          .drive = event.drive});
    case Event::Kind::note_off:
        return sink.play({.kind = Kind::note_off, .ending = event.ending, .voice = event.voice});
    case Event::Kind::shape:
        return sink.play({.kind = Kind::shape, .voice = event.voice, .shape = event.shape});
    case Event::Kind::lane:
        return translate_lane(*event.lane, sink);
    case Event::Kind::tempo:
        return sink.play({.kind = Kind::tempo, .value = event.value});
    case Event::Kind::global_volume:
        return sink.play({.kind = Kind::global_volume, .value = event.value});
    case Event::Kind::restart:
        return sink.play({Kind::restart});
    case Event::Kind::end:
        return sink.play({Kind::end});
    case Event::Kind::row:
        return;
    }
}

void SoundPrelude::play(const SoundEvent& event) {
    if (event.kind == Kind::message) {
        log_.send(event.port, event.message);
    } else if (event.kind == Kind::sysex) {
        log_.send_bytes(event.port, {event.sysex.data(), event.sysex_size});
    } else if (event.kind == Kind::global_volume || event.kind == Kind::automation) {
        settings_[{event.kind, event.instrument, event.key}] = event;
    } else if (event.kind == Kind::note_on || event.kind == Kind::control) {
        // A track's controls end with its instrument.
        for (const int number : {0, midi::cc::resonance, midi::cc::cutoff}) {
            const auto old = settings_.find({Kind::control, event.track, number});
            if (old != settings_.end() && old->second.instrument != event.instrument) {
                settings_.erase(old);
            }
        }
        for (const Control& control : event.controls) {
            if (control.kind == Control::Kind::controller || control.kind == Control::Kind::bend) {
                settings_[{Kind::control, event.track, control.number}] = {.kind = Kind::control,
                                                                           .track = event.track,
                                                                           .instrument =
                                                                               event.instrument,
                                                                           .controls = {control}};
            }
        }
    }
}

std::vector<SoundEvent> SoundPrelude::take() const {
    std::vector<SoundEvent> events;
    for (const PreludeMessage& next : log_.take()) {
        events.push_back(next.bytes.empty() ? message_event(next.port, next.message)
                                            : *sysex_event(next.port, next.bytes));
    }
    for (const auto& [slot, event] : settings_) {
        events.push_back(event);
    }
    return events;
}

} // namespace midrow
