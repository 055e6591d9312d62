#pragma once

#include "midrow/app/session.hpp"
#include "midrow/formats/song_file.hpp"

#include <stdexcept>

/// What each subcommand does, apart from how its arguments are parsed. Failures are thrown.
namespace midrow::cli {

/// Makes the exit status 2.
struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Prints a line on standard error, with any control characters made harmless.
void say(std::string_view message);
/// Opens a song and says its warnings.
[[nodiscard]] LoadedSong load(const std::string& path);
/// A mistake in the file is a warning, because only the editor depends on it.
[[nodiscard]] Settings user_settings();
[[nodiscard]] FileFormat output_format(const std::string& path);

/// The options for a socket and for keeping time, which the editor, `play` and `serve` share.
struct StageOptions {
    std::string socket;
    bool clock_out = false;
    bool clock_in = false;
    bool link = false;
    std::string conduct;
    std::string join;
    std::string key;
    std::string name;

    [[nodiscard]] bool needs_session() const noexcept {
        return clock_in || link || !socket.empty() || !conduct.empty() || !join.empty();
    }
};

void attach(Session& session, const StageOptions& options);

struct PlayOptions {
    std::vector<std::string> files;
    DeviceChoices devices;
    StageOptions stage;
    bool loop = false;
    std::string from;
    std::optional<double> seconds;
    double tempo_scale = 1;
    std::string mute;
    std::string solo;
};

[[nodiscard]] TrackSet silenced_by(const PlayOptions& options, const Song& song);
void play(const PlayOptions& options);
void play_in_sync(const PlayOptions& options);
void serve(PlayOptions options);
void ctl(const std::string& socket, const std::vector<std::string>& words);
void convert(const std::string& in, const std::string& out, bool force,
             const std::string& soundfont);
void render(const std::string& in, RenderOptions options, bool force);
void info(const std::string& path, bool json);
void events(const std::string& path, const std::string& from);
void ports();
/// All of them, the one with that id, or those whose id, name, maker or kind has the word in it.
void list_plugins(const std::string& word, bool json);
void panic(const std::vector<DriverSpec>& outputs);

struct EditOptions {
    std::string file;
    std::vector<std::string> commands;
    std::string out;
};

void edit(const EditOptions& options);

/// POS[:ROW], both counted from 0. Throws if the song has no such place.
[[nodiscard]] Position parse_position(const std::string& text, const Song& song);

} // namespace midrow::cli
