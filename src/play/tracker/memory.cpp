#include "../effects/effects.hpp"
#include "parts.hpp"

namespace midrow::tracker {
namespace {

using Kind = Rules::Memory;

/// Where an effect's whole value is remembered, if it is.
std::uint8_t* slot_of(Kind kind, Memory& memory, char letter) noexcept {
    const auto own = [&](std::uint8_t& slot) {
        return kind == Kind::shared ? &memory.shared : &slot;
    };
    switch (letter) {
    case '0':
        return own(memory.arpeggio);
    case '1':
        return kind == Kind::none ? nullptr : own(memory.slide_up);
    case '2':
        return kind == Kind::none
                   ? nullptr
                   : own(kind == Kind::separate ? memory.slide_down : memory.slide_up);
    case '3':
        return kind == Kind::linked ? &memory.slide_up : nullptr;
    case '5':
    case '6':
    case 'A':
        return kind == Kind::none ? nullptr : own(memory.volume_slide);
    case '7':
        return kind == Kind::shared ? &memory.shared : nullptr;
    case '9':
        return &memory.offset;
    case 'N':
        return &memory.level_slide;
    case 'P':
        return &memory.pan_slide;
    case 'R':
        return own(memory.retrigger);
    case 'T':
        return own(memory.tremor);
    default:
        return nullptr;
    }
}

std::uint8_t* digit_slot_of(Memory& memory, Effect effect) noexcept {
    return effect.is('E', 1)     ? &memory.fine_up
           : effect.is('E', 2)   ? &memory.fine_down
           : effect.is('E', 0xA) ? &memory.fine_volume_up
           : effect.is('E', 0xB) ? &memory.fine_volume_down
           : effect.is('X', 1)   ? &memory.extra_fine_up
           : effect.is('X', 2)   ? &memory.extra_fine_down
                                 : nullptr;
}

} // namespace

void recall_values(const Rules& rules, Lane& lane) noexcept {
    Memory& memory = lane.memory;
    for (Effect* effect : {&lane.cell.effects.back(), &lane.cell.effects.front()}) {
        if (effect->letter == 'R' && rules.style == Tracker::fasttracker) {
            effect->value |= (effect->high() == 0 ? memory.retrigger & 0xF0 : 0) |
                             (effect->low() == 0 ? memory.retrigger & 0x0F : 0);
        }
        if (effect->letter == '9' && rules.style == Tracker::fasttracker &&
            effects::slides_to_note(lane.cell)) {
            *effect = {};
        } else if (std::uint8_t* slot = slot_of(rules.memory, memory, effect->letter)) {
            effect->value = effects::recall(*slot, effect->value);
        } else if (std::uint8_t* digit = digit_slot_of(memory, *effect);
                   digit != nullptr && rules.memory != Kind::none) {
            effect->value |= effects::recall(*digit, effect->low());
        }
        effects::recall(memory.shared, effect->value);
    }
}

} // namespace midrow::tracker
