#pragma once

#include "midrow/edit/cells.hpp"

/// What typing and playing put into cells.
namespace midrow {

/// The cell with one digit of a field typed over, or nothing if the character cannot go there.
[[nodiscard]] std::optional<Cell> with_digit(Cell cell, Field field, int digit, char character);

/// The first track after `after` that a chord on `instrument` may spread to: one that holds no
/// other instrument's notes, is not muted, and passes `is_free`. The pattern widens if it must.
[[nodiscard]] int track_for_chord(Song& song, int pattern, int after, int instrument,
                                  const std::function<bool(int track)>& is_free);

struct ChordShape {
    std::string_view name;
    std::string_view semitones; ///< Above the root, as hex digits.
};

inline constexpr auto chord_shapes = std::to_array<ChordShape>({{"major", "47"},
                                                                {"minor", "37"},
                                                                {"7", "47A"},
                                                                {"maj7", "47B"},
                                                                {"min7", "37A"},
                                                                {"sus2", "27"},
                                                                {"sus4", "57"},
                                                                {"dim", "36"},
                                                                {"aug", "48"},
                                                                {"power", "7C"}});

} // namespace midrow
