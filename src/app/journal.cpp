#include "midrow/app/journal.hpp"

#include "journal_entry.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/song/text.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <random>

namespace midrow {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

/// An entry's files in one folder.
struct Files {
    Files(const fs::path& folder, const std::string& id)
        : whole(folder / (id + ".midrow")), changes(folder / (id + ".changes")),
          lock(folder / (id + ".lock")) {}

    /// The earliest time there is, if they do not exist.
    [[nodiscard]] fs::file_time_type time() const {
        std::error_code ignored;
        const auto whole_time = fs::last_write_time(whole, ignored);
        return ignored ? whole_time : std::max(whole_time, fs::last_write_time(changes, ignored));
    }

    [[nodiscard]] bool are_locked() const {
        const Descriptor file(open(lock.c_str(), O_RDONLY | O_CLOEXEC));
        return file.is_open() && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    }

    fs::path whole;
    fs::path changes;
    fs::path lock;
};

/// For when the journal's own disk is full or read-only: another disk perhaps, and then memory.
std::array<fs::path, 2> spares_for(const fs::path& folder) {
    const std::string name =
        fmt::format("midrow-recovery-{}-{:08x}", geteuid(), stable_hash(folder.native()));
    return {fs::path("/var/tmp") / name, fs::path("/dev/shm") / name};
}

/// Anyone could have made a spare folder first, to read our work or to plant some.
bool is_private(const fs::path& folder) {
    struct stat status {};
    return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
           status.st_uid == geteuid() && (status.st_mode & 077) == 0;
}

std::vector<fs::path> folders_in_use(const fs::path& own) {
    std::vector<fs::path> folders{own};
    std::ranges::copy_if(spares_for(own), std::back_inserter(folders), is_private);
    return folders;
}

Files newest_of(const std::vector<fs::path>& folders, const std::string& id) {
    const auto time_in = [&](const fs::path& folder) { return Files(folder, id).time(); };
    return {std::ranges::max(folders, {}, time_in), id};
}

} // namespace

Journal::Journal(fs::path folder) : folder_(std::move(folder)) {}

Journal::~Journal() {
    if (worker_.joinable()) {
        {
            const std::scoped_lock lock(mutex_);
            ending_ = true;
        }
        wake_.notify_one();
        worker_.join();
    }
}

std::string Journal::new_id() {
    std::random_device random;
    return fmt::format("{:08x}{:08x}", random(), random());
}

void Journal::keep(const std::string& id, const fs::path& path, SongPtr song) {
    if (folder_.empty()) {
        return;
    }
    {
        const std::scoped_lock lock(mutex_);
        due_[id] = {path, std::move(song)};
        if (std::ranges::find(ours_, id) == ours_.end()) {
            ours_.push_back(id);
        }
    }
    if (!worker_.joinable()) {
        worker_ = std::thread([this] { work(); });
    }
    wake_.notify_one();
}

void Journal::remove(const fs::path& folder, const std::string& id) {
    const Files files(folder, id);
    std::error_code ignored;
    for (const fs::path& file : {files.whole, files.changes, files.lock}) {
        fs::remove(file, ignored);
    }
    written_.erase(files.whole);
    if (folder != folder_) {
        rmdir(folder.c_str());
    }
}

