#include "midrow/song/room.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace midrow {

void PatternRoom::take(std::size_t rows, std::size_t cells) {
    rows_ += rows;
    cells_ += cells;
    if (rows_ > most_rows || cells_ > most_cells) {
        throw std::runtime_error(fmt::format(
            "the patterns hold more than {} {} in all; split the song",
            rows_ > most_rows ? most_rows : most_cells, rows_ > most_rows ? "rows" : "cells"));
    }
}

void PatternRoom::take(const Pattern& pattern) {
    std::size_t cells = 0;
    for (int row = 0; row < pattern.rows(); ++row) {
        cells += pattern.row(row).size();
    }
    take(pattern.rows(), cells);
}

} // namespace midrow
