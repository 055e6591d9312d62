#pragma once

#include <optional>
#include <string_view>

namespace midrow {

/// A file of songs/, keymaps/ or themes/ that is built into the program, by its path in the source.
[[nodiscard]] std::optional<std::string_view> bundled_file(std::string_view path);

} // namespace midrow
