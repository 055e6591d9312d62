#pragma once

#include "midrow/ui/workspace.hpp"

namespace midrow::ui {

/// What stands round every view: the menu bar above, and the status line and key hints below.

/// The command groups that have a menu.
inline constexpr std::array<std::string_view, 10> menu_names{
    "File", "Edit", "Block", "Song", "Pattern", "Track", "Instrument", "Play", "Stage", "View"};

[[nodiscard]] Rect menu_title_place(int menu);
[[nodiscard]] std::string mode_name(const Session& session);
void draw_menu_bar(Workspace& workspace, Canvas& canvas);
void draw_status(Workspace& workspace, Canvas& canvas);
/// Fills the last line with pairs of a key and a word.
void draw_key_hints(Canvas& canvas, const std::vector<Choice>& hints);

} // namespace midrow::ui
