#include "../app/desk.hpp"
#include "midrow/ui/workspace.hpp"

#include <set>

namespace midrow::ui {
namespace {

using doctest::Contains;

std::string names_of(const std::vector<Input>& inputs) {
    std::string text;
    for (const Input& input : inputs) {
        text += text.empty() ? "" : " ";
        if (const auto* key = std::get_if<Key>(&input)) {
            text += key->name + (key->action == Key::Action::release ? "^" : "");
        } else if (const auto* mouse = std::get_if<Mouse>(&input)) {
            text +=
                fmt::format("mouse{}@{},{}", static_cast<int>(mouse->action), mouse->x, mouse->y);
        } else {
            text += std::holds_alternative<Paste>(input) ? "<" + std::get<Paste>(input).text + ">"
                                                         : "report";
        }
    }
    return text;
}

TEST_CASE("keys decode the same whole and byte by byte") {
    for (const auto& [bytes, names] : {
             std::pair<std::string, std::string>{"z\xC3\xA9 \r\x7F\x13",
                                                 "z é space enter backspace ctrl-s"},
             {"\x1B[A\x1BOB\x1B[1;2C\x1B[1;5D\x1B[3~\x1B[Z",
              "up down shift-right ctrl-left delete shift-tab"},
             {"\x1B[[A\x1B[[E\x1B[17~\x1B[1~\x1B\t", "f1 f5 f6 home shift-tab"},
             {"\x1BOP\x1B[15~\x1Bq\x1BQ\x1B\x1B[A", "f1 f5 alt-q alt-shift-q esc up"},
             {"\x1B[<0;5;9M\x1B[<32;6;9M\x1B[<0;6;9m\x1B[<65;1;1M\x1B[Mzzz",
              "mouse0@4,8 mouse1@5,8 mouse2@5,8 mouse4@0,0"},
             {"\x1B[200~a\x1B[Ab\x1B[201~c", "<a\x1B[Ab> c"},
             {"\x1B[?0u\x1B[?62c\x1B[122;;122u\x1B[122;1:3u\x1B[59:58;2;58u\x1B[115;69u\x1B[57441;"
              "2u\x1B[27u",
              "report z z^ : ctrl-s esc"},
         }) {
        CHECK(names_of(Decoder().feed(bytes)) == names);
        Decoder decoder;
        std::vector<Input> inputs;
        for (const char byte : bytes) {
            std::ranges::move(decoder.feed({&byte, 1}), std::back_inserter(inputs));
        }
        CHECK(names_of(inputs) == names);
    }
}

TEST_CASE("a lone escape is Esc once nothing follows") {
    Decoder decoder;
    CHECK(decoder.feed("\x1B").empty());
    CHECK(decoder.patience());
    CHECK(names_of(decoder.give_up()) == "esc");
    CHECK_FALSE(decoder.patience());
}

TEST_CASE("in every keymap and layout, whatever has a key has one that the console sends") {
    Session session;
    const Workspace workspace(session);
    const std::vector<Contexts> places{{"edit", "notes", "pattern", "global"},
                                       {"passive", "notes", "pattern", "global"}};
    for (const auto name : bundled_keymaps) {
        for (const auto layout : keyboard_layouts) {
            const Keymap keymap = workspace.load_keymap(std::string(name), std::string(layout));
            std::set<std::string> bound;
            std::set<std::string> reached;
            for (const KeyContext& context : key_contexts) {
                const bool in_pattern = std::ranges::count(places[0], context.name) +
                                            std::ranges::count(places[1], context.name) >
                                        0;
                for (const auto& [line, keys] : keymap.listing(context.name, session.commands)) {
                    bound.insert(line);
                    for (const Contexts& contexts :
                         in_pattern ? places
                                    : std::vector<Contexts>{{context.name, "list", "global"}}) {
                        for (const std::string& key : keys) {
                            const auto* found = keymap.find(contexts, key);
                            if (arrive_everywhere(key) && found != nullptr &&
                                found->command == line) {
                                reached.insert(line);
                            }
                        }
                    }
                }
            }
            for (const std::string& line : bound) {
                // Marking does what `extend` does, and the pattern needs no key to come to itself.
                const bool is_excused = line.starts_with("extend") || line == "view-pattern";
                CHECK_MESSAGE((reached.contains(line) || is_excused), name, " ", layout, ": ",
                              line);
            }
            CHECK(reached.contains("palette"));
            CHECK(reached.contains("command-line"));
        }
    }
}

TEST_CASE("a user's file changes single keys, however they are spelt") {
    const Scratch scratch;
    save_file(scratch.path / "keys.toml",
              "[global]\n\"Ctrl+K\" = \"stop\"\nz = \"undo\"\nF5 = \"\"\n");
    Session session(scratch.folders());
    const Workspace workspace(session);
    const Contexts contexts = workspace.view().contexts();
    CHECK(workspace.keymap.find(contexts, "ctrl-k")->command == "stop");
    CHECK(workspace.keymap.find(contexts, "z")->command == "undo");
    CHECK(workspace.keymap.find(contexts, "f5") == nullptr);
    CHECK(workspace.keymap.find(contexts, "f6")->command == "play-pattern");
}

TEST_CASE("a mistake in a keymap or a theme names its line") {
    const Scratch scratch;
    const std::string path = (scratch.path / "mine.toml").string();
    Session session;
    const Workspace workspace(session);
    for (const char* text :
         {"[global]\nf55 = \"play\"", "[global]\nf5 = \"plya\"", "[global]\nf5 = \"paste twice\"",
          "\n[globe]", "[global]\nf5 = play", "\nbase = \"emacs\"", "\nbase = \"mine.toml\""}) {
        save_file(path, text);
        CHECK_THROWS_WITH(std::ignore = workspace.load_keymap(path, "qwerty"),
                          Contains("mine.toml:2: "));
    }
    for (const char* text :
         {"[ink]\ntext = \"mauve\"", "[ink]\ntxt = \"red\"", "[paper]\nrow = \"1 / 200\""}) {
        save_file(path, text);
        CHECK_THROWS_WITH(Theme{path}, Contains("mine.toml:2: "));
    }
}

TEST_CASE("a theme takes web colours, and a plain colour serves every terminal that has it") {
    const Scratch scratch;
    const std::string path = (scratch.path / "mine.toml").string();
    save_file(path,
              "base = \"Light\"\n[ink]\ntext = \"red\"\ndim = \"#FF8800\"\nfaint = \"#303030\"");
    const Theme theme(path);
    CHECK(theme.look({Ink::text}, Depth::colours_8).foreground == 1);
    CHECK_FALSE(theme.look({Ink::text}, Depth::none).foreground);
    CHECK(theme.look({Ink::dim}, Depth::colours_256).foreground == 208);
    CHECK(theme.look({Ink::faint}, Depth::colours_256).foreground == 236);
    CHECK(theme.look({Ink::dim}, Depth::colours_16) ==
          Theme("light").look({Ink::dim}, Depth::colours_16));
}

TEST_CASE("a stored theme or keymap that is gone gives way, with a warning") {
    const Scratch scratch;
    save_file(scratch.path / "settings.toml", "theme = \"gone.toml\"\nkeymap = \"IT\"\n");
    Session session(scratch.folders());
    Workspace workspace(session);
    workspace.start();
    REQUIRE(workspace.message());
    CHECK(workspace.message()->text.ends_with(
        "settings.toml: there is no theme \"gone.toml\"; using dark"));
    CHECK(workspace.key_for("save") == "F10");
    workspace.run("theme Light");
    CHECK(read_settings(scratch.path / "settings.toml").theme == "light");

    Session other(scratch.folders());
    other.settings.keymap = "emacs";
    CHECK_THROWS_WITH(Workspace{other}, Contains("there is no keymap"));
}

} // namespace
} // namespace midrow::ui
