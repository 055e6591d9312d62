#pragma once

#include "midrow/song/song.hpp"

/// The song file, as midrow(5) describes it.
namespace midrow {

[[nodiscard]] Song read_midrow_text(std::string_view bytes, const std::string& name,
                                    std::vector<std::string>& warnings);
[[nodiscard]] std::string write_midrow_text(const Song& song);
/// The instrument file of a song's only instrument.
[[nodiscard]] std::string write_midrow_instrument(const Song& song);

} // namespace midrow
