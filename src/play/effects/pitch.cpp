#include "effects.hpp"

#include <algorithm>

namespace midrow::effects {
namespace {

constexpr double slide_unit = 1.0 / 16;
constexpr double extra_fine_unit = 1.0 / 64;

void slide(TrackState& track, double semitones) noexcept {
    track.pitch = std::clamp<double>(track.pitch + semitones, -track.key, 127 - track.key);
    track.stepping = false;
}

void slide_to_note(TrackState& track) noexcept {
    if (track.target) {
        const double most = track.memory.slide_to_note * slide_unit;
        track.pitch += std::clamp(*track.target - track.pitch, -most, most);
        track.stepping = track.glissando;
    }
}

void start_extended(TrackState& track, Effect effect) noexcept {
    auto& memory = track.memory;
    const int value = effect.low();
    if (effect.is('E', 1)) {
        slide(track, recall(memory.fine_up, value) * slide_unit);
    } else if (effect.is('E', 2)) {
        slide(track, -recall(memory.fine_down, value) * slide_unit);
    } else if (effect.is('X', 1)) {
        slide(track, recall(memory.extra_fine_up, value) * extra_fine_unit);
    } else if (effect.is('X', 2)) {
        slide(track, -recall(memory.extra_fine_down, value) * extra_fine_unit);
    } else if (effect.is('E', 3)) {
        track.glissando = value != 0;
    } else if (effect.is('E', 4)) {
        track.vibrato_wave.waveform = value;
    } else if (effect.is('E', 5)) {
        track.pitch = track.target.value_or(0) + (value - 8) / 8.0;
    }
}

} // namespace

void start_pitch(TrackState& track, Effect& effect) noexcept {
    switch (effect.letter) {
    case '0':
        effect.value = recall(track.memory.arpeggio, effect.value);
        break;
    case '1':
        effect.value = recall(track.memory.slide_up, effect.value);
        break;
    case '2':
        effect.value = recall(track.memory.slide_down, effect.value);
        break;
    case '3':
        recall(track.memory.slide_to_note, effect.value);
        break;
    case '4':
    case 'U':
        track.vibrato_wave.set(effect);
        break;
    default:
        start_extended(track, effect);
    }
}

void tick_pitch(TrackState& track, Effect effect, int tick) noexcept {
    switch (effect.letter) {
    case '0':
        track.arpeggio = std::array{0, effect.high(), effect.low()}[tick % 3];
        break;
    case '1':
        slide(track, effect.value * slide_unit);
        break;
    case '2':
        slide(track, -effect.value * slide_unit);
        break;
    case '3':
    case '5':
        slide_to_note(track);
        break;
    // The trackers add the wave to a period, so the pitch goes down first.
    case '4':
    case '6':
        track.vibrato = -track.vibrato_wave.next() / 8;
        break;
    case 'U':
        track.vibrato = -track.vibrato_wave.next() / 32;
        break;
    default:
        break;
    }
}

} // namespace midrow::effects
