#pragma once

#include "midrow/formats/wave_audio.hpp"

/// Vorbis adds noise that differs at a loop's two ends, which on a smooth bass is a click once a
/// round. So the stream's comment records each seam's true step, and decoding restores it.
namespace midrow::wave {

/// Empty if the zones have no forward loop.
[[nodiscard]] std::string seams_comment(const Audio& audio, std::span<const Zone> zones);
/// `values` are interleaved. Any other comment changes nothing.
void restore_seams(std::string_view comment, std::span<double> values, int channels);

} // namespace midrow::wave
