#pragma once

#include "midrow/song/pattern.hpp"

namespace midrow {

inline constexpr std::size_t max_pasted_bytes = std::size_t{4} << 20;

/// What a song's patterns hold together. A few bytes of a file can ask for a thousand rows, or for
/// all the cells to the left of one note, so a reader counts them here before it makes them.
class PatternRoom {
public:
    static constexpr std::size_t most_rows = std::size_t{1} << 23;
    /// Each row counts up to its last filled cell.
    static constexpr std::size_t most_cells = std::size_t{1} << 24;

    /// These throw past either limit.
    void take(std::size_t rows, std::size_t cells);
    void take(const Pattern& pattern);

private:
    std::size_t rows_ = 0;
    std::size_t cells_ = 0;
};

} // namespace midrow
