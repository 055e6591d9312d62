#include "midrow/midi/channel_state.hpp"

namespace midrow::midi {
namespace {

void observe_control(ChannelState& state, int number, std::uint8_t value) noexcept {
    auto& controllers = state.controllers;
    controllers[number] = value;
    if (cc::selects_parameter(number)) {
        state.registered = number >= cc::rpn_lsb;
    } else if (number == cc::data_entry && state.registered && controllers[cc::rpn] == 0 &&
               controllers[cc::rpn_lsb] == 0) {
        state.bend_range = value;
    } else if (number == cc::reset_controllers) {
        for (int other = 0; other < cc::all_sound_off; ++other) {
            if (is_reset_with_controllers(other)) {
                controllers[other].reset();
            }
        }
        state.bend = bend_centre;
        state.pressure = 0;
    }
}

} // namespace

void ChannelState::observe(Message message) noexcept {
    switch (message.type()) {
    case Type::control:
        observe_control(*this, message.first, message.second);
        break;
    case Type::program:
        patch = {controllers[cc::bank], controllers[cc::bank_lsb], message.first};
        break;
    case Type::pressure:
        pressure = message.first;
        break;
    case Type::bend:
        bend = message.bend();
        break;
    default:
        break;
    }
}

std::optional<int> default_controller_value(int number) noexcept {
    if (number == cc::modulation || number == cc::chorus ||
        (number >= cc::sustain && number <= cc::hold_2)) {
        return 0;
    }
    if (number == cc::pan || (number >= 71 && number <= 78)) {
        return 64;
    }
    switch (number) {
    case cc::volume:
        return 100;
    case cc::expression:
        return 127;
    case cc::reverb:
        return 40;
    default:
        return std::nullopt;
    }
}

bool is_reset_with_controllers(int number) noexcept {
    constexpr int soft_pedal = 67;
    return number == cc::modulation || number == cc::expression ||
           (number >= cc::sustain && number <= soft_pedal) || cc::selects_parameter(number);
}

} // namespace midrow::midi
