#pragma once

#include <optional>
#include <string>

namespace midrow::modules {

struct Unpacked {
    std::string bytes;
    int other_modules = 0; ///< In the same archive.
};

/// The module in an archive or a packed file: the first that says it is one, or else the largest
/// file. Empty if the bytes are not packed; throws if they are, but cannot be unpacked.
[[nodiscard]] std::optional<Unpacked> unpack(std::string_view bytes);

} // namespace midrow::modules
