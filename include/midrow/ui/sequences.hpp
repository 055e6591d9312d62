#pragma once

#include <string>

namespace midrow::ui {

/// Rewrites what curses put out. It drops colour changes that change nothing, since curses sends
/// both colours whenever one differs. And it spells out repeats and scrolls by several lines, which
/// many terminals that call themselves xterm lack.
[[nodiscard]] std::string tidy_sequences(std::string_view bytes);

} // namespace midrow::ui
