#pragma once

#include "midrow/formats/song_file.hpp"
#include "midrow/synth/fonts.hpp"

namespace midrow {

/// Saves a song in any format that Midrow writes. Returns what the user should be told.
std::vector<std::string> export_song(const Song& song, const std::filesystem::path& path,
                                     FileFormat format, const FontSearch& fonts);

} // namespace midrow
