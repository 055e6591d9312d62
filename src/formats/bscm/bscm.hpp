#pragma once

#include "midrow/formats/losses.hpp"
#include "midrow/song/song.hpp"

/// Basic Tracker songs. An import goes from bytes to the file's own patterns (reader), and from
/// those to cells (row_importer) along the song's route (import). An export plays the song onto
/// rows that the format can time (score), deals it out to eight tracks (arranger, track_exporter),
/// puts it back into the song's own patterns (fold) or else cuts it into new ones (route), and
/// packs them (writer).
namespace midrow::bscm {

inline constexpr std::string_view magic = "BSCM";

[[nodiscard]] Song import_song(std::string_view bytes, std::vector<std::string>& warnings);
/// Throws if the song cannot fit.
[[nodiscard]] std::string export_song(const Song& song, Losses& losses);

} // namespace midrow::bscm
