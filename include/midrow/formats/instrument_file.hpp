#pragma once

#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/losses.hpp"
#include "midrow/song/song.hpp"

/// Instruments in and out of files of their own. Errors are thrown with the file's name.
namespace midrow {

inline constexpr std::string_view instrument_extension = ".instrument";

struct LoadedInstrument {
    Instrument instrument;
    bool is_sfz = false;
    /// False for an SFZ file that holds more than Midrow would write back.
    bool is_whole = true;
    std::vector<std::string> warnings;
};

/// A song file with one instrument and nothing else. `name` is for messages.
[[nodiscard]] LoadedInstrument read_instrument_file(std::string_view bytes,
                                                    const std::string& name);
/// Knows an instrument file from SFZ by content.
[[nodiscard]] LoadedInstrument open_instrument(const std::filesystem::path& path);
[[nodiscard]] std::string write_instrument_file(const Instrument& instrument);

[[nodiscard]] bool is_sfz_name(const std::filesystem::path& path);
/// What to save for an instrument at `path`: its file, after its samples if it is SFZ.
[[nodiscard]] std::vector<NewFile> instrument_files(const Instrument& instrument,
                                                    const std::filesystem::path& path, bool as_sfz,
                                                    Losses& losses);

/// The one to ask about before overwriting, or null.
[[nodiscard]] const NewFile* last_that_exists(const std::vector<NewFile>& files);

/// Safe on any disk, and in an SFZ file, where = < $ and // have meanings.
[[nodiscard]] std::string file_stem(std::string_view name);
/// Where the samples of the instrument at `path` go.
[[nodiscard]] std::filesystem::path sample_folder(const std::filesystem::path& path);
/// An audio file of the zone's sample.
[[nodiscard]] std::string sample_file(const Zone& zone, AudioFormat format, Losses& losses);
/// A file for each zone, named after its sample; zones that share a sample get the same path, and
/// only the first has contents. With no format, it is WAV, or Ogg for a sample that is compressed.
[[nodiscard]] std::vector<NewFile> sample_files(std::span<const Zone> zones,
                                                const std::filesystem::path& folder,
                                                std::optional<AudioFormat> format, Losses& losses);

/// Throws if a file with these samples could not be opened again. `what` is being added.
void require_room(std::span<const Shared<Sample>> samples, std::string_view what);

} // namespace midrow
