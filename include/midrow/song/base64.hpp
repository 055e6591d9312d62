#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace midrow {

[[nodiscard]] std::string to_base64(std::string_view bytes);
/// Passes over white space, and gives nothing if there is any other stray character.
[[nodiscard]] std::optional<std::string> from_base64(std::string_view text);

} // namespace midrow
