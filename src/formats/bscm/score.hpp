#pragma once

#include "route.hpp"

namespace midrow::bscm {

/// One pass through a song, on rows that Basic Tracker can time. Where the song's own rows are too
/// short for that, several share one. Times count these rows, with a fraction.
struct Score {
    struct Line {
        std::size_t first = 0; ///< The entries of the route that it covers.
        std::size_t count = 0;
        Pace pace;
        int extra_ticks = 0;
        int extra_rows = 0;

        [[nodiscard]] int ticks() const noexcept {
            return (pace.speed + extra_ticks) * (1 + extra_rows);
        }
    };
    struct Note {
        std::size_t entry = 0; ///< Its cell's row in the route.
        int track = 0;
        int key = 0;
        const Instrument* instrument = nullptr;
        double start = 0;
        double end = 0;
        bool replaced = false; ///< It ends because the track's next note starts.
    };

    Route route;
    std::vector<Line> lines;
    std::vector<Note> notes; ///< By entry, then track.
};

/// Times nearer than this are the same.
inline constexpr double time_tolerance = 1e-3;

/// The score points into the song. Throws if the song is too long or has too many notes at once.
[[nodiscard]] Score score_of(const Song& song, Losses& losses);

/// The score on eight tracks.
[[nodiscard]] Rows arrange(const Song& song, const Score& score, Losses& losses);

} // namespace midrow::bscm
