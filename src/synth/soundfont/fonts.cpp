#include "midrow/synth/fonts.hpp"

#include "midrow/song/text.hpp"

#include <algorithm>
#include <cstdlib>

namespace midrow {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name, const std::string& absent) {
    const char* value = std::getenv(name);
    return value == nullptr || *value == '\0' ? absent : value;
}

bool is_file(const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored);
}

/// A distribution names its choice "default". An SF2 opens at once, and an SF3 must be decoded.
auto rank(const fs::path& path) {
    const std::string name = lower_case(path.stem().string());
    const bool is_general =
        name.find("gm") != std::string::npos || name.find("general") != std::string::npos;
    return std::tuple(!name.starts_with("default"), !is_general,
                      lower_case(path.extension().string()));
}

} // namespace

std::vector<fs::path> installed_fonts() {
    const std::string roots = variable("XDG_DATA_HOME", variable("HOME", "") + "/.local/share") +
                              ':' + variable("XDG_DATA_DIRS", "/usr/local/share:/usr/share");
    std::vector<fs::path> fonts;
    for (const auto root : split(roots, ':')) {
        const auto before = std::ssize(fonts);
        for (const char* folder : {"sounds/sf2", "sounds/sf3", "soundfonts"}) {
            std::error_code error;
            for (fs::directory_iterator entry(fs::path(root) / folder, error);
                 !error && entry != fs::directory_iterator(); entry.increment(error)) {
                const std::string extension = lower_case(entry->path().extension().string());
                if ((extension == ".sf2" || extension == ".sf3") && is_file(*entry)) {
                    fonts.push_back(*entry);
                }
            }
        }
        std::sort(fonts.begin() + before, fonts.end());
    }
    std::ranges::stable_sort(fonts, {}, rank);
    return fonts;
}

fs::path find_font(const std::string& name, const FontSearch& search) {
    const fs::path wanted = name.empty() ? search.general_midi : name;
    const fs::path folder = name.empty() ? "" : search.song_folder;
    // A song that moves to another machine may take its font along.
    for (const fs::path& path : {folder / wanted, folder / wanted.filename()}) {
        if (is_file(path)) {
            return path;
        }
    }
    for (const fs::path& path : installed_fonts()) {
        if (wanted.empty() || path.filename() == (name.empty() ? wanted : wanted.filename())) {
            return path;
        }
    }
    throw std::runtime_error(wanted.empty()
                                 ? "no SoundFont is installed (timgm6mb-soundfont is a small one)"
                                 : "the SoundFont " + wanted.string() + " was not found");
}

} // namespace midrow
