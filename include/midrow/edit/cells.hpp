#pragma once

#include "midrow/edit/cursor.hpp"

#include <functional>

/// The ways into a song that every operation uses. What they leave alone stays shared.
namespace midrow {

using Blocks = std::span<const Block>;
/// One track of a block, from its first row down.
using Column = std::vector<Cell>;

void edit_pattern(Song& song, int pattern, const std::function<void(Pattern&)>& edit);
/// Only the block's fields are written back.
void edit_columns(Song& song, const Block& block,
                  const std::function<void(Column&, int track)>& edit);
void edit_cells(Song& song, Blocks blocks, const std::function<void(Cell&)>& edit);
/// Visits the cells that strike a key, each with the number of the instrument that plays it.
void edit_notes(Song& song, Blocks blocks, const std::function<void(Cell&, int instrument)>& edit);

/// A block of whole rows takes their lane events along.
[[nodiscard]] bool spans_lane(const Song& song, const Block& block) noexcept;
/// Gives each event of such a block a new time, in steps from the block's start, or drops it.
void move_lane(Song& song, const Block& block,
               const std::function<std::optional<int>(int)>& time_for);

[[nodiscard]] Cell only_fields(const Cell& cell, Fields fields) noexcept;
void copy_fields(const Cell& from, Cell& to, Fields fields) noexcept;
[[nodiscard]] int count_notes(const Song& song) noexcept;
[[nodiscard]] bool is_drums(const Instrument& instrument) noexcept;

} // namespace midrow
