#include "midrow/play/track_state.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace midrow {

void Oscillator::set(Effect effect) noexcept {
    speed = effect.high() != 0 ? effect.high() : speed;
    depth = effect.low() != 0 ? effect.low() : depth;
}

void Oscillator::restart_for_note() noexcept {
    constexpr int runs_on = 4;
    if ((waveform & runs_on) == 0) {
        phase = 0;
    }
}

double Oscillator::next() noexcept {
    double value = 0;
    switch (waveform & 3) {
    case 0:
        value = phase % 32 == 0 ? 0 : std::sin(phase * std::numbers::pi / 32);
        break;
    case 1:
        value = (phase < 32 ? phase : phase - 64) / 32.0;
        break;
    case 2:
        value = phase < 32 ? 1 : -1;
        break;
    default:
        // Seeded, so that an export is what was heard.
        noise = noise * 1664525 + 1013904223;
        value = (noise >> 16) / 32768.0 - 1;
    }
    phase = (phase + speed) % 64;
    return value * depth;
}

double TrackState::loudness() const noexcept {
    return std::clamp(volume + tremolo, 0.0, 1.0);
}

Shape TrackState::shape() const noexcept {
    Shape shape{.bend = (stepping ? std::round(pitch) : pitch) + vibrato,
                .arpeggio = arpeggio,
                .gain = tremor_silent ? 0 : loudness() / struck * level};
    if (pan) {
        shape.pan = static_cast<int>(std::lround(std::clamp(*pan + panbrello, 0.0, 1.0) * 127));
    }
    return shape;
}

} // namespace midrow
