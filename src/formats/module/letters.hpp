#pragma once

#include "draft.hpp"

namespace midrow::modules {

/// An effect of Scream Tracker or Impulse Tracker, at its place in a pattern. A is 1.
struct Lettered {
    int row = 0;
    int track = 0;
    int command = 0;
    int value = 0;
};

/// What Zxx does: 16 macros that SFx chooses among, and then one for each value from 80 on.
using Macros = std::array<std::string, 16 + 128>;

[[nodiscard]] Macros usual_macros();

/// Gives each cell its first effect. libxmp drops or merges too many of these to use its own.
void fill_lettered_effects(Draft& draft, const std::vector<std::vector<Lettered>>& patterns,
                           const Macros& macros);

} // namespace midrow::modules
