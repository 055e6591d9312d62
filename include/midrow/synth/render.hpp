#pragma once

#include "midrow/song/song.hpp"
#include "midrow/synth/fonts.hpp"

#include <functional>

namespace midrow {

struct RenderRequest {
    /// How long a song may ring after its end when no tail is given.
    static constexpr int longest_tail_seconds = 10;

    int rate = 44100;
    int channels = 2;
    /// Frames after the song's last row. With none, it goes on until the sound has died away.
    std::optional<std::int64_t> tail;
    int instrument = 0; ///< The only one to be heard, or 0 for all.
    int threads = 1;    ///< Changes no sample.
    FontSearch fonts;
};

/// Takes the sound a block at a time, in order, from one thread at a time. What it throws ends the
/// render.
using RenderSink = std::function<void(std::span<const float* const> channels, int frames)>;

/// Plays one pass of the song on the built-in voices, as fast as it can be computed. Returns what
/// the user should be told.
std::vector<std::string> render_song(const SongPtr& song, const RenderRequest& request,
                                     const RenderSink& sink);

/// Up to the end of the last row.
[[nodiscard]] std::int64_t frames_of(const Song& song, int rate);

/// Runs `task` on each number below `count`, and throws what the first to fail threw.
void run_tasks(int count, int threads, const std::function<void(int)>& task);

} // namespace midrow
