#include "effects.hpp"

#include <algorithm>

namespace midrow::effects {
namespace {

Control control_of(TrackState& track, Effect effect) noexcept {
    using Kind = Control::Kind;
    const int value = std::min<int>(effect.value, 127);
    switch (effect.letter) {
    case '9':
        return {Kind::sample_offset, 0, recall(track.memory.sample_offset, effect.value) << 8};
    case 'L':
        return {Kind::envelope_position, 0, effect.value};
    case 'I':
        track.program = value;
        return {Kind::program, 0, value};
    case 'O':
        return {effect.value < 0x80 ? Kind::pressure : Kind::key_pressure, 0, effect.value & 0x7F};
    case 'W':
        return {Kind::bend, 0, effect.value == 0xFF ? midi::bend_top : effect.value << 6};
    case 'Z':
        return {track.controller < Automation::first ? Kind::controller : Kind::automation,
                track.controller, value};
    default:
        return {};
    }
}

} // namespace

std::array<Control, 2> midi_controls(TrackState& track, const Cell& cell) noexcept {
    for (const Effect effect : cell.effects) {
        if (effect.letter == 'J') {
            track.controller = effect.value;
        }
    }
    return {control_of(track, cell.effects[0]), control_of(track, cell.effects[1])};
}

} // namespace midrow::effects
