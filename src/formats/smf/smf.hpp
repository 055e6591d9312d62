#pragma once

#include "midrow/song/song.hpp"

/// Standard MIDI Files. An import goes from bytes to tracks (reader), to one list of notes and
/// events in beats (score), onto rows (grid), into tracks (layout) and then into a song (import).
namespace midrow::smf {

/// Where the header chunk starts: RMID and Macintosh files have bytes in front of it.
[[nodiscard]] std::optional<std::size_t> find_header(std::string_view bytes) noexcept;

[[nodiscard]] Song import_song(std::string_view bytes, std::vector<std::string>& warnings);
[[nodiscard]] std::string export_song(const Song& song);

/// MIDI has no meta event for the composer, so it goes in a text event that starts with this.
inline constexpr std::string_view composer_label = "Composer: ";

} // namespace midrow::smf
