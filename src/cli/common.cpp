#include "midrow/app/folders.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <cstdio>

namespace midrow::cli {

void say(std::string_view message) {
    // A standard error that has gone must not stop the music.
    (void)std::fputs(fmt::format("midrow: {}\n", printable(message)).c_str(), stderr);
}

LoadedSong load(const std::string& path) {
    LoadedSong loaded = open_song(path);
    for (const std::string& warning : loaded.warnings) {
        say("warning: " + warning);
    }
    return loaded;
}

Settings user_settings() try {
    const std::filesystem::path folder = Folders::of_user().config;
    return folder.empty() ? Settings() : read_settings(folder / "settings.toml");
} catch (const std::runtime_error& error) {
    say(std::string("warning: ") + error.what());
    return {};
}

FileFormat output_format(const std::string& path) {
    const auto format = format_of_extension(path);
    if (!format) {
        throw UsageError(fmt::format("cannot tell what to write from the name \"{}\"; end it in "
                                     ".midrow, .mid, .it, .xm or .bsctrk",
                                     path));
    }
    return *format;
}

Position parse_position(const std::string& text, const Song& song) try {
    if (text.empty()) {
        return {};
    }
    const auto colon = text.find(':');
    const int order =
        parse_integer(text.substr(0, colon), 0, song.order_count() - 1, "the position in --from");
    const int last_row = song.pattern_at(order).rows() - 1;
    return {order, colon == std::string::npos
                       ? 0
                       : parse_integer(text.substr(colon + 1), 0, last_row, "the row in --from")};
} catch (const std::runtime_error& error) {
    throw UsageError(error.what());
}

} // namespace midrow::cli
