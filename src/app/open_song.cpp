#include "midrow/app/open_song.hpp"

#include "midrow/formats/files.hpp"

namespace midrow {

namespace fs = std::filesystem;

OpenSong OpenSong::from_file(const fs::path& path, std::vector<std::string>& warnings) {
    OpenSong song{.document = Document(), .path = path};
    song.format = format_of_extension(path).value_or(FileFormat::midrow);
    std::error_code ignored;
    if (fs::status(path, ignored).type() == fs::file_type::not_found) {
        if (path.has_parent_path() && !fs::is_directory(path.parent_path(), ignored)) {
            throw std::runtime_error("there is no folder " + path.parent_path().string());
        }
        return song;
    }
    const std::string bytes = read_file(path);
    song.disk_hash = std::hash<std::string>()(bytes);
    // An empty file is what `touch` and `mktemp` leave for a new song.
    if (!bytes.empty() || song.format != FileFormat::midrow) {
        LoadedSong loaded = read_song(bytes, path.string());
        song.document = Document(std::move(loaded.song));
        song.format = loaded.format;
        warnings = std::move(loaded.warnings);
    }
    return song;
}

std::string OpenSong::name() const {
    if (!path.empty()) {
        return path.filename().string();
    }
    return document.song().title.empty() ? "untitled" : document.song().title;
}

bool OpenSong::changed_on_disk() const {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) &&
           std::hash<std::string>()(read_file(path)) != disk_hash;
}

void OpenSong::save_as(const fs::path& target) {
    const std::string bytes = write_song(document.song(), FileFormat::midrow);
    save_file(target, bytes);
    path = target;
    format = FileFormat::midrow;
    disk_hash = std::hash<std::string>()(bytes);
    document.mark_saved();
}

} // namespace midrow
