#pragma once

#include "play/trace.hpp"

namespace midrow::test {

/// The first pattern, as `song_of` takes one.
inline std::string rows_of(const Song& song) {
    std::string text;
    const Pattern& pattern = song.pattern_at(0);
    for (int row = 0; row < pattern.rows(); ++row) {
        if (!pattern.row(row).empty()) {
            text += fmt::format("{:02X} | {}\n", row, cells_text(pattern.row(row)));
        }
    }
    return text;
}

} // namespace midrow::test
