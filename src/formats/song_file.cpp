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
    constexpr std::array<std::string_view, 8> names{"midrow", "midi", "it",  "xm",
                                                    "bsctrk", "mod",  "s3m", "module"};
    return names[static_cast<std::size_t>(format)];
}

std::optional<FileFormat> format_of_extension(const std::filesystem::path& path) {
    const std::string extension = lower_case(path.extension().string());
    if (extension == ".midrow") {
        return FileFormat::midrow;
    }
    if (extension == ".mid" || extension == ".midi" || extension == ".kar" || extension == ".smf") {
        return FileFormat::midi;
    }
    for (const FileFormat format : {FileFormat::it, FileFormat::xm, FileFormat::bsctrk}) {
        if (extension == '.' + std::string(format_name(format))) {
            return format;
        }
    }
    return std::nullopt;
}

std::string write_song(const Song& song, FileFormat format, Losses& /*losses*/) {
    switch (format) {
    case FileFormat::midrow:
        return write_midrow_text(song);
    case FileFormat::midi:
        return smf::export_song(song);
    default:
        throw std::runtime_error("Midrow does not write that kind of module; use .it or .xm");
    }
}

std::string write_song(const Song& song, FileFormat format) {
    Losses ignored;
    return write_song(song, format, ignored);
}

} // namespace midrow
