#pragma once

#include "midrow/app/journal.hpp"
#include "midrow/edit/document.hpp"

namespace midrow {

/// A document, and what ties it to a file.
struct OpenSong {
    Document document;
    std::filesystem::path path; ///< Empty until the song has a name.
    FileFormat format = FileFormat::midrow;
    /// Of the file as it was last read or written; nothing if there was no file.
    std::optional<std::size_t> disk_hash;
    std::string id = Journal::new_id();
    SongPtr journalled;
    bool editing = true;   ///< The mode that it was left in.
    bool is_guest = false; ///< `load` brought it, and the next one takes its place.

    /// A name that no file has yet gives a new song.
    [[nodiscard]] static OpenSong from_file(const std::filesystem::path& path,
                                            std::vector<std::string>& warnings);

    [[nodiscard]] std::string name() const;
    [[nodiscard]] bool changed_on_disk() const;
    /// Writes the song file, which is the song's from then on.
    void save_as(const std::filesystem::path& target);
};

} // namespace midrow
