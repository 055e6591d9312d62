#pragma once

#include "midrow/ui/workspace.hpp"

namespace midrow::ui {

/// The keys of the wave tools, as many as fit in a line. Each can be clicked.
void draw_wave_bar(Workspace& workspace, Canvas& canvas, Rect line);
/// What to write over a zone's waveform, which is scaled and so does not show its level.
[[nodiscard]] std::string wave_caption(const Sample& sample, double peak);

} // namespace midrow::ui
