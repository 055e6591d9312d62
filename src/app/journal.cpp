#include "midrow/app/journal.hpp"

#include "midrow/app/folders.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <random>

namespace midrow {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr std::string_view heading = "# Unsaved work on ";

bool is_locked(const fs::path& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    return file.is_open() && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

std::string path_in_heading(const fs::path& entry) try {
    std::string line;
    std::getline(std::ifstream(entry), line);
    const auto words = split_words(line.starts_with(heading) ? line.substr(heading.size()) : "");
    return words.empty() ? "" : words.front();
} catch (const std::runtime_error&) {
    return {};
}

/// A row keeps its good cells. Any other line goes whole.
std::string without_fault(std::string_view line) {
    auto pieces = split(line, '|');
    bool mended = false;
    for (std::size_t index = 1; index < pieces.size(); ++index) {
        try {
            std::ignore = parse_cell(pieces[index]);
        } catch (const NotationError&) {
            pieces[index] = " --- ";
            mended = true;
        }
    }
    return mended ? fmt::format("{}", fmt::join(pieces, "|")) : "";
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

void Journal::write(const std::string& id, const Entry& entry) {
    const fs::path lock_path = folder_ / (id + ".lock");
    if (!entry.song) {
        std::error_code ignored;
        fs::remove(folder_ / (id + ".midrow"), ignored);
        fs::remove(lock_path, ignored);
        written_.erase(id);
        return;
    }
    if (fs::create_directories(folder_)) {
        fs::permissions(folder_, fs::perms::owner_all);
    }
    if (Descriptor& lock = written_[id].lock; !lock.is_open()) {
        lock = Descriptor(open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
        flock(lock.get(), LOCK_EX | LOCK_NB);
    }
    const std::string name = quote(entry.path.empty() ? "" : true_path(entry.path).string());
    save_file(folder_ / (id + ".midrow"), rewrite_song(*entry.song, written_[id].patterns)
                                              .insert(0, fmt::format("{}{}\n", heading, name)));
}

void Journal::work() {
    begin_thread("journal");
    // Writing out a large song must not take the core from the keys.
    setpriority(PRIO_PROCESS, gettid(), 5);
    bool was_failing = false;
    std::unique_lock lock(mutex_);
    while (!ending_ || !due_.empty()) {
        wake_.wait(lock, [this] { return ending_ || !due_.empty(); });
        const auto next_write = std::chrono::steady_clock::now() + 250ms;
        const auto entries = std::exchange(due_, {});
        lock.unlock();
        std::string failure;
        for (const auto& [id, entry] : entries) {
            try {
                write(id, entry);
            } catch (const std::exception& error) {
                failure = error.what();
            }
        }
        lock.lock();
        if (!std::exchange(was_failing, !failure.empty()) && !failure.empty()) {
            failure_ = "unsaved work is not being kept: " + failure;
            bell_.ring();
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
    const std::scoped_lock lock(mutex_);
    std::vector<Orphan> found;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder_, ignored)) {
        const std::string id = entry.path().stem().string();
        if (entry.path().extension() == ".midrow" && std::ranges::find(ours_, id) == ours_.end() &&
            !is_locked(folder_ / (id + ".lock"))) {
            found.push_back({id, path_in_heading(entry.path()), entry.last_write_time(ignored)});
        }
    }
    std::ranges::sort(found, std::greater(), &Orphan::time);
    return found;
}

LoadedSong Journal::recover(const Orphan& orphan) const {
    constexpr int most_faults = 100;
    const std::string name = (folder_ / (orphan.id + ".midrow")).string();
    std::string text = read_file(name);
    std::string first_fault;
    for (int faults = 0;; ++faults) {
        try {
            LoadedSong loaded = read_song(text, name);
            if (faults > 0) {
                loaded.warnings.push_back(
                    fmt::format("left out {}:{}", count_of(faults, "fault"), first_fault));
            }
            return loaded;
        } catch (const LineError& error) {
            const std::string place = std::string(error.what()).substr(name.size() + 1);
            const auto lines = split(text, '\n');
            const auto line = lines[std::min<std::size_t>(std::stoul(place), lines.size()) - 1];
            if (faults == most_faults || line.empty()) {
                throw;
            }
            first_fault = faults == 0 ? place.substr(place.find(':') + 1) : first_fault;
            text.replace(line.data() - text.data(), line.size(), without_fault(line));
        }
    }
}

} // namespace midrow
