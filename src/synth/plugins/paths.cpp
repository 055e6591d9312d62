#include "paths.hpp"

#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <set>

namespace midrow::plugins {

namespace fs = std::filesystem;

std::string search_path(Standard standard) {
    const bool is_lv2 = standard == Standard::lv2;
    if (const char* const path = std::getenv(is_lv2 ? "LV2_PATH" : "LADSPA_PATH")) {
        return path;
    }
    return fmt::format("~/.{0}:/usr/local/lib/{1}/{0}:/usr/local/lib64/{0}:/usr/local/lib/{0}:"
                       "/usr/lib/{1}/{0}:/usr/lib64/{0}:/usr/lib/{0}",
                       is_lv2 ? "lv2" : "ladspa", MIDROW_MULTIARCH);
}

std::vector<std::string> files_on(const std::string& path, Standard standard) {
    std::vector<std::string> files;
    std::set<fs::path> seen;
    const char* const home = std::getenv("HOME");
    for (const std::string_view part : split(path, ':')) {
        const fs::path folder = part.starts_with("~/") && home != nullptr
                                    ? fs::path(home) / part.substr(2)
                                    : fs::path(part);
        std::error_code error;
        if (!folder.is_absolute() || !seen.insert(fs::canonical(folder, error)).second) {
            continue;
        }
        const auto first = std::ssize(files);
        for (fs::directory_iterator at(folder, error), end; at != end; at.increment(error)) {
            const fs::path& file = at->path();
            if (standard == Standard::lv2
                    ? fs::is_regular_file(file / "manifest.ttl", error)
                    : file.extension() == ".so" && fs::is_regular_file(file, error)) {
                files.push_back(file);
            }
        }
        std::sort(files.begin() + first, files.end());
    }
    return files;
}

} // namespace midrow::plugins
