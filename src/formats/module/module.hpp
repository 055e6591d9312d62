#pragma once

#include "midrow/formats/song_file.hpp"

namespace midrow::modules {

/// True for MOD, S3M, XM and IT, which say what they are.
[[nodiscard]] bool has_signature(std::string_view bytes) noexcept;
/// Empty if libxmp does not know the format. Throws if it does, but the file is of no use.
[[nodiscard]] std::optional<LoadedSong> import_song(std::string_view bytes);

} // namespace midrow::modules
