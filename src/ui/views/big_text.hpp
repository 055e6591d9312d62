#pragma once

#include "midrow/ui/canvas.hpp"

namespace midrow::ui {

/// In cells, at the smallest size.
inline constexpr int big_text_height = 5;

/// Writes in letters as large as fit the place, in its middle. Text that does not fit, or has
/// letters that the font lacks, is written as it is.
void write_big(Canvas& canvas, Rect place, std::string_view text, Ink ink);

} // namespace midrow::ui
