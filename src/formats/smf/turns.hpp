#pragma once

#include "layout.hpp"

namespace midrow::smf {

/// Marks the events that the file sends before the note-offs or after the note-ons of their step,
/// where the usual order would sound different. Needs the steps that the grid sets.
void mark_turns(Score& score, const Layout& layout);

} // namespace midrow::smf
