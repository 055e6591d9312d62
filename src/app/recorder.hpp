#pragma once

#include "midrow/formats/module_export.hpp"
#include "midrow/synth/fonts.hpp"

namespace midrow {

/// Plays chips and fonts dry, key by key, and makes samplers of them. MIDI
/// instruments get the General MIDI font, as in a render. What the user should be told is added to
/// `news`.
[[nodiscard]] std::vector<Sampler> record_samplers(std::span<const VoiceUse> uses, int most_samples,
                                                   const FontSearch& fonts,
                                                   std::vector<std::string>& news);

} // namespace midrow
