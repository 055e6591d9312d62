#pragma once

#include "reader.hpp"

namespace midrow::smf {

/// Ticks to a beat in the tracks that `write_raw_file` takes. Every pulse is five of them, and
/// 480, the resolution that other programs like best, divides them too.
inline constexpr int fine_ticks_per_beat = 30720;

/// A format 1 file in the coarsest resolution that keeps every time exact. A SysEx event's data
/// leaves out the F0, as in a file.
[[nodiscard]] std::string write_raw_file(const std::vector<RawTrack>& tracks);

} // namespace midrow::smf
