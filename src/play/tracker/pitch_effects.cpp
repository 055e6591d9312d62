#include "../effects/effects.hpp"
#include "parts.hpp"

#include <algorithm>

namespace midrow::tracker {
namespace {

bool slides_now(const Scene& scene, const Lane& lane) noexcept {
    return !lane.is_first || scene.rules.early_slides == Rules::EarlySlides::all;
}

void slide(const Scene& scene, Voice& voice, int up) {
    if (!voice.period) {
        return;
    }
    *voice.period -= up;
    const bool falls_silent =
        scene.is(Tracker::scream_tracker) || scene.is(Tracker::impulse_tracker);
    if (*voice.period <= 0 && falls_silent && scene.rules.slides == Rules::Slides::amiga) {
        stop(scene, voice);
    }
    voice.period = within_limits(scene.rules, voice.tuning, *voice.period);
}

void run_slide(const Scene& scene, Lane& lane, Effect effect) {
    const int direction = effect.letter == '1' ? 1 : -1;
    if (scene.rules.fine_slides && effect.high() >= 0xE) {
        slide(scene, lane.voice,
              lane.is_first ? direction * effect.low() * (effect.high() == 0xF ? 4 : 1) : 0);
    } else if (slides_now(scene, lane)) {
        slide(scene, lane.voice, direction * effect.value * 4);
    }
}

void slide_to_note(const Scene& scene, Lane& lane, int speed) noexcept {
    Voice& voice = lane.voice;
    const double step = 4 * effects::recall(lane.memory.slide_to_note, speed);
    lane.is_sliding = true;
    if (!voice.period || !lane.target || !slides_now(scene, lane)) {
        return;
    }
    const double gap = *lane.target - *voice.period;
    // Once it has come up to its note, FastTracker only looks down, and so jumps back up to it.
    voice.period = std::abs(gap) <= step || (lane.has_arrived && gap < 0)
                       ? *lane.target
                       : *voice.period + (gap > 0 ? step : -step);
    if (voice.period == lane.target) {
        lane.has_arrived = lane.has_arrived || (gap < 0 && scene.quirks(Tracker::fasttracker));
        if (scene.is(Tracker::protracker) || scene.quirks(Tracker::impulse_tracker)) {
            lane.target.reset();
        }
    }
}

void vibrate(Lane& lane, Effect effect) noexcept {
    if (lane.is_first) {
        set_wave(lane.vibrato, effect);
        lane.is_fine_vibrato = effect.letter == 'U';
    }
}

void set_finetune(const Scene& scene, Lane& lane, int digit) noexcept {
    Voice& voice = lane.voice;
    const bool is_scream = scene.is(Tracker::scream_tracker);
    if (!lane.is_first || !(lane.cell.has_key() || is_scream) || voice.key == no_key) {
        return;
    }
    // ProTracker's digit has a sign, and the others' counts up from flat.
    voice.tuning.cents = 12.5 * (scene.is(Tracker::protracker) ? (digit ^ 8) - 8 : digit - 8);
    voice.tuning.rate = is_scream ? Tuning().rate : voice.tuning.rate;
    voice.period = period_of(scene.rules, voice.tuning, voice.key);
}

void run_extended(const Scene& scene, Lane& lane, Effect effect) {
    const int digit = effect.low();
    if (effect.is('E', 5)) {
        set_finetune(scene, lane, digit);
    } else if (effect.is('E', 3)) {
        lane.glissando = digit != 0;
    } else if (effect.is('E', 4)) {
        lane.vibrato.shape = digit;
    } else if (lane.is_first && (effect.high() == 1 || effect.high() == 2)) {
        slide(scene, lane.voice,
              digit * (effect.high() == 1 ? 1 : -1) * (effect.letter == 'E' ? 4 : 1));
    }
}

} // namespace

void run_pitch_column(const Scene& scene, Lane& lane) noexcept {
    const auto [command, digit] = lane.cell.velocity;
    if (command == 'M') {
        slide_to_note(scene, lane, lane.start_tick > 0 && scene.rules.quirks ? 0 : digit << 4);
    } else if (command == 'V') {
        vibrate(lane, {'4', digit});
    } else if (command == 'S' && digit != 0) {
        lane.vibrato.speed = digit;
    }
}

void run_pitch_effect(const Scene& scene, Lane& lane, Effect effect) {
    switch (effect.letter) {
    case '0':
        lane.arpeggio = effect.value;
        break;
    case '1':
    case '2':
        run_slide(scene, lane, effect);
        break;
    case '3':
        slide_to_note(scene, lane, effect.value);
        break;
    case '5':
        slide_to_note(scene, lane,
                      scene.rules.memory == Rules::Memory::linked ? lane.memory.slide_up : 0);
        break;
    case '4':
    case 'U':
        vibrate(lane, effect);
        break;
    case '6':
        vibrate(lane, {'4', 0});
        break;
    case 'E':
    case 'X':
        if (effect.letter == 'E' || effect.high() <= 2) {
            run_extended(scene, lane, effect);
        }
        break;
    default:
        break;
    }
}

} // namespace midrow::tracker
