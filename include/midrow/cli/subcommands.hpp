#pragma once

#include "midrow/app/render_job.hpp"
#include "midrow/app/settings.hpp"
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

struct PlayOptions {
    std::vector<std::string> files;
    std::vector<DriverSpec> outputs;
    std::vector<DriverSpec> inputs;
    SoundChoices sound;
    bool loop = false;
    std::string from;
    std::optional<double> seconds;
    double tempo_scale = 1;
    std::string mute;
    std::string solo;
};

void play(const PlayOptions& options);
void convert(const std::string& in, const std::string& out, bool force,
             const std::string& soundfont);
void render(const std::string& in, RenderOptions options, bool force);
void info(const std::string& path, bool json);
void events(const std::string& path, const std::string& from);
void ports();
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
