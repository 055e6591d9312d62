#include "midrow/play/midi_translator.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace midrow {

namespace cc = midi::cc;

template <typename Visit>
void MidiTranslator::each_channel(const Visit& visit) {
    for (int port = 0; port < max_ports; ++port) {
        for (int channel = 0; channel < midi::channels; ++channel) {
            visit(Address{port, channel}, channels_[port][channel]);
        }
    }
}

void MidiTranslator::send(Address address, midi::Message message, MidiSink& sink) {
    at(address).state.observe(message);
    sink.send(address.port, message);
}

void MidiTranslator::send_control(Address address, int number, int value, MidiSink& sink) {
    send(address, midi::control(address.channel, number, value), sink);
}

void MidiTranslator::translate(const Event& event, MidiSink& sink) {
    switch (event.kind) {
    case Event::Kind::note_on:
        start_note(event, sink);
        break;
    case Event::Kind::note_off:
        end_note(voices_[event.voice], event.velocity, sink);
        break;
    case Event::Kind::shape:
        if (voices_[event.voice].strikes > 0) {
            shape_note(voices_[event.voice], event.shape, sink);
        }
        break;
    case Event::Kind::control:
        if (!leaves_out(*event.instrument)) {
            play_controls(event, sink);
        }
        break;
    case Event::Kind::lane:
        play_lane(*event.lane, sink);
        break;
    case Event::Kind::global_volume:
        global_volume_ = event.value;
        each_channel([&](Address address, const Channel& channel) {
            if (channel.played) {
                send_bend_and_expression(address, sink);
            }
        });
        break;
    case Event::Kind::restart:
        restore_defaults(sink);
        break;
    case Event::Kind::end:
        rest(sink);
        break;
    case Event::Kind::row:
    case Event::Kind::tempo:
    case Event::Kind::drive:
        break;
    }
}

MidiTranslator::Address MidiTranslator::choose_channel(const Instrument& instrument) noexcept {
    // The channel that has been quiet longest, so that a release tail is not bent by a new note.
    const auto channels =
        std::span(channels_[instrument.port])
            .subspan(instrument.channel,
                     std::min(instrument.channel_count, midi::channels - instrument.channel));
    // A module's instruments all rotate over all channels: they keep off the drums, and go back to
    // a channel that has their program.
    const bool roams = instrument.has_own_sound() && channels.size() == midi::channels;
    const auto best = std::ranges::min_element(channels, {}, [&](const Channel& channel) {
        return std::tuple{roams && &channel == &channels[midi::drum_channel], channel.notes,
                          roams && channel.state.patch.program != instrument.program,
                          channel.last_use};
    });
    if (channels.size() > 1) {
        best->wheel = midi::bend_centre;
    }
    return {instrument.port, instrument.channel + static_cast<int>(best - channels.begin())};
}

void MidiTranslator::start_note(const Event& event, MidiSink& sink) {
    const Instrument& instrument = *event.instrument;
    const int key = event.key + instrument.tune;
    Voice& voice = voices_[event.voice];
    const bool stacks = voice.key == key && voice.address.port == instrument.port &&
                        voice.address.channel == instrument.channel &&
                        instrument.channel_count == 1;
    if (!stacks) {
        end_note(voice, midi::usual_release_velocity, sink);
    }
    if (key < 0 || key >= midi::keys || event.velocity == 0 || leaves_out(instrument)) {
        return;
    }
    const Address address = choose_channel(instrument);
    Channel& channel = at(address);
    channel.notes += voice.strikes == 0 ? 1 : 0;
    channel.last_use = ++uses_;
    channel.played = true;
    voice = {address,
             voice.strikes + 1,
             key,
             key,
             event.velocity,
             instrument.bend_range,
             instrument.finetune / 100.0};

    select_patch(
        address,
        {instrument.bank, instrument.bank_lsb, event.program ? event.program : instrument.program},
        sink);
    Shape first = event.shape;
    first.arpeggio = 0;
    shape_note(voice, first, sink);
    for (const Control& control : event.controls) {
        play_control(address, control, instrument, sink);
    }
    send(address, midi::note_on(address.channel, key, event.velocity), sink);
    press_key(event, sink);
}

void MidiTranslator::end_note(Voice& voice, int velocity, MidiSink& sink) {
    if (voice.strikes > 0) {
        --at(voice.address).notes;
        at(voice.address).last_use = ++uses_;
    }
    for (; voice.strikes > 0; --voice.strikes) {
        send(voice.address, midi::note_off(voice.address.channel, voice.key, velocity), sink);
    }
}

