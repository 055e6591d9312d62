#pragma once

#include "midrow/edit/cells.hpp"

/// Operations that move cells in time.
namespace midrow {

/// Snaps notes to every `rows`-th row. Returns those that stayed because their place was taken.
int quantise(Song& song, Blocks blocks, int rows);
void reverse(Song& song, Blocks blocks);
/// Makes the music last twice as long, over the rows below it. A whole pattern grows.
void double_length(Song& song, Blocks blocks);
/// Odd rows become delays where there is room. A whole pattern shrinks.
void halve_length(Song& song, Blocks blocks);
/// Moves the block's tracks down from its first row to the pattern's end, or up if `rows` is
/// negative.
void shift_rows(Song& song, Block block, int rows);

} // namespace midrow
