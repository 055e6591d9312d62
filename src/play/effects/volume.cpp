#include "effects.hpp"

#include <algorithm>

namespace midrow::effects {
namespace {

void change(double& volume, int sixty_fourths) noexcept {
    volume = std::clamp(volume + sixty_fourths / 64.0, 0.0, 1.0);
}

void run_tremor(TrackState& track, Effect effect) noexcept {
    const int on = effect.high() + 1;
    track.tremor_count %= on + effect.low() + 1;
    track.tremor_silent = track.tremor_count++ >= on;
}

} // namespace

void start_volume(TrackState& track, Effect& effect) noexcept {
    auto& memory = track.memory;
    switch (effect.letter) {
    case '5':
    case '6':
    case 'A':
        effect.value = recall(memory.volume_slide, effect.value);
        break;
    case '7':
        track.tremolo_wave.set(effect);
        break;
    case 'C':
        track.volume = std::min(effect.value / 64.0, 1.0);
        break;
    case 'M':
        track.level = std::min(effect.value / 64.0, 1.0);
        break;
    case 'N':
        effect.value = recall(memory.level_slide, effect.value);
        break;
    case 'T':
        effect.value = recall(memory.tremor, effect.value);
        run_tremor(track, effect);
        break;

    default:
        if (effect.is('E', 7)) {
            track.tremolo_wave.waveform = effect.low();
        } else if (effect.is('E', 0xA)) {
            change(track.volume, recall(memory.fine_volume_up, effect.low()));
        } else if (effect.is('E', 0xB)) {
            change(track.volume, -recall(memory.fine_volume_down, effect.low()));
        }
    }
}

void tick_volume(TrackState& track, Effect effect) noexcept {
    switch (effect.letter) {
    case '5':
    case '6':
    case 'A':
        change(track.volume, slide_of(effect));
        break;
    case '7':
        track.tremolo = track.tremolo_wave.next() / 16;
        break;
    case 'N':
        change(track.level, slide_of(effect));
        break;
    case 'T':
        run_tremor(track, effect);
        break;
    default:
        break;
    }
}

} // namespace midrow::effects