void MidiTranslator::select_patch(Address address, const midi::Patch& patch, MidiSink& sink) {
    const midi::ChannelState& state = at(address).state;
    if (state.patch.satisfies(patch)) {
        return;
    }
    for (const auto& [number, value] :
         {std::pair{cc::bank, patch.bank}, std::pair{cc::bank_lsb, patch.bank_lsb}}) {
        if (value && state.controllers[number] != value) {
            send_control(address, number, *value, sink);
        }
    }
    if (patch.program) {
        send(address, midi::program(address.channel, *patch.program), sink);
    }
}

void MidiTranslator::shape_note(Voice& voice, const Shape& shape, MidiSink& sink) {
    const Address address = voice.address;
    const double pitch = shape.bend + shape.arpeggio + voice.finetune;
    // A clipped arpeggio would be the wrong chord, so steps beyond the bend range become notes.
    const bool bends = std::abs(pitch) <= voice.bend_range || voice.strikes > 1;
    const int key = bends ? voice.root : std::min(voice.root + shape.arpeggio, midi::keys - 1);
    const bool moves = key != voice.key;
    if (moves) {
        send(address, midi::note_off(address.channel, std::exchange(voice.key, key)), sink);
    }
    Channel& channel = at(address);
    channel.effect_bend = static_cast<int>(
        std::lround((pitch - (key - voice.root)) / voice.bend_range * midi::bend_centre));
    channel.effect_gain = std::min(shape.gain, 1.0);
    if (channel.effect_bend != 0) {
        announce_bend_range(address, voice.bend_range, sink);
    }
    send_bend_and_expression(address, sink);
    if (shape.pan && channel.state.controllers[cc::pan] != shape.pan) {
        send_control(address, cc::pan, *shape.pan, sink);
    }
    if (moves) {
        send(address, midi::note_on(address.channel, key, voice.velocity), sink);
    }
}

void MidiTranslator::announce_bend_range(Address address, int range, MidiSink& sink) {
    if (at(address).state.bend_range != range) {
        for (const midi::Message message : midi::bend_range_messages(address.channel, range)) {
            send(address, message, sink);
        }
    }
}

void MidiTranslator::send_bend_and_expression(Address address, MidiSink& sink) {
    const Channel& channel = at(address);
    const int bend = std::clamp(channel.wheel + channel.effect_bend, 0, midi::bend_top);
    if (bend != channel.state.bend) {
        send(address, midi::bend(address.channel, bend), sink);
    }
    const int expression =
        static_cast<int>(std::lround(channel.expression * channel.effect_gain * global_volume_));
    if (expression != channel.state.controllers[cc::expression].value_or(127)) {
        send_control(address, cc::expression, expression, sink);
    }
}

void MidiTranslator::play_controls(const Event& event, MidiSink& sink) {
    const Instrument& instrument = *event.instrument;
    const bool sounding = event.voice != no_voice && voices_[event.voice].strikes > 0;
    const Address first =
        sounding ? voices_[event.voice].address : Address{instrument.port, instrument.channel};
    const int end =
        std::min(first.channel + (sounding ? 1 : instrument.channel_count), midi::channels);
    for (int channel = first.channel; channel < end; ++channel) {
        for (const Control& control : event.controls) {
            play_control({first.port, channel}, control, instrument, sink);
        }
    }
    if (sounding) {
        press_key(event, sink);
    }
}

void MidiTranslator::play_control(Address address, const Control& control,
                                  const Instrument& instrument, MidiSink& sink) {
    switch (control.kind) {
    case Control::Kind::controller:
        pass_on(address, midi::control(address.channel, control.number, control.value), sink);
        break;
    case Control::Kind::bend:
        announce_bend_range(address, instrument.bend_range, sink);
        at(address).wheel = control.value;
        send_bend_and_expression(address, sink);
        break;
    case Control::Kind::pressure:
        send(address, midi::make(midi::Type::pressure, address.channel, control.value), sink);
        break;
    case Control::Kind::program:
        select_patch(address, {instrument.bank, instrument.bank_lsb, control.value}, sink);
        break;
    case Control::Kind::key_pressure:
    case Control::Kind::sample_offset:
    case Control::Kind::envelope_position:
    case Control::Kind::automation:
    case Control::Kind::none:
        break;
    }
}

void MidiTranslator::press_key(const Event& event, MidiSink& sink) {
    const Voice& voice = voices_[event.voice];
    for (const Control& control : event.controls) {
        if (control.kind == Control::Kind::key_pressure) {
            send(voice.address,
                 midi::make(midi::Type::key_pressure, voice.address.channel, voice.key,
                            control.value),
                 sink);
        }
    }
}

