#include "midrow/song/text.hpp"
#include "screen_commands.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

void add_flag(Session& session, const std::string& name, const std::string& help,
              bool Settings::*member) {
    std::string key = name;
    std::ranges::replace(key, '-', '_');
    session.commands.add_flag(
        name, help, [&session, member] { return session.settings.*member; },
        [&session, key, member](bool on) {
            session.settings.*member = on;
            session.remember(key, on ? "true" : "false");
        });
}

/// `load` throws if the value is no use, and then nothing is stored.
Command& add_name(Session& session, const std::string& name, const std::string& help,
                  std::span<const std::string_view> bundled, std::string Settings::*member,
                  const std::function<void(const std::string&)>& load) {
    const std::vector<std::string> words(bundled.begin(), bundled.end());
    return session.commands.add_word(
        name, help, words, [&session, member] { return session.settings.*member; },
        [&session, name, words, member, load](const std::string& word) {
            load(word);
            session.settings.*member = std::ranges::count(words, lower_case(word)) > 0
                                           ? lower_case(word)
                                           : true_path(expand_home(word)).string();
            session.remember(name, quote(session.settings.*member));
        });
}

void set_columns(Session& session, Fields shown, Fields hidden) {
    session.settings.shown_columns = shown;
    session.settings.hidden_columns = hidden;
    session.remember("shown_columns", quote(field_names(shown, " ")));
    session.remember("hidden_columns", quote(field_names(hidden, " ")));
    Cursor cursor = session.cursor();
    cursor.field = hidden.has(cursor.field) ? Field::note : cursor.field;
    session.move_to(cursor);
}

void add_column_commands(Session& session) {
    Fields optional = Fields::all();
    optional.set(Field::note, false);
    const Settings& settings = session.settings;
    session.commands.add_word(
        "columns", "Show the fields that a track uses, all of them, or notes alone",
        {"used", "all", "notes"},
        [&settings, optional] {
            return settings.shown_columns == optional    ? "all"
                   : settings.hidden_columns == optional ? "notes"
                                                         : "used";
        },
        [&session, optional](const std::string& word) {
            set_columns(session, word == "all" ? optional : Fields(),
                        word == "notes" ? optional : Fields());
        });
    session.commands.add("column", field_names(optional, "|") + " show|hide|used",
                         "Always show one field, hide it, or show it where it is used",
                         [&session, &settings](const Arguments& words) {
                             Fields shown = settings.shown_columns;
                             Fields hidden = settings.hidden_columns;
                             shown.set(parse_field_name(words[0]), words[1] == "show");
                             hidden.set(parse_field_name(words[0]), words[1] == "hide");
                             set_columns(session, shown, hidden);
                         });
}

} // namespace

void add_setting_commands(Workspace& workspace) {
    Session& session = workspace.session;
    session.commands.begin_group("Settings");
    add_name(session, "keymap", "Choose the keys of another program, or a file of your own",
             bundled_keymaps, &Settings::keymap,
             [&workspace](const std::string& name) {
                 workspace.keymap = workspace.load_keymap(name, workspace.session.settings.layout);
             })
        .usage += "|PATH";
    add_name(session, "layout", "Say which keyboard you have, so that the notes lie as on a piano",
             keyboard_layouts, &Settings::layout, [&workspace](const std::string& name) {
                 workspace.keymap = workspace.load_keymap(workspace.session.settings.keymap, name);
             });
    add_name(session, "theme", "Choose the colours", bundled_themes, &Settings::theme,
             [&workspace](const std::string& name) { workspace.theme = Theme(name); })
        .usage += "|PATH";
    session.commands
        .add_text(
            "general-midi-font",
            "Choose the SoundFont that plays General MIDI; \"\" for the system's",
            [&session] { return session.settings.soundfont; },
            [&session](const std::string& name) {
                const auto path =
                    name.empty()
                        ? ""
                        : std::filesystem::absolute(find_font("", {expand_home(name).string()}));
                if (!path.empty()) {
                    std::ignore = session.presets_of(path);
                }
                session.settings.soundfont = path.string();
                session.remember("soundfont", quote(path.string()));
                if (Engine* engine = session.transport.engine()) {
                    engine->set_soundfont(path.string());
                }
            })
        .choices = font_choices;
    add_column_commands(session);
    add_flag(session, "ascii", "Draw with ASCII characters only", &Settings::ascii);
    add_flag(session, "mouse", "Take the mouse, or leave it to the terminal", &Settings::mouse);
    add_flag(session, "screen-reader", "Speak in plain lines, with no drawing",
             &Settings::screen_reader);
}

} // namespace midrow::ui
