#include "midrow/song/effect_table.hpp"
#include "midrow/song/text.hpp"
#include "views.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

class Text {
public:
    explicit Text(int width) : width_(width) {}

    void heading(std::string_view title) {
        if (!lines.empty()) {
            lines.emplace_back();
        }
        lines.push_back({{std::string(title), Ink::strong}});
    }

    /// Leading spans, and then text that wraps under itself.
    void entry(Line lead, std::string_view text, Ink ink = Ink::text) {
        int indent = 0;
        for (const Span& span : lead) {
            indent += span.width;
        }
        if (!lead.empty() && text_width(lead[0].text) >= lead[0].width) {
            lines.push_back({{lead[0].text, lead[0].ink}});
            lead[0].text.clear();
        }
        for (std::string& piece : wrap(text, std::max(width_ - indent, 20))) {
            lead.push_back({std::move(piece), ink});
            lines.push_back(std::exchange(lead, {{"", Ink::text, indent}}));
        }
    }

    std::vector<Line> lines;

private:
    int width_;
};

void write_start(const Workspace& workspace, Text& text) {
    const auto key = [&](std::string_view command) {
        const std::string label = workspace.keymap.key_for({"notes", "pattern", "global"}, command);
        return label.empty() ? ":" + std::string(command) : label;
    };
    const auto step = [&](const std::string& keys, std::string_view what) {
        text.entry({{keys, Ink::accent, 17}}, what);
    };
    text.entry({}, "Time runs down the screen, a row at a time. Each column is a track, which "
                   "plays one note at once. "
                   "A new pattern is four bars of sixteen rows.");
    text.lines.emplace_back();
    std::ranges::move(keyboard_picture(workspace), std::back_inserter(text.lines));
    text.lines.emplace_back();
    step(key("edit-or-stop"), "Edit mode on or off. When it is off, the keys only sound.");
    step("Arrows, " + key("track next"), "Move; the next track.");
    step(key("note-off") + ", " + key("clear"), "End a note; clear a cell.");
    step(key("octave down") + " " + key("octave up") + ", " + key("step down") + " " +
             key("step up"),
         "The octave; the rows to move after each note.");
    step(key("instrument-program") + ", " + key("view-instruments"),
         "Choose the sound; add instruments and drums.");
    step(key("play-pattern") + ", " + key("play") + ", " + key("stop"),
         "Loop the pattern; play the song; stop.");
    step(key("pattern-new") + ", " + key("view-orders"),
         "Add a pattern; arrange them in the order list.");
    step(key("undo") + ", " + key("save"), "Undo; save.");
    step(key("palette") + ", " + key("menu"), "Find any command; the menus.");
    step(key("quit"), "Quit.");
}

void write_keys(const Workspace& workspace, Text& text) {
    const CommandTable& commands = workspace.session.commands;
    for (const KeyContext& context : key_contexts) {
        const auto listing = workspace.keymap.listing(context.name, commands);
        if (!listing.empty()) {
            text.heading(context.title);
        }
        if (context.name == "notes") {
            std::ranges::move(keyboard_picture(workspace), std::back_inserter(text.lines));
        }
        for (auto [line, keys] : listing) {
            std::ranges::transform(keys, keys.begin(), keys_label);
            if (!line.starts_with("note ")) {
                text.entry({{fmt::format("{}", fmt::join(keys, ", ")), Ink::accent, 13},
                            {line, Ink::text, 21}},
                           commands.find(line)->help, Ink::dim);
            }
        }
    }
}

void write_commands(const CommandTable& commands, Text& text) {
    for (const std::string& group : commands.groups()) {
        text.heading(group);
        for (const Command& command : commands.all()) {
            if (command.group == group) {
                text.entry(
                    {{std::string(trim(command.name + ' ' + command.usage)), Ink::accent, 28}},
                    command.help);
            }
        }
    }
}

void write_effects(Text& text) {
    for (const auto& [title, table] :
         {std::pair("In the effect columns; digits are hex", effect_table()),
          std::pair("In the velocity column", volume_effect_table())}) {
        text.heading(title);
        for (const EffectInfo& effect : table) {
            text.entry({{std::string(effect.form), Ink::effect, 5},
                        {std::string(effect.name), Ink::text, 26}},
                       effect.help, Ink::dim);
        }
    }
}

void write_about(Text& text) {
    text.heading("Midrow " MIDROW_VERSION);
    text.entry(
        {},
        "A music tracker for the terminal. The name is the middle row: the one that is playing.");
    text.heading("Licence");
    text.entry({}, "Free software under the GNU General Public License, version 3 or later, with "
                   "no warranty.");
    text.heading("Manual");
    text.entry(
        {},
        "midrow(1) covers the command line, settings and keymaps, and midrow(5) the song file.");
}

} // namespace

std::vector<Line> keyboard_picture(const Workspace& workspace) {
    constexpr std::array<int, 7> white_notes{0, 2, 4, 5, 7, 9, 11};
    const auto key = [&](int note) {
        return workspace.keymap.key_for({"notes"}, fmt::format("note {}", note));
    };
    std::vector<Line> lines{{{"", Ink::text, 2}}, {}, {}};
    for (const int octave : {0, 1}) {
        for (std::size_t index = 0; index < white_notes.size(); ++index) {
            const int note = octave * 12 + white_notes[index];
            const int width = index + 1 == white_notes.size() ? 7 : 4;
            lines[0].push_back({index == 2 || index == 6 ? "" : key(note + 1), Ink::accent, width});
            lines[1].push_back({key(note), Ink::accent, width});
            lines[2].push_back({std::string(1, "CDEFGAB"[index]), Ink::dim, width});
        }
    }
    return lines;
}

std::vector<Line> help_text(const Workspace& workspace, std::string_view page, int width) {
    Text text(width);
    if (page == "start") {
        write_start(workspace, text);
    } else if (page == "keys") {
        write_keys(workspace, text);
    } else if (page == "commands") {
        write_commands(workspace.session.commands, text);
    } else if (page == "effects") {
        write_effects(text);
    } else if (page == "messages") {
        text.heading("What the status line has said, newest first");
        for (const Notice& notice : workspace.messages()) {
            text.entry({}, notice.text, notice.is_warning ? Ink::warning : Ink::text);
        }
    } else {
        write_about(text);
    }
    return std::move(text.lines);
}

} // namespace midrow::ui
