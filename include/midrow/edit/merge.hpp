#pragma once

#include "midrow/song/song.hpp"

namespace midrow {

struct Merged {
    int first_order = 0;
    int new_patterns = 0;
    int new_instruments = 0;
    std::vector<std::string> remarks; ///< What had to change, and what could not be kept.
};

/// Adds the other song's instruments and patterns, and its orders after the last. They play as they
/// did there, as far as one song allows. Throws at a limit, and `song` is then as it was.
Merged merge_song(Song& song, Song other);

} // namespace midrow
