#include "journal_entry.hpp"

#include "midrow/app/folders.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <functional>
#include <map>

namespace midrow::journal_entry {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view heading = "# Unsaved work on ";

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

} // namespace

std::string whole_text(const fs::path& song_path, const std::string& stamp, const Song& song) {
    return fmt::format("{}{} {}\n{}", heading,
                       quote(song_path.empty() ? "" : true_path(song_path).string()), stamp,
                       write_song(song, FileFormat::midrow));
}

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

std::string song_path_in(const fs::path& whole) {
    const auto names = words_in_heading(whole);
    return names.empty() ? "" : names.front();
}

LoadedSong read(const fs::path& whole, const fs::path& changes) {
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

} // namespace midrow::journal_entry
