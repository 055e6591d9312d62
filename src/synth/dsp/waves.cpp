#include "midrow/synth/waves.hpp"

#include <cmath>
#include <numbers>

namespace midrow {

double lfo_at(LfoWave wave, double cycles) noexcept {
    const auto part = [cycles](double shift) {
        return cycles + shift - std::floor(cycles + shift);
    };
    switch (wave) {
    case LfoWave::sine:
        return std::sin(2 * std::numbers::pi * part(0));
    case LfoWave::triangle:
        return 1 - 4 * std::abs(part(0.25) - 0.5);
    case LfoWave::square:
        return part(0) < 0.5 ? 1 : -1;
    case LfoWave::rise:
        return 2 * part(0.5) - 1;
    case LfoWave::fall:
        return 1 - 2 * part(0.5);
    case LfoWave::random:
        break;
    }
    return noise_at(static_cast<std::uint32_t>(static_cast<std::int64_t>(cycles) + 1));
}

double decay_after(double time, double duration) noexcept {
    return time < 2 * duration ? std::exp2(-10 * time / duration) : 0;
}

double held_level(const Chip& chip, double time) noexcept {
    if (time < chip.attack) {
        return time / chip.attack;
    }
    const double sustain = chip.sustain / 100.0;
    return sustain + (1 - sustain) * decay_after(time - chip.attack, chip.decay);
}

} // namespace midrow
