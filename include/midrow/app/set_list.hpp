#pragma once

#include <filesystem>
#include <vector>

namespace midrow {

/// The songs that a set list names, or else the path itself. A set list is known by its extension,
/// and has a path on each line. Throws if a song is not there.
[[nodiscard]] std::vector<std::filesystem::path> songs_named_by(const std::filesystem::path& path);
[[nodiscard]] bool is_set_list(const std::filesystem::path& path);

} // namespace midrow
