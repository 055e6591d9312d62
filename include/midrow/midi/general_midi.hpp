#pragma once

#include <string_view>

namespace midrow::midi {

/// The General MIDI name of program 0-127.
[[nodiscard]] std::string_view program_name(int program) noexcept;

} // namespace midrow::midi
