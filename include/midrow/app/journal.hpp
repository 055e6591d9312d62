#pragma once

#include "midrow/drivers/wakeup.hpp"
#include "midrow/formats/song_file.hpp"

#include <condition_variable>
#include <filesystem>
#include <map>
#include <mutex>
#include <thread>

namespace midrow {

/// Unsaved work that an editor left behind.
struct Orphan {
    std::string id;
    std::string path; ///< Empty for an unnamed song.
    std::filesystem::file_time_type time;
};

/// Keeps a copy of each changed song on disk, from a thread of its own so that no key waits for
/// it. An entry is a song file, and a lock beside it shows that its editor still runs. Ending the
/// journal writes what is due and leaves the entries in place. A large song is written whole once,
/// and after that only what differs goes into a second file. What its folder has no room for goes
/// to a spare one.
class Journal {
public:
    /// With an empty folder it keeps nothing.
    explicit Journal(std::filesystem::path folder);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;
    ~Journal();

    [[nodiscard]] static std::string new_id();
    /// A null song removes the entry.
    void keep(const std::string& id, const std::filesystem::path& path, SongPtr song);

    /// Newest first.
    [[nodiscard]] std::vector<Orphan> orphans() const;
    /// Leaves out, with a warning, the cells and lines that cannot be read.
    [[nodiscard]] LoadedSong recover(const Orphan& orphan) const;

    /// Readable when there is a failure to take.
    [[nodiscard]] int bell() const noexcept { return bell_.descriptor(); }
    [[nodiscard]] std::string take_failure();

private:
    struct Entry {
        std::filesystem::path path;
        SongPtr song;
    };

    struct Written {
        Descriptor lock;
        SongPtr song; ///< The last one that was written whole.
        std::string stamp;
        std::size_t size = 0;
    };

    void work();
    /// These two return what the user should be told, and throw if no folder took the entry.
    std::string write(const std::string& id, const Entry& entry);
    std::string write_in_spare(const std::string& id, const Entry& entry,
                               const std::string& reason);
    void write_in(const std::filesystem::path& folder, const std::string& id, const Entry& entry);
    void remove(const std::filesystem::path& folder, const std::string& id);

    std::filesystem::path folder_;
    Bell bell_;
    mutable std::mutex mutex_;
    std::condition_variable wake_;
    std::map<std::string, Entry> due_;
    std::vector<std::string> ours_;
    std::string failure_;
    bool ending_ = false;
    std::map<std::filesystem::path, Written> written_; ///< By file. The worker's alone.
    std::thread worker_;
};

} // namespace midrow
