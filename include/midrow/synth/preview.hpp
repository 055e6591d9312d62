#pragma once

#include "midrow/song/song.hpp"
#include "midrow/synth/fonts.hpp"

/// Sound to be looked at.
namespace midrow {

/// Two cycles of the chip's oscillator.
[[nodiscard]] std::vector<float> preview_wave(const Chip& chip);

struct NotePreview {
    std::vector<float> values;
    std::vector<std::string> warnings;
};

/// A note of the instrument, held for a second and left to ring for half of one. It loads a font.
[[nodiscard]] NotePreview preview_note(Instrument instrument, int key, const FontSearch& fonts);

} // namespace midrow
