#pragma once

#include <optional>
#include <string>

namespace midrow {

struct TomlExcess {
    std::size_t line = 0;
    std::string message;
};

/// toml++ spends some 200 bytes on each value, and a stack frame on each part of a dotted key, so
/// text is looked over before it is parsed. Empty if it is within bounds, valid or not.
[[nodiscard]] std::optional<TomlExcess> find_toml_excess(std::string_view text);

} // namespace midrow
