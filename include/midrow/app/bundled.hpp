#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace midrow {

/// A file of songs/, presets/, keymaps/ or themes/ that is built into the program, by its path in
/// the source.
[[nodiscard]] std::optional<std::string_view> bundled_file(std::string_view path);
[[nodiscard]] std::vector<std::string_view> bundled_paths(std::string_view folder);

} // namespace midrow
