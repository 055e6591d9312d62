#pragma once

#include "score.hpp"

namespace midrow::smf {

/// A few bars, which become one entry of the order list. Ticks are 24 to a beat.
struct Section {
    std::int64_t first_tick = 0;
    int ticks = 0;
    Meter meter;
    int speed = 6;
    int rows = 0;
    std::int64_t first_row = 0;
};

/// Cuts the score at bar lines, gives each section the coarsest rows that keep its timing and its
/// one-voice parts, and sets the step of every moment.
[[nodiscard]] std::vector<Section> lay_on_grid(Score& score, std::vector<std::string>& warnings);

/// True if `next` follows `note` as one voice does: after it, or with the small overlap of legato.
[[nodiscard]] bool follows(const Score& score, const Note& note, const Note& next);

} // namespace midrow::smf
