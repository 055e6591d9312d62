#pragma once

#include "midrow/formats/losses.hpp"
#include "midrow/song/song.hpp"

#include <filesystem>

/// Songs in and out of files. Errors are thrown with the file's name.
namespace midrow {

/// `module` stands for those of libxmp's formats that have no name here.
enum class FileFormat : std::uint8_t { midrow, midi, it, xm, bsctrk, mod, s3m, module };

/// The newest version of the song file that this build reads, and the one that it writes.
inline constexpr int song_format_version = 1;

struct LoadedSong {
    Song song;
    FileFormat format = FileFormat::midrow;
    std::vector<std::string> warnings;
};

/// Knows the format by content. `name` is for messages.
[[nodiscard]] LoadedSong read_song(std::string_view bytes, const std::string& name);
[[nodiscard]] LoadedSong open_song(const std::filesystem::path& path);

[[nodiscard]] std::string_view format_name(FileFormat format) noexcept;
/// Only the formats that Midrow writes.
[[nodiscard]] std::optional<FileFormat> format_of_extension(const std::filesystem::path& path);
/// A module holds only samplers; `export_song` records the other voices first.
[[nodiscard]] std::string write_song(const Song& song, FileFormat format, Losses& losses);
[[nodiscard]] std::string write_song(const Song& song, FileFormat format);

} // namespace midrow