void MidiTranslator::play_lane(const LaneEvent& event, MidiSink& sink) {
    if (event.kind == LaneEvent::Kind::channel) {
        const midi::Message message{event.message[0], event.message[1], event.message[2]};
        pass_on({event.port, message.channel()}, message, sink);
    } else if (event.kind == LaneEvent::Kind::sysex || event.kind == LaneEvent::Kind::escape) {
        sink.send_bytes(event.port, event.data);
        if (event.kind == LaneEvent::Kind::sysex && midi::is_system_reset(event.data)) {
            for (Channel& channel : channels_[event.port]) {
                channel = {.played = channel.played, .notes = channel.notes};
            }
        }
    }
}

// The song's own messages always go out, repeats too, with what effects add to them.
void MidiTranslator::pass_on(Address address, midi::Message message, MidiSink& sink) {
    Channel& channel = at(address);
    if (message.type() == midi::Type::bend) {
        channel.wheel = message.bend();
        message = midi::bend(address.channel,
                             std::clamp(channel.wheel + channel.effect_bend, 0, midi::bend_top));
    } else if (message.is_control(cc::expression)) {
        channel.expression = message.second;
        message.second = static_cast<std::uint8_t>(
            std::lround(channel.expression * channel.effect_gain * global_volume_));
    } else if (message.is_control(cc::reset_controllers)) {
        channel.wheel = midi::bend_centre;
        channel.expression = 127;
    }
    send(address, message, sink);
}

void MidiTranslator::rest(MidiSink& sink) {
    // A note played by hand after a fade-out must be heard.
    const double global_volume = std::exchange(global_volume_, 1);
    each_channel([&](Address address, Channel& channel) {
        channel.effect_gain *= channel.played ? global_volume : 1;
        for (const int pedal : {cc::sustain, cc::sostenuto, cc::hold_2}) {
            if (channel.state.controllers[pedal].value_or(0) != 0) {
                send_control(address, pedal, 0, sink);
            }
        }
        channel.wheel = midi::bend_centre;
        channel.effect_bend = 0;
        if (channel.state.bend != midi::bend_centre) {
            send(address, midi::bend(address.channel, midi::bend_centre), sink);
        }
        if (channel.state.pressure != 0) {
            send(address, midi::make(midi::Type::pressure, address.channel, 0), sink);
        }
    });
}

void MidiTranslator::restore_defaults(MidiSink& sink) {
    rest(sink);
    each_channel([&](Address address, Channel& channel) {
        channel.expression = 127;
        channel.effect_gain = 1;
        for (int number = 0; number < cc::all_sound_off; ++number) {
            const auto value = channel.state.controllers[number];
            const auto usual = value ? midi::default_controller_value(number) : std::nullopt;
            if (usual && usual != value) {
                send_control(address, number, *usual, sink);
            }
        }
    });
}

void MidiTranslator::restore_expression(MidiSink& sink) {
    each_channel([&](Address address, Channel& channel) {
        // The tail of a note that was faded out would come back at full volume.
        if (std::exchange(channel.effect_gain, 1) < 0.5) {
            send_control(address, cc::all_sound_off, 0, sink);
        }
        send_bend_and_expression(address, sink);
    });
}

void MidiTranslator::move_to(const MidiTranslator& other, double gain, MidiSink& sink) {
    global_volume_ = other.global_volume_ * gain;
    each_channel([&](Address address, Channel& channel) {
        const Channel& goal = other.channels_[address.port][address.channel];
        const auto set = [&](int number, std::optional<int> value) {
            if (value && channel.state.controllers[number] != value) {
                send_control(address, number, *value, sink);
            }
        };
        select_patch(address, goal.state.patch, sink);
        for (int number = cc::modulation; number < cc::all_sound_off; ++number) {
            if (!channel.state.controllers[number] && !goal.state.controllers[number]) {
                continue;
            }
            // A pedal that stayed down would hold the notes of the place that was left.
            if (cc::holds_notes(number) && channel.state.controllers[number]) {
                set(number, 0);
            }
            if (number != cc::bank_lsb && number != cc::expression &&
                number != cc::portamento_key && !cc::writes_parameter(number) &&
                !cc::selects_parameter(number)) {
                const std::optional<int> value = goal.state.controllers[number];
                set(number, value ? value : midi::default_controller_value(number));
            }
        }
        if (goal.state.bend_range) {
            announce_bend_range(address, *goal.state.bend_range, sink);
        }
        if (channel.state.pressure != goal.state.pressure) {
            send(address, midi::make(midi::Type::pressure, address.channel, goal.state.pressure),
                 sink);
        }
        channel.wheel = goal.wheel;
        channel.expression = goal.expression;
        if (channel.played || goal.wheel != channel.state.bend || goal.expression != 127) {
            send_bend_and_expression(address, sink);
        }
    });
}

void MidiTranslator::resend(int port, MidiSink& sink) const {
    for (int channel = 0; channel < midi::channels; ++channel) {
        channels_[port][channel].state.retell(
            channel, [&](midi::Message message) { sink.send(port, message); });
    }
}

} // namespace midrow
