#include "controls.hpp"

#include "../soundfont/font_player.hpp"

namespace midrow {
namespace {

namespace cc = midi::cc;

double wheel_share(int value) noexcept {
    return static_cast<double>(value - midi::bend_centre) / midi::bend_centre;
}

} // namespace

template <typename Act>
void Controls::each_font(int port, const Act& act) const {
    for (const Kit::Font& font : kit_->fonts) {
        if (font.port == port) {
            act(*font.player);
        }
    }
}

void Controls::use(const Kit& kit) noexcept {
    kit_ = &kit;
    for (const Kit::Font& font : kit.fonts) {
        for (int channel = 0; !font.player->informed && channel < midi::channels; ++channel) {
            channels_[font.port][channel].state.retell(
                channel, [&](midi::Message message) { font.player->send(message); });
        }
        font.player->informed = true;
    }
}

void Controls::send(int port, midi::Message message) noexcept {
    Channel& channel = channels_[port][message.channel()];
    channel.state.observe(message);
    channel.touched = true;
    each_font(port, [message](FontPlayer& font) { font.send(message); });
}

void Controls::send_sysex(int port, std::string_view bytes) noexcept {
    each_font(port, [bytes](FontPlayer& font) { font.send_sysex(bytes); });
    for (Channel& channel : channels_[port]) {
        channel = {midi::is_system_reset(bytes) ? midi::ChannelState() : channel.state, true};
    }
}

void Controls::select_patch(const Instrument& instrument, std::optional<int> program) noexcept {
    const midi::Patch wanted{instrument.bank, instrument.bank_lsb,
                             program ? program : instrument.program};
    if (channel_of(instrument).patch.satisfies(wanted)) {
        return;
    }
    for (const auto& [number, value] :
         {std::pair{cc::bank, wanted.bank}, std::pair{cc::bank_lsb, wanted.bank_lsb}}) {
        if (value) {
            send(instrument.port, midi::control(instrument.channel, number, *value));
        }
    }
    if (wanted.program) {
        send(instrument.port, midi::program(instrument.channel, *wanted.program));
    }
}

void Controls::set_track(const SoundEvent& event) noexcept {
    if (event.track == no_track) {
        return;
    }
    Track& track = tracks_[event.track];
    track = track.instrument == event.instrument ? track : Track{event.instrument};
    for (const Control& control : event.controls) {
        if (control.kind == Control::Kind::bend) {
            track.wheel = control.value;
        } else if (control.kind == Control::Kind::controller) {
            (control.number == cc::cutoff ? track.cutoff : track.resonance) = control.value;
        }
    }
}

void Controls::lift_pedals() noexcept {
    for (int port = 0; port < max_ports; ++port) {
        for (int channel = 0; channel < midi::channels; ++channel) {
            for (const int pedal : {cc::sustain, cc::sostenuto}) {
                if (channels_[port][channel].state.controllers[pedal].value_or(0) != 0) {
                    send(port, midi::control(channel, pedal, 0));
                }
            }
        }
    }
}

void Controls::restore_defaults() noexcept {
    tracks_.fill({});
    positions_.fill({});
    for (int port = 0; port < max_ports; ++port) {
        for (int number = 0; number < midi::channels; ++number) {
            if (Channel& channel = channels_[port][number]; channel.touched) {
                each_font(port, [&](FontPlayer& font) { font.restore(number, channel.state); });
                channel = {};
            }
        }
    }
}

void Controls::add_track(int track, int number, const Instrument& instrument,
                         Expression& expression) const noexcept {
    if (track != no_track && tracks_[track].instrument == number) {
        expression.pitch += wheel_share(tracks_[track].wheel) * instrument.bend_range;
        expression.cutoff = tracks_[track].cutoff;
        expression.resonance = tracks_[track].resonance;
    }
}

void Controls::add_channel(const Instrument& instrument, Expression& expression) const noexcept {
    const midi::ChannelState& state = channel_of(instrument);
    const auto value = [&](int number, int usual) {
        return state.controllers[number].value_or(usual);
    };
    // General MIDI's curve, with the usual settings changing nothing.
    const double volume = value(cc::volume, 100) / 100.0 * value(cc::expression, 127) / 127;
    expression.gain *= volume * volume;
    expression.pitch += wheel_share(state.bend) * bend_range(instrument);
    expression.vibrato = 0.5 * std::max<int>(value(cc::modulation, 0), state.pressure) / 127;
    expression.pan_shift += expression.pan ? 0 : (value(cc::pan, 64) - 64) / 63.0;
    expression.pressure = std::max(expression.pressure, state.pressure);
    expression.channel = &state;
    expression.cutoff_shift = value(cc::cutoff, 64) - 64;
    expression.resonance_shift = value(cc::resonance, 64) - 64;
}

} // namespace midrow
