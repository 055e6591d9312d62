#pragma once

#include <filesystem>
#include <string>
#include <string_view>

/// Errors are thrown with the file's name and the reason.
namespace midrow {

[[nodiscard]] std::string read_file(const std::filesystem::path& path);

/// Writes a temporary file beside the real one, syncs it and renames it, so the file is always the
/// old one or the new one, whole. Keeps permissions and follows symbolic links.
void save_file(const std::filesystem::path& path, std::string_view contents);

} // namespace midrow
