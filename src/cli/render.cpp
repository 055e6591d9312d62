#include "midrow/app/signals.hpp"
#include "midrow/cli/subcommands.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

namespace midrow::cli {
namespace {

/// Draws on standard error if that is a terminal, and leaves the line clean.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() { print(std::string(width + 17, ' ') + '\r'); }

    void show(int percent) const {
        print(fmt::format("Rendering [{:<{}}] {:3}%", std::string(percent * width / 100, '#'),
                          width, percent));
    }

private:
    static constexpr int width = 30;

    void print(const std::string& text) const {
        if (is_shown_) {
            (void)std::fputs(('\r' + text).c_str(), stderr);
        }
    }

    bool is_shown_ = isatty(STDERR_FILENO) != 0;
};

void check_format(const RenderOptions& options) {
    const auto format = audio_format_of(options.out);
    if (!format) {
        throw UsageError(fmt::format(
            "cannot tell what to write from the name \"{}\"; end it in .wav, .flac or .ogg",
            options.out.string()));
    }
    if (format == AudioFormat::flac && options.bits == 32) {
        throw UsageError("FLAC holds 16 or 24 bits; for 32, write a .wav");
    }
}

/// Returns the signal that came first, if one did.
std::optional<int> watch(const RenderJob& job, const Bell& bell, const Signals& signals) {
    const ProgressBar bar;
    for (; !job.done(); bell.quiet()) {
        bar.show(job.percent());
        std::array<pollfd, 2> watched{
            {{bell.descriptor(), POLLIN, 0}, {signals.descriptor(), POLLIN, 0}}};
        poll(watched.data(), watched.size(), -1);
        if (const auto signal = signals.take()) {
            return signal;
        }
    }
    bar.show(100);
    return std::nullopt;
}

} // namespace

void render(const std::string& in, RenderOptions options, bool force) {
    check_format(options);
    const auto song = std::make_shared<const Song>(load(in).song);
    options.fonts.general_midi =
        options.fonts.general_midi.empty() ? user_settings().soundfont : options.fonts.general_midi;
    options.fonts.song_folder = std::filesystem::path(in).parent_path();
    for (const auto& [path, instrument] : files_of_render(*song, options)) {
        if (std::error_code ignored; !force && std::filesystem::exists(path, ignored)) {
            throw std::runtime_error(path.string() + " exists; add --force to overwrite it");
        }
    }
    const Signals signals;
    const Bell bell;
    std::optional<RenderJob> job(std::in_place, song, options, bell);
    if (const auto signal = watch(*job, bell, signals)) {
        job.reset();
        obey_signal(*signal);
        throw std::runtime_error("the render was stopped");
    }
    for (const std::string& warning : job->finish()) {
        say("warning: " + warning);
    }
}

} // namespace midrow::cli
