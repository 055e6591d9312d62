#pragma once

#include "recipe.hpp"

namespace midrow::plugins {

/// The folders to search, in order and with colons between: the environment's, or the usual ones.
[[nodiscard]] std::string search_path(Standard standard);
/// The libraries or bundles there. Relative folders are passed over, so that what lies beside a
/// song is never loaded.
[[nodiscard]] std::vector<std::string> files_on(const std::string& path, Standard standard);

} // namespace midrow::plugins
