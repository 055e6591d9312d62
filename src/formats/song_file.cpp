#include "midrow/formats/song_file.hpp"

#include "midrow/formats/files.hpp"
#include "midrow/song/text.hpp"
#include "midrow_text/midrow_text.hpp"
#include "smf/smf.hpp"

namespace midrow {

LoadedSong read_song(std::string_view bytes, const std::string& name) {
    if (bytes.empty()) {
        throw std::runtime_error(name + ": the file is empty");
    }
    LoadedSong loaded;
    if (smf::find_header(bytes)) {
        try {
            loaded.format = FileFormat::midi;
            loaded.song = smf::import_song(bytes, loaded.warnings);
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(name + ": " + error.what());
        }
    } else {
        loaded.song = read_midrow_text(bytes, name, loaded.warnings);
    }
    for (std::string& warning : loaded.warnings) {
        warning.insert(0, name + ": ");
    }
    return loaded;
}

LoadedSong open_song(const std::filesystem::path& path) {
    return read_song(read_file(path), path.string());
}

std::string_view format_name(FileFormat format) noexcept {
    return format == FileFormat::midi ? "midi" : "midrow";
}

std::optional<FileFormat> format_of_extension(const std::filesystem::path& path) {
    const std::string extension = lower_case(path.extension().string());
    if (extension == ".midrow") {
        return FileFormat::midrow;
    }
    if (extension == ".mid" || extension == ".midi" || extension == ".kar" || extension == ".smf") {
        return FileFormat::midi;
    }
    return std::nullopt;
}

std::string write_song(const Song& song, FileFormat format) {
    return format == FileFormat::midi ? smf::export_song(song) : write_midrow_text(song);
}

} // namespace midrow
