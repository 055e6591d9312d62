#pragma once

#include "midrow/song/chip.hpp"

/// What General MIDI sounds like when there is no SoundFont.
namespace midrow {

struct ChipNote {
    const Chip* chip = nullptr;
    int key = 0;
    double level = 1;
};

[[nodiscard]] ChipNote chip_for_program(int program, int key) noexcept;
[[nodiscard]] ChipNote chip_for_drum(int key) noexcept;

} // namespace midrow
