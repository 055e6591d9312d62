#pragma once

#include "../dsp/filter.hpp"
#include "../dsp/playhead.hpp"
#include "expression.hpp"

namespace midrow {

/// Adds as many of these frames as can be done in one go, moves the head and the fader on by them,
/// and returns how many that was. Real-time safe.
[[nodiscard]] int mix_sample(Playhead& head, Interpolation interpolation, Filter& filter,
                             Fader& fader, Stereo out, int frames) noexcept;

} // namespace midrow
