#pragma once

#include "midrow/formats/song_file.hpp"

#include <filesystem>

/// The two files of a journal's entry. Each is a song file under a heading, and the stamp in the
/// headings says which whole song the changes belong to.
namespace midrow::journal_entry {

[[nodiscard]] std::string whole_text(const std::filesystem::path& song_path,
                                     const std::string& stamp, const Song& song);
/// The song without the patterns and samples that `base` has, under a line that says where those
/// patterns are in it.
[[nodiscard]] std::string changes_text(const Song& base, const std::string& stamp, Song song);

/// Empty for an unnamed song.
[[nodiscard]] std::string song_path_in(const std::filesystem::path& whole);
[[nodiscard]] LoadedSong read(const std::filesystem::path& whole,
                              const std::filesystem::path& changes);

} // namespace midrow::journal_entry
