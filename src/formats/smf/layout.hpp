#pragma once

#include "score.hpp"

namespace midrow::smf {

struct Seat {
    std::optional<int> track; ///< Empty if the row had no room.
    int instrument = 0;       ///< 0 if the song had no room.
    bool rings = false;       ///< The note outlasts the next on its track.
};

/// Where each note of the score goes, by the note's index.
struct Layout {
    std::vector<Seat> seats;
    std::vector<Track> tracks;
    std::vector<Instrument> instruments;
};

/// Needs the steps that the grid sets.
[[nodiscard]] Layout lay_out_parts(const Score& score);

} // namespace midrow::smf
