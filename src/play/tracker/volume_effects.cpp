#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>

namespace midrow::tracker {
namespace {

void change_volume(Voice& voice, int steps) noexcept {
    voice.volume = std::clamp(voice.volume + 4 * steps, 0, full);
}

void slide_volume(const Scene& scene, Lane& lane, std::uint8_t value) noexcept {
    const Rules& rules = scene.rules;
    const bool is_fine = rules.fine_slides && value > 0xF && (value & 0xF) != 0 &&
                         (value >= 0xF0 || value % 16 == 15);
    // The steepest slides do not wait for the second tick.
    const bool is_early = rules.early_slides != Rules::EarlySlides::none ||
                          (rules.fine_slides && (value == 0x0F || value == 0xF0));
    change_volume(lane.voice, slide_amount(rules, value, lane.is_first && (is_fine || !is_early)));
    lane.voice.jumps = lane.voice.jumps || scene.is(Tracker::protracker);
}

void slide_pan(const Scene& scene, Lane& lane, int steps) noexcept {
    if (steps != 0) {
        lane.voice.pan = std::clamp(
            lane.voice.pan + steps * (scene.quirks(Tracker::fasttracker) ? 1 : 4), 0, full);
        lane.own_pan.reset();
    }
}

void set_coarse_pan(Lane& lane, int digit) noexcept {
    set_pan(lane, (digit * full + 8) / 15);
}

void run_extended(Lane& lane, Effect effect) noexcept {
    const int digit = effect.low();
    if (effect.is('E', 7)) {
        lane.tremolo.shape = digit;
    } else if (effect.is('E', 8)) {
        set_coarse_pan(lane, digit);
    } else if (effect.is('E', 0xA) || effect.is('E', 0xB)) {
        change_volume(lane.voice, effect.high() == 0xA ? digit : -digit);
        lane.voice.jumps = true;
    } else if (effect.is('X', 5)) {
        lane.panbrello.shape = digit;
        lane.panbrello.phase = 0;
    } else if (effect.is('X', 9) && digit <= 1) {
        set_pan(lane, digit == 1 ? centre : lane.voice.pan);
        lane.voice.surround = digit == 1;
    }
}

void run_first_tick(Lane& lane, Effect effect) noexcept {
    switch (effect.letter) {
    case '7':
        set_wave(lane.tremolo, effect);
        break;
    case '8':
        set_pan(lane, effect.value);
        break;
    case 'C':
        set_volume(lane.voice, 4 * effect.value);
        break;
    case 'M':
        lane.voice.level = effect.value <= 64 ? effect.value : lane.voice.level;
        lane.voice.jumps = true;
        break;
    case 'T':
        lane.has_tremor = true;
        lane.memory.tremor = effect.value;
        break;
    case 'Y':
        set_wave(lane.panbrello, effect);
        break;
    default:
        run_extended(lane, effect);
    }
}

} // namespace

int slide_amount(const Rules& rules, std::uint8_t value, bool is_first) noexcept {
    const int up = value >> 4;
    const int down = value & 0xF;
    if (rules.fine_slides && up != 0 && down != 0 && (up == 0xF || down == 0xF)) {
        return !is_first ? 0 : down == 0xF ? up : -down;
    }
    if (is_first || (up != 0 && down != 0 && rules.style == Tracker::impulse_tracker)) {
        return 0;
    }
    return up == 0 || (down != 0 && rules.style == Tracker::scream_tracker) ? -down : up;
}

void set_pan(Lane& lane, int pan) noexcept {
    Voice& voice = lane.voice;
    voice.pan = pan;
    voice.surround = false;
    voice.pan_swing = 0;
    voice.jumps = true;
    lane.panbrello_value = 0;
    lane.own_pan.reset();
}

void run_volume_column(const Scene& scene, Lane& lane) noexcept {
    auto [command, digit] = lane.cell.velocity;
    const bool is_slide = command == '+' || command == '-';
    const bool is_fine = command == 'U' || command == 'D';
    if ((is_slide || is_fine) && !scene.quirks(Tracker::fasttracker)) {
        digit = effects::recall(lane.memory.column_slide, digit);
    }
    const bool begins = scene.tick == lane.start_tick;
    if ((is_slide && !lane.is_first) || (is_fine && begins)) {
        change_volume(lane.voice, command == '+' || command == 'U' ? digit : -digit);
    } else if (command == 'P' && begins) {
        // FastTracker's steps stop short of the right.
        set_pan(lane, digit * 16);
    } else if (command == 'L' && digit == 0 && !lane.is_first && scene.rules.quirks) {
        lane.voice.pan = 0;
    } else if ((command == 'L' || command == 'R') && !lane.is_first) {
        slide_pan(scene, lane, command == 'R' ? digit : -digit);
    }
}

void run_volume_effect(const Scene& scene, Lane& lane, Effect effect) noexcept {
    Voice& voice = lane.voice;
    switch (effect.letter) {
    case '5':
    case '6':
    case 'A':
        slide_volume(scene, lane, effect.value);
        break;
    case 'N':
        voice.level =
            std::clamp(voice.level + slide_amount(scene.rules, effect.value, lane.is_first), 0, 64);
        break;
    case 'P':
        slide_pan(scene, lane, slide_amount(scene.rules, effect.value, lane.is_first));
        break;
    default:
        if (lane.is_first) {
            run_first_tick(lane, effect);
        }
    }
}

} // namespace midrow::tracker
