#include "midrow/song/effect_table.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/editor.hpp"
#include "midrow/ui/workspace.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

std::string code(std::string_view text) {
    std::string escaped;
    for (const char character : text) {
        escaped += character == '|' ? "\\|" : std::string(1, character);
    }
    return text.find('`') == std::string_view::npos ? '`' + escaped + '`' : "`` " + escaped + " ``";
}

std::string key_list(const std::vector<std::string>& keys) {
    std::string text;
    for (const std::string& key : keys) {
        text +=
            (text.empty() ? "" : " ") + code(keys_label(key)) + (arrive_everywhere(key) ? "" : "†");
    }
    return text;
}

std::string key_table(const Workspace& workspace, const KeyContext& context) {
    const CommandTable& commands = workspace.session.commands;
    std::vector<std::string> lines;
    std::map<std::string, std::array<std::string, bundled_keymaps.size()>> keys_of;
    for (std::size_t index = 0; index < bundled_keymaps.size(); ++index) {
        const Keymap keymap = workspace.load_keymap(std::string(bundled_keymaps[index]), "qwerty");
        for (const auto& [line, keys] : keymap.listing(context.name, commands)) {
            if (!keys_of.contains(line) && !line.starts_with("note ")) {
                lines.push_back(line);
            }
            keys_of[line][index] = key_list(keys);
        }
    }
    std::string text = fmt::format("\n## {}: `[{}]`\n\n| Command | {} |\n|---|---|---|---|---|\n",
                                   context.title, context.name, fmt::join(bundled_keymaps, " | "));
    for (const std::string& line : lines) {
        text += fmt::format("| {} | {} |\n", code(line), fmt::join(keys_of[line], " | "));
    }
    return lines.empty() ? "" : text;
}

std::string keys_page(const Workspace& workspace) {
    std::string text =
        "A key marked † does not get through every terminal; the others work on the Linux console "
        "and in\n"
        "tmux. Where two tables bind one key, the narrower wins. [Commands](commands.md) says what "
        "each\ncommand does, and midrow(1) how to bind your own keys.\n\n"
        "## Layouts\n\n| Layout | Notes from C-5 | Notes from C-6 | Note off "
        "|\n|---|---|---|---|\n";
    for (const auto layout : keyboard_layouts) {
        const Keymap keymap = workspace.load_keymap("default", std::string(layout));
        std::array<std::string, 2> rows;
        for (int note = 0; !keymap.key_for({"notes"}, fmt::format("note {}", note)).empty();
             ++note) {
            rows[note < 12 ? 0 : 1] +=
                keymap.key_for({"notes"}, fmt::format("note {}", note)) + ' ';
        }
        text += fmt::format("| {} | {} | {} | {} |\n", layout, code(trim(rows[0])),
                            code(trim(rows[1])), code(keymap.key_for({"notes"}, "note-off")));
    }
    for (const KeyContext& context : key_contexts) {
        text += key_table(workspace, context);
    }
    return text;
}

std::string commands_page(const CommandTable& commands) {
    std::string text = "Keys, menus, the palette, the `:` line and `midrow edit -c` all run these. "
                       "`[X]` may be left out, and\n"
                       "the editor asks for any other argument that is missing. `HEX` is a number "
                       "as the pattern shows it.\n"
                       "A block command with no block works on the cell under the cursor. The last "
                       "three groups need the\n"
                       "screen.\n";
    for (const std::string& group : commands.groups()) {
        text += fmt::format("\n## {}\n\n| Command | What it does |\n|---|---|\n", group);
        for (const Command& command : commands.all()) {
            if (command.group == group) {
                text += fmt::format("| {} | {} |\n", code(trim(command.name + ' ' + command.usage)),
                                    command.help);
            }
        }
    }
    return text;
}

std::string effects_page() {
    std::string text = "The letters are ProTracker's and FastTracker 2's, and digits are hex. On "
                       "MIDI gear a change of pitch\n"
                       "becomes bend over the instrument's range, and one of volume or pan becomes "
                       "a controller.\n";
    for (const auto& [title, table] : {std::pair("Effect columns", effect_table()),
                                       std::pair("Velocity column", volume_effect_table())}) {
        text += fmt::format("\n## {}\n\n| Form | Name | Meaning |\n|---|---|---|\n", title);
        for (const EffectInfo& effect : table) {
            text += fmt::format("| {} | {} | {} |\n", code(effect.form), effect.name, effect.help);
        }
    }
    return text + "\n## Coming from another tracker\n\n"
                  "- `Dxx` takes its row in hex, where ProTracker and FastTracker 2 read decimal.\n"
                  "- Arpeggio, tremor and retrigger count their ticks as ProTracker and Scream "
                  "Tracker 3 do.\n"
                  "- A slide stops at the instrument's bend range, which is usually 2 semitones in "
                  "a MIDI file.\n"
                  "- An opened module keeps its own tracker's ways; see [Modules](modules.md).\n"
                  "- Bend moves a whole channel. For notes that slide alone, give the instrument "
                  "several channels.\n";
}

} // namespace

std::string reference(std::string_view topic) {
    Session session;
    const Workspace workspace(session);
    return fmt::format("# {}{}\n\n<!-- Written by `midrow reference {}`. -->\n\n{}",
                       upper_case(topic.substr(0, 1)), topic.substr(1), topic,
                       topic == "keys"       ? keys_page(workspace)
                       : topic == "commands" ? commands_page(session.commands)
                                             : effects_page());
}

} // namespace midrow::ui
