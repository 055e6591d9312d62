#pragma once

#include "midrow/song/chip.hpp"

#include <cstdint>

/// The shapes that voices are made of. They hold no state, and are real-time safe.
namespace midrow {

/// From -1 to 1. The same place always gives the same value, so a render can be repeated.
[[nodiscard]] inline float noise_at(std::uint32_t place) noexcept {
    place *= 0x9E3779B1U;
    place = (place ^ place >> 15) * 0x85EBCA6BU;
    place = (place ^ place >> 13) * 0xC2B2AE35U;
    return static_cast<float>(static_cast<std::int32_t>(place ^ place >> 16)) * 0x1p-31F;
}

/// From -1 to 1, after so many cycles.
[[nodiscard]] double lfo_at(LfoWave wave, double cycles) noexcept;
/// What is left of something that falls by 60 dB in `duration`.
[[nodiscard]] double decay_after(double time, double duration) noexcept;
/// A held note's level after so many milliseconds.
[[nodiscard]] double held_level(const Chip& chip, double time) noexcept;

} // namespace midrow
