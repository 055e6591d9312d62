#include "midrow/app/set_list.hpp"

#include "midrow/app/folders.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace midrow {

namespace fs = std::filesystem;

bool is_set_list(const fs::path& path) {
    constexpr std::array<std::string_view, 6> extensions{".m3u",     ".m3u8", ".set",
                                                         ".setlist", ".list", ".txt"};
    if (std::error_code ignored;
        std::ranges::count(extensions, lower_case(path.extension().string())) == 0 ||
        !fs::is_regular_file(path, ignored)) {
        return false;
    }
    // A song is known by its content, whatever it is called.
    const std::string text = decode_start(read_file(path));
    return text.find('\0') == std::string::npos && text.find("format =") == std::string::npos;
}

std::vector<fs::path> songs_named_by(const fs::path& path) {
    std::error_code ignored;
    if (!fs::exists(path, ignored)) {
        throw std::runtime_error("there is no file " + path.string());
    }
    if (!is_set_list(path)) {
        return {path};
    }
    const std::string text = read_text_file(path);
    std::vector<fs::path> songs;
    int number = 0;
    for (const auto whole : split(text, '\n')) {
        ++number;
        if (const auto line = trim(whole); !line.empty() && !line.starts_with('#')) {
            songs.push_back(path.parent_path() / expand_home(std::string(line)));
            if (!fs::is_regular_file(songs.back(), ignored)) {
                throw std::runtime_error(fmt::format("{}:{}: there is no song {}", path.string(),
                                                     number, songs.back().string()));
            }
        }
    }
    if (songs.empty()) {
        throw std::runtime_error(path.string() + " names no song; put a path on each line");
    }
    return songs;
}

} // namespace midrow
