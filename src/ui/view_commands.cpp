#include "overlays/overlays.hpp"
#include "screen_commands.hpp"
#include "views/views.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

void cancel(Workspace& workspace) {
    Session& session = workspace.session;
    if (session.input.writes && session.document().selection()) {
        session.document().select(std::nullopt);
    } else if (workspace.view_name() != "pattern") {
        workspace.show("pattern");
    } else {
        session.input.end_chord();
    }
}

void help(Workspace& workspace, const Arguments& words) {
    if (!words.empty()) {
        workspace.help_page =
            static_cast<int>(std::ranges::find(help_pages, words[0]) - help_pages.begin());
    } else if (workspace.view_name() == "help") {
        workspace.help_page = (workspace.help_page + 1) % static_cast<int>(help_pages.size());
    }
    workspace.show("help");
}

} // namespace

void add_view_commands(Workspace& workspace) {
    CommandTable& table = workspace.session.commands;
    table.begin_group("View");
    for (const ViewMaker& maker : view_makers) {
        if (const std::string name(maker.name); name != "help") {
            table.add("view-" + name, std::string(maker.help),
                      [&workspace, name] { workspace.show(name); });
        }
    }
    table.add("help", fmt::format("[{}]", fmt::join(help_pages, "|")), "Show the help",
              [&workspace](const Arguments& words) { help(workspace, words); });
    table.add("palette", "Find any command by name",
              [&workspace] { workspace.open(make_palette(workspace)); });
    table.add("command-line", "Type a command",
              [&workspace] { workspace.open(make_command_line(workspace)); });
    table.begin_group("Screen");
    table.add("menu", "Open the menus", [&workspace] { workspace.open(make_menu(workspace, 0)); });
    table.add("cancel", "Drop the block, or go back to the pattern",
              [&workspace] { cancel(workspace); });
    table.add("list", "up|down|page-up|page-down|first|last|left|right|enter|switch|add|remove",
              "Move in a list or form; left and right change a value, and enter types one",
              [&workspace](const Arguments& words) { workspace.view().act(words[0]); });
    table.add("redraw", "Draw the whole screen again",
              [&workspace] { workspace.wants_redraw = true; });
    table.add("suspend", "Go to the shell; fg comes back",
              [&workspace] { workspace.wants_suspend = true; });
}

} // namespace midrow::ui
