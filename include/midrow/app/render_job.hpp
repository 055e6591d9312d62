#pragma once

#include "midrow/drivers/wakeup.hpp"
#include "midrow/formats/audio_file.hpp"
#include "midrow/synth/render.hpp"

#include <atomic>
#include <thread>

namespace midrow {

struct RenderOptions {
    std::filesystem::path out;
    std::filesystem::path stems; ///< A folder for a file of each instrument; empty for none.
    int rate = 44100;
    int bits = 16;
    std::optional<int> channels; ///< With none, as many as the song uses.
    std::optional<double> tail;
    int threads = 0; ///< 0 for one on each core.
    FontSearch fonts;
};

/// Every file that a render would write, with the instrument in it, or 0 for the mix.
[[nodiscard]] std::vector<std::pair<std::filesystem::path, int>>
files_of_render(const Song& song, const RenderOptions& options);

/// Renders a song to files on a thread of its own. They appear together at the end, so ending the
/// job early leaves nothing behind.
class RenderJob {
public:
    /// The bell rings at each percent and at the end.
    RenderJob(SongPtr song, RenderOptions options, const Bell& bell);
    ~RenderJob();

    [[nodiscard]] const RenderOptions& options() const noexcept { return options_; }
    [[nodiscard]] int percent() const noexcept { return percent_; }
    [[nodiscard]] bool done() const noexcept { return done_; }
    /// Waits for the end. Returns the warnings, or throws what went wrong.
    std::vector<std::string> finish();

private:
    void render();
    std::int64_t write(AudioWriter& writer, const RenderRequest& request);

    SongPtr song_;
    RenderOptions options_;
    const Bell& bell_;
    std::vector<std::string> news_;
    std::exception_ptr failure_;
    std::int64_t frames_in_all_ = 1;
    std::atomic<std::int64_t> frames_done_ = 0;
    std::atomic<int> percent_ = 0;
    std::atomic<bool> cancelled_ = false;
    std::atomic<bool> done_ = false;
    std::jthread thread_;
};

} // namespace midrow
