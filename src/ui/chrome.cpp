#include "chrome.hpp"

#include "midrow/song/text.hpp"
#include "overlays/overlays.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

Paper mode_paper(const Session& session) {
    return session.recording()           ? Paper::record
           : session.transport.playing() ? Paper::play
           : session.editing             ? Paper::edit
                                         : Paper::passive;
}

Rect hint_place(int x, int y, const Choice& hint) {
    return {x, y, text_width(hint.value) + text_width(hint.label) + 1, 1};
}

void draw_view_hints(Workspace& workspace, Canvas& canvas) {
    std::vector<Hint> wanted = workspace.view().hints();
    // The last two always have their place.
    wanted.insert(wanted.end(), {{"menu", "Menu"}, {"help", "Help"}});
    std::vector<Choice> hints;
    std::vector<std::string> commands;
    int width = 1;
    for (const Hint& hint : wanted) {
        std::string key = workspace.keymap.key_for(workspace.view().contexts(), hint.command);
        if (hint.command == "note 0" && !key.empty()) {
            key += "-" + workspace.key_for("note 11");
        }
        if (!key.empty()) {
            hints.push_back({key, hint.label});
            commands.push_back(hint.command);
            width += hint_place(0, 0, hints.back()).width + 2;
        }
    }
    while (width - 2 > canvas.area().width && hints.size() > 2) {
        width -= hint_place(0, 0, hints.end()[-3]).width + 2;
        hints.erase(hints.end() - 3);
        commands.erase(commands.end() - 3);
    }
    draw_key_hints(canvas, hints);
    int x = 1;
    for (std::size_t index = 0; index < commands.size(); ++index) {
        const Rect place = hint_place(x, canvas.area().height - 1, hints[index]);
        canvas.on_click(place, [&workspace, line = commands[index]] { workspace.run(line); });
        x = place.right() + 2;
    }
}

/// A message too long for the status line also covers the lines above it.
void draw_message(Canvas& canvas, Rect place, const Notice& message) {
    constexpr int most_lines = 4;
    const auto lines = wrap(message.text, place.width);
    const int count = std::min(static_cast<int>(lines.size()), most_lines);
    for (int index = 0; index < count; ++index) {
        const Rect line = place.line(index + 1 - count);
        const int left = index + 1 == count ? line.x : 0;
        canvas.fill({left, line.y, canvas.area().width - left, 1}, {Ink::text, Paper::heading});
        canvas.write(line, lines[index],
                     {message.is_warning ? Ink::warning : Ink::strong, Paper::heading});
    }
}

} // namespace

Rect menu_title_place(int menu) {
    Rect place{0, 0, 0, 1};
    for (int index = 0; index <= menu; ++index) {
        place = {place.right(), 0, static_cast<int>(menu_names[index].size()) + 1, 1};
    }
    ++place.width;
    return place;
}

std::string mode_name(const Session& session) {
    if (!session.transport.playing()) {
        return session.editing ? "EDIT" : "PASSIVE";
    }
    if (const auto state = session.conductor.state();
        state > Conductor::State::playing || state == Conductor::State::waiting) {
        return upper_case(state_name(state));
    }
    return session.recording() ? "PLAY RECORD" : session.editing ? "PLAY EDIT" : "PLAY";
}

void draw_menu_bar(Workspace& workspace, Canvas& canvas) {
    const Session& session = workspace.session;
    const Rect bar = canvas.area().line(0);
    canvas.fill(bar, {Ink::text, Paper::heading});
    const std::size_t songs = session.songs().size();
    const std::string marks =
        fmt::format("{}{}{} ", session.document().changed() ? " *" : "",
                    session.render ? fmt::format(" render {}%", session.render->percent()) : "",
                    songs > 1 ? fmt::format(" ({}/{})", session.song_index() + 1, songs) : "");
    constexpr int least_for_name = 16;
    const int name_end = bar.width - text_width(marks);
    int menus_end = 0;
    for (int menu = 0; menu < std::ssize(menu_names); ++menu) {
        if (const Rect place = menu_title_place(menu);
            place.right() + least_for_name <= bar.width) {
            canvas.write(place.inset(1), menu_names[menu], {Ink::text, Paper::heading});
            canvas.on_click(place,
                            [&workspace, menu] { workspace.open(make_menu(workspace, menu)); });
            menus_end = place.right();
        }
    }
    const Rect place{menus_end + 1, 0, name_end - menus_end - 1, 1};
    canvas.write_right(place, session.current().name(), {Ink::strong, Paper::heading});
    canvas.write({name_end, 0, bar.width, 1}, marks, {Ink::strong, Paper::heading});
    canvas.on_click(place, [&workspace] { workspace.run("song"); });
}

void draw_status(Workspace& workspace, Canvas& canvas) {
    const Session& session = workspace.session;
    const Rect line = canvas.area().line(canvas.area().height - 2);
    canvas.fill(line, {Ink::text, Paper::heading});
    const int start =
        canvas.write(line, " " + mode_name(session) + " ", {Ink::text, mode_paper(session)}) + 1;
    canvas.on_click({0, line.y, start, 1}, [&workspace] { workspace.run("edit-or-stop"); });
    const Rect rest{start, line.y, line.width - start, 1};
    if (workspace.message()) {
        draw_message(canvas, rest, *workspace.message());
    } else {
        const std::string& keys = workspace.pending_keys();
        canvas.write(rest, keys.empty() ? workspace.view().explain() : keys_label(keys) + " ...",
                     {Ink::text, Paper::heading});
    }
    canvas.urgent_lines.push_back(line.y);
    draw_view_hints(workspace, canvas);
}

void draw_key_hints(Canvas& canvas, const std::vector<Choice>& hints) {
    const Rect line = canvas.area().line(canvas.area().height - 1);
    canvas.fill(line, {});
    int x = 1;
    for (const Choice& hint : hints) {
        x = canvas.write_line({x, line.y, line.width - x, 1},
                              {{hint.value, Ink::accent}, {" " + hint.label, Ink::dim}}) +
            2;
    }
}

} // namespace midrow::ui
