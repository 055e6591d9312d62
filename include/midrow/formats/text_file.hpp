#pragma once

#include <filesystem>
#include <string>

namespace midrow {

/// For settings, keymaps, themes and set lists, which people write.
inline constexpr std::size_t max_text_file_bytes = std::size_t{1} << 20;

/// As UTF-8. Throws as `read_file` does, and if the file has more than `most` bytes.
[[nodiscard]] std::string read_text_file(const std::filesystem::path& path,
                                         std::size_t most = max_text_file_bytes);

/// The first megabyte as UTF-8. That tells what a file is, and decoding all of a large one that
/// turns out to be a film would take gigabytes.
[[nodiscard]] std::string decode_start(std::string_view bytes);

} // namespace midrow
