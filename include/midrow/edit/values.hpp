#pragma once

#include "midrow/edit/cells.hpp"

/// Operations that change what cells hold and leave them where they are. They throw rather than
/// lose anything.
namespace midrow {

/// On drums another key is another drum, so they move only with `drums_too`. Returns the notes
/// that moved.
int transpose(Song& song, Blocks blocks, int semitones, bool drums_too);
void scale_velocity(Song& song, Blocks blocks, double factor);
void set_instrument(Song& song, Blocks blocks, int instrument);
/// Draws a line from the block's first row to its last, in each velocity, pan and effect column
/// that has both ends; where none has, in the notes.
void interpolate(Song& song, Blocks blocks);
/// Moves velocities by up to `velocity` and delays by up to `steps`, never out of their row.
void humanise(Song& song, Blocks blocks, int velocity, int steps, unsigned seed);
void clear(Song& song, Blocks blocks);

} // namespace midrow
