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

/// What follows the heading on a file's first line.
std::vector<std::string> words_in_heading(const fs::path& file) try {
    std::string line;
    std::getline(std::ifstream(file), line);
    return split_words(line.starts_with(heading) ? line.substr(heading.size()) : "");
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

LoadedSong read_mended(const std::string& name) {
    constexpr int most_faults = 100;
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

void replace_samples(Song& song,
                     const std::function<Shared<Sample>(const Shared<Sample>&)>& replacement) {
    for (Instrument& instrument : song.instruments) {
        Sampler sampler = *instrument.sampler;
        for (Zone& zone : sampler.zones) {
            zone.sample = replacement(zone.sample);
        }
        instrument.sampler = std::move(sampler);
    }
}

/// Starts the name of an empty sample that stands for one in the whole song. No file's name can.
constexpr std::string_view sample_mark = "/sample ";

/// The song without the patterns and samples that `base` has, under a line that says where those
/// patterns are in it.
std::string changes_text(const Song& base, const std::string& stamp, Song song) {
    std::map<PatternPtr, int> numbers;
    for (int number = 0; number < std::ssize(base.patterns); ++number) {
        numbers.emplace(base.patterns[number], number);
    }
    std::string text = std::string(heading) + stamp;
    const auto blank = std::make_shared<const Pattern>(1, 1);
    for (PatternPtr& pattern : song.patterns) {
        const auto found = numbers.find(pattern);
        text += fmt::format(" {}", found == numbers.end() ? -1 : found->second);
        pattern = found == numbers.end() ? pattern : blank;
    }
    std::map<const Sample*, Shared<Sample>> stand_ins;
    for (const Shared<Sample>& sample : samples_of(base)) {
        stand_ins.emplace(sample.get(), Sample{fmt::format("{}{}", sample_mark, stand_ins.size())});
    }
    replace_samples(song, [&](const Shared<Sample>& sample) {
        return stand_ins.contains(sample.get()) ? stand_ins[sample.get()] : sample;
    });
    return text + '\n' + write_song(song, FileFormat::midrow);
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
        fs::remove(folder_ / (id + ".changes"), ignored);
        fs::remove(lock_path, ignored);
        written_.erase(id);
        return;
    }
    if (fs::create_directories(folder_)) {
        fs::permissions(folder_, fs::perms::owner_all);
    }
    Written& written = written_[id];
    if (Descriptor& lock = written.lock; !lock.is_open()) {
        lock = Descriptor(open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
        flock(lock.get(), LOCK_EX | LOCK_NB);
    }
    constexpr std::size_t large = 1 << 20;
    if (written.size > large) {
        if (const std::string text = changes_text(*written.song, written.stamp, *entry.song);
            text.size() < written.size / 2) {
            save_file(folder_ / (id + ".changes"), text);
            return;
        }
    }
    const std::string stamp = new_id();
    const std::string text = fmt::format(
        "{}{} {}\n{}", heading, quote(entry.path.empty() ? "" : true_path(entry.path).string()),
        stamp, write_song(*entry.song, FileFormat::midrow));
    save_file(folder_ / (id + ".midrow"), text);
    written = {std::move(written.lock), entry.song, stamp, text.size()};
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
            const auto names = words_in_heading(entry.path());
            found.push_back({id, names.empty() ? "" : names.front(),
                             std::max(entry.last_write_time(ignored),
                                      fs::last_write_time(folder_ / (id + ".changes"), ignored))});
        }
    }
    std::ranges::sort(found, std::greater(), &Orphan::time);
    return found;
}

LoadedSong Journal::recover(const Orphan& orphan) const {
    const fs::path whole = folder_ / (orphan.id + ".midrow");
    const fs::path changes = folder_ / (orphan.id + ".changes");
    LoadedSong base = read_mended(whole.string());
    const auto names = words_in_heading(whole);
    const auto sources = words_in_heading(changes);
    // Changes to an earlier whole song are older than this one.
    if (names.empty() || sources.empty() || sources.front() != names.back()) {
        return base;
    }
    LoadedSong newest = read_mended(changes.string());
    const int last = static_cast<int>(base.song.patterns.size()) - 1;
    for (std::size_t index = 0; index < std::min(newest.song.patterns.size(), sources.size() - 1);
         ++index) {
        if (const int source = parse_integer(sources[index + 1], -1, last, "a journalled pattern");
            source >= 0) {
            newest.song.patterns[index] = base.song.patterns[source];
        }
    }
    const auto samples = samples_of(base.song);
    replace_samples(newest.song, [&](const Shared<Sample>& sample) {
        return sample->name.starts_with(sample_mark) && sample->stored.base64.empty()
                   ? samples[parse_integer(sample->name.substr(sample_mark.size()), 0,
                                           static_cast<int>(samples.size()) - 1,
                                           "a journalled sample")]
                   : sample;
    });
    std::erase_if(newest.warnings, [](const std::string& warning) {
        return warning.ends_with("is missing, so its notes are silent");
    });
    newest.warnings.insert(newest.warnings.end(), base.warnings.begin(), base.warnings.end());
    return newest;
}

} // namespace midrow
