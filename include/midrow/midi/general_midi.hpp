#pragma once

#include <string_view>

namespace midrow::midi {

/// The General MIDI name of program 0-127.
[[nodiscard]] std::string_view program_name(int program) noexcept;
/// The General MIDI drum on a key, or nothing.
[[nodiscard]] std::string_view drum_name(int key) noexcept;

} // namespace midrow::midi