void Journal::write_in(const fs::path& folder, const std::string& id, const Entry& entry) {
    const Files files(folder, id);
    Written& written = written_[files.whole];
    if (Descriptor& lock = written.lock; !lock.is_open()) {
        lock = Descriptor(open(files.lock.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
        flock(lock.get(), LOCK_EX | LOCK_NB);
    }
    constexpr std::size_t large = 1 << 20;
    if (written.size > large && fs::exists(files.whole)) {
        if (const std::string text =
                journal_entry::changes_text(*written.song, written.stamp, *entry.song);
            text.size() < written.size / 2) {
            save_file(files.changes, text);
            return;
        }
    }
    const std::string stamp = new_id();
    const std::string text = journal_entry::whole_text(entry.path, stamp, *entry.song);
    save_file(files.whole, text);
    written = {std::move(written.lock), entry.song, stamp, text.size()};
}

std::string Journal::write(const std::string& id, const Entry& entry) {
    std::string reason;
    try {
        if (entry.song) {
            if (fs::create_directories(folder_)) {
                fs::permissions(folder_, fs::perms::owner_all);
            }
            write_in(folder_, id, entry);
        }
        for (const fs::path& folder : folders_in_use(folder_)) {
            if (!entry.song || folder != folder_) {
                remove(folder, id);
            }
        }
        return {};
    } catch (const fs::filesystem_error& error) {
        reason = error.code().message();
    } catch (const std::runtime_error& error) {
        // The entry's own name would tell the user nothing.
        reason = trim(split(error.what(), ':').back());
    }
    return write_in_spare(id, entry, reason);
}

std::string Journal::write_in_spare(const std::string& id, const Entry& entry,
                                    const std::string& reason) {
    // The older copies stay, since a spare folder may not outlast the next boot.
    for (const fs::path& spare : spares_for(folder_)) {
        mkdir(spare.c_str(), 0700);
        try {
            if (is_private(spare)) {
                write_in(spare, id, entry);
                return fmt::format("{}, so unsaved work is kept in {} for now", reason,
                                   spare.parent_path().string());
            }
        } catch (const std::runtime_error&) {
            continue;
        }
    }
    throw std::runtime_error(reason);
}

void Journal::work() {
    begin_thread("journal");
    // Writing out a large song must not take the core from the keys.
    setpriority(PRIO_PROCESS, gettid(), 5);
    std::string told;
    std::unique_lock lock(mutex_);
    while (!ending_ || !due_.empty()) {
        wake_.wait(lock, [this] { return ending_ || !due_.empty(); });
        const auto next_write = std::chrono::steady_clock::now() + 250ms;
        const auto entries = std::exchange(due_, {});
        lock.unlock();
        std::string trouble;
        std::map<std::string, Entry> failed;
        for (const auto& [id, entry] : entries) {
            try {
                const std::string remark = write(id, entry);
                trouble = trouble.empty() ? remark : trouble;
            } catch (const std::exception& error) {
                trouble = std::string("unsaved work is not being kept: ") + error.what();
                failed.emplace(id, entry);
            }
        }
        lock.lock();
        if (std::exchange(told, trouble) != trouble && !trouble.empty()) {
            failure_ = trouble;
            bell_.ring();
        }
        // Room that is made later must not wait for another edit.
        if (!ending_) {
            due_.merge(failed);
        }
        wake_.wait_until(lock, next_write, [this] { return ending_; });
    }
}

std::string Journal::take_failure() {
    const std::scoped_lock lock(mutex_);
    bell_.quiet();
    return std::exchange(failure_, {});
}

std::vector<Orphan> Journal::orphans() const {
    if (folder_.empty()) {
        return {};
    }
    const std::scoped_lock lock(mutex_);
    const std::vector<fs::path> folders = folders_in_use(folder_);
    std::vector<Orphan> found;
    std::error_code ignored;
    for (const fs::path& folder : folders) {
        for (const auto& entry : fs::directory_iterator(folder, ignored)) {
            const std::string id = entry.path().stem().string();
            if (const Files files = newest_of(folders, id);
                entry.path() == files.whole && std::ranges::find(ours_, id) == ours_.end() &&
                !files.are_locked()) {
                found.push_back({id, journal_entry::song_path_in(files.whole), files.time()});
            }
        }
    }
    std::ranges::sort(found, std::greater(), &Orphan::time);
    return found;
}

LoadedSong Journal::recover(const Orphan& orphan) const {
    const Files files = newest_of(folders_in_use(folder_), orphan.id);
    return journal_entry::read(files.whole, files.changes);
}

} // namespace midrow
