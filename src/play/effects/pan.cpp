#include "effects.hpp"

#include <algorithm>

namespace midrow::effects {
namespace {
constexpr double centre = 0.5;
} // namespace

void start_pan(TrackState& track, Effect& effect) noexcept {
    if (effect.letter == '8') {
        track.pan = effect.value / 255.0;
    } else if (effect.is('E', 8)) {
        track.pan = effect.low() == 8 ? centre : effect.low() / 15.0;
    } else if (effect.letter == 'P') {
        effect.value = recall(track.memory.pan_slide, effect.value);
    } else if (effect.letter == 'Y') {
        track.panbrello_wave.set(effect);
        track.pan = track.pan.value_or(centre);
    } else if (effect.is('X', 5)) {
        track.panbrello_wave.waveform = effect.low();
    }
}

void tick_pan(TrackState& track, Effect effect) noexcept {
    if (effect.letter == 'P') {
        track.pan = std::clamp(track.pan.value_or(centre) + slide_of(effect) / 255.0, 0.0, 1.0);
    } else if (effect.letter == 'Y') {
        track.panbrello = track.panbrello_wave.next() / 32;
    }
}

} // namespace midrow::effects
