#include "midrow/formats/song_file.hpp"

#include "bscm/bscm.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/module_export.hpp"
#include "midrow/song/room.hpp"
#include "midrow/song/text.hpp"
#include "midrow_text/midrow_text.hpp"
#include "module/module.hpp"
#include "smf/smf.hpp"
#include "toml_bounds.hpp"

namespace midrow {
namespace {

/// Song files in UTF-16 have NULs too, but say "format" early on.
bool may_be_module(std::string_view bytes) {
    std::string start(bytes.substr(0, 4096));
    return std::erase(start, '\0') > 0 && start.find("format =") == std::string::npos &&
           !bytes.starts_with("\xFF\xFE") && !bytes.starts_with("\xFE\xFF");
}

/// Empty for what is left to be read as text.
std::optional<LoadedSong> read_binary(std::string_view bytes) {
    if (bytes.starts_with(bscm::magic)) {
        LoadedSong loaded{.format = FileFormat::bsctrk};
        loaded.song = bscm::import_song(bytes, loaded.warnings);
        return loaded;
    }
    const bool is_module = modules::has_signature(bytes) && !bytes.starts_with("MThd");
    if (!is_module && smf::find_header(bytes)) {
        LoadedSong loaded{.format = FileFormat::midi};
        loaded.song = smf::import_song(bytes, loaded.warnings);
        return loaded;
    }
    return is_module || may_be_module(bytes) ? modules::import_song(bytes) : std::nullopt;
}

/// Editing can take a song past the reader's limits, and it is best said while undo can mend it.
std::string write_what_opens(const Song& song) {
    PatternRoom room;
    for (const PatternPtr& pattern : song.patterns) {
        room.take(*pattern);
    }
    std::string text = write_midrow_text(song);
    if (text.size() > max_file_bytes || find_toml_excess(text)) {
        throw std::runtime_error(
            "the song's file would be too large to open again; split the song");
    }
    return text;
}

} // namespace

LoadedSong read_song(std::string_view bytes, const std::string& name) {
    if (bytes.empty()) {
        throw std::runtime_error(name + ": the file is empty");
    }
    std::optional<LoadedSong> binary;
    try {
        binary = read_binary(bytes);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(name + ": " + error.what());
    }
    LoadedSong loaded;
    if (binary) {
        loaded = std::move(*binary);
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

std::string write_song(const Song& song, FileFormat format, Losses& losses) {
    switch (format) {
    case FileFormat::midrow:
        return write_what_opens(song);
    case FileFormat::midi:
        return smf::export_song(song);
    case FileFormat::it:
    case FileFormat::xm:
        return write_module(song, format, losses);
    case FileFormat::bsctrk:
        return bscm::export_song(song, losses);
    default:
        throw std::runtime_error("Midrow does not write that kind of module; use .it or .xm");
    }
}

std::string write_song(const Song& song, FileFormat format) {
    Losses ignored;
    return write_song(song, format, ignored);
}

} // namespace midrow
