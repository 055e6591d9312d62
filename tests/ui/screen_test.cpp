#include "../app/desk.hpp"
#include "features.hpp"
#include "midrow/ui/link.hpp"
#include "midrow/ui/sequences.hpp"
#include "midrow/ui/workspace.hpp"

#include <clocale>
#include <random>
#include <set>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

/// The editor with bytes in and text out.
struct Bench {
    explicit Bench(std::string_view cells = "", Folders folders = {})
        : desk(cells, std::move(folders)), workspace(desk) {
        REQUIRE(std::setlocale(LC_CTYPE, "C.UTF-8") != nullptr);
    }

    Bench& type(std::string_view bytes) {
        Decoder decoder;
        for (const auto& inputs : {decoder.feed(bytes), decoder.give_up()}) {
            for (const Input& input : inputs) {
                workspace.handle(input);
            }
        }
        return *this;
    }

    std::string screen(int width = 80, int height = 24, bool ascii = false) {
        const Canvas& canvas = workspace.draw(width, height, ascii);
        std::string text;
        for (int y = 0; y < height; ++y) {
            text += canvas.text_of_row(y) + '\n';
        }
        return text;
    }

    bool shows(std::string_view text) { return screen().find(text) != std::string::npos; }

    Desk desk;
    Workspace workspace;
};

TEST_CASE("each layout plays the same notes from the same places") {
    for (const auto& [layout, keys] : {std::pair("qwerty", "zsq2w3e"),
                                       {"qwertz", "ysq2w3e"},
                                       {"azerty", "wsaéz\"e"},
                                       {"dvorak", ";o'2,3."},
                                       {"colemak", "zrq2w3f"}}) {
        Bench bench;
        bench.workspace.run(fmt::format("layout {}", layout));
        CHECK(bench.type(keys).desk.rows() ==
              "00 | C-5 01 ..\n01 | C#5 01 ..\n02 | C-6 01 ..\n03 | C#6 01 ..\n"
              "04 | D-6 01 ..\n05 | D#6 01 ..\n06 | E-6 01 ..\n");
    }
}

TEST_CASE("on QWERTZ, Ctrl-Z still undoes") {
    CHECK(Bench().type(":layout qwertz\ryxcv\x1A").desk.rows() ==
          "00 | C-5 01 ..\n01 | D-5 01 ..\n02 | E-5 01 ..\n");
}

TEST_CASE("vi keys move, yank and put") {
    Bench bench("00 | C-5\n");
    CHECK(bench.type(":keymap vi\r\x1B").type("vjyGpggix").desk.rows() ==
          "00 | D-5 01 ..\n07 | C-5 .. ..\n");
}

TEST_CASE("the middle row holds still while the rows move") {
    Bench bench;
    for (int row = 0; row < 8; ++row) {
        CHECK(bench.workspace.draw(80, 24, false)
                  .text_of_row(14)
                  .starts_with(fmt::format(" {:02X}│", row)));
        bench.type("\x1B[B");
    }
}

TEST_CASE("unused columns hide, and the status line explains the field") {
    Bench bench("00 | C-5 01 .. 437 | C-3 03 .. .. 80\n");
    CHECK(bench.shows("│C-5 01 .. 437│C-3 03 .. 80 ...│"));
    CHECK(bench.type(":field effect1\r").shows("437 Vibrato"));
    CHECK(bench.type("\t").shows("Bass Drum"));
    CHECK(bench.type(":column velocity hide\r").shows("│C-5 01 437│"));
    CHECK(bench.type(":columns all\r").shows("│C-5 01 .. .. .. ..... 437 ...│"));
}

TEST_CASE("the palette finds every command and shows its key") {
    Bench bench;
    for (const Command& command : bench.desk.commands.all()) {
        bench.type("\x10" + command.name);
        bench.desk.settings.screen_reader = true;
        CHECK(bench.workspace.take_speech().back().starts_with("Commands: " + command.name + ' '));
        bench.type("\x1B");
    }
    CHECK(bench.type("\x10ptclon").shows("Alt-D"));
    CHECK(bench.type("\r").desk.song().patterns.size() == 2);
    CHECK(bench
              .type("\x10"
                    "bpm 90\r")
              .desk.song()
              .bpm == 90);
}

TEST_CASE("the palette takes words in any order, and American spelling") {
    for (const auto& [typed, command] : {std::pair("delete track", "track-delete"),
                                         {"new pattern", "pattern-new"},
                                         {"track delete", "track-delete"},
                                         {"track 2", "track 2"},
                                         {"track-name N", "track-name N"},
                                         {"quantize", "quantise"},
                                         {"humaniz", "humanise"},
                                         {"track color", "track-colour"}}) {
        Bench bench;
        bench.type(std::string("\x10") + typed);
        CHECK(bench.workspace.take_speech().back().starts_with(
            fmt::format("Commands: {} ", command)));
    }
}

TEST_CASE("the command line completes and remembers") {
    Bench bench("00 | C-5\n");
    CHECK(bench.type(":sele\tso\t\r:transp\t2\r").desk.rows() == "00 | D-5 .. ..\n");
    CHECK(bench.type(":\x1B[A\r").desk.rows() == "00 | E-5 .. ..\n");
}

TEST_CASE("menus, forms and lists change the song") {
    Bench bench;
    CHECK(bench.type("\x1Bm\x1B[C\x1B[C\x1B[Cb\r140\r").desk.song().bpm == 140);
    CHECK(bench.type("\x1BOS\t\rfretless\r").desk.document().instrument().program == 35);
    CHECK(bench.shows("Fretless"));
    CHECK(bench.type("z").desk.rows().empty());
    CHECK(bench.type("\x1BORnr").desk.song().orders == std::vector{0, 1, 1});
    CHECK(bench.type("\x1Bxs\x1B[D").shows("solo"));
    CHECK(bench.desk.song().track(0).volume == 126);
    CHECK(bench.desk.song().track(1).mute);
}

TEST_CASE("the mouse places the cursor, drags a block and scrolls") {
    Bench bench;
    bench.screen();
    bench.type("\x1B[<0;5;16M");
    CHECK(bench.desk.cursor().row == 1);
    bench.screen();
    bench.type("\x1B[<32;20;18M\x1B[<0;20;18m");
    CHECK(bench.desk.document().selection() == Block{0, 1, 3, 0, 1});
    CHECK(bench.type("\x1B[<65;1;1M").desk.cursor().row == 6);
}

TEST_CASE("recent files that are gone drop out of the browser") {
    const Scratch scratch;
    Bench bench("", scratch.folders());
    bench.type(":save-as " + (scratch.path / "first").string() + "\r:save-as " +
               (scratch.path / "second").string() + "\r");
    std::filesystem::remove(scratch.path / "first.midrow");
    CHECK(bench.type("\x0F").shows("second.midrow  "));
    CHECK_FALSE(bench.shows("first.midrow"));
}

TEST_CASE("wide characters keep the columns, and controls are shown") {
    Bench bench;
    bench.desk.after("track-name ピアノピアノピアノ;instrument-name é漢");
    bench.desk.run(R"(title "a\u001B]0;b\u009B")");
    CHECK(bench.shows("a^[]0;b\uFFFD"));
    for (const bool ascii : {false, true}) {
        const std::string screen = bench.screen(80, 24, ascii);
        for (const auto line : split(std::string_view(screen).substr(0, screen.size() - 1), '\n')) {
            CHECK(text_width(line) == 80);
        }
        CHECK(std::ranges::all_of(screen, [](char byte) { return byte > 0; }) == ascii);
    }
}

TEST_CASE("any keys at any size leave a song that saves and undoes") {
    const std::vector<std::string> keys{"\x1B[A",
                                        "\x1B[B",
                                        "\x1B[C",
                                        "\x1B[D",
                                        "\t",
                                        "\r",
                                        "\x1B",
                                        "\x1B[3~",
                                        "\x1B[2~",
                                        "\x7F",
                                        "\x1B[6~",
                                        "\x1BOP",
                                        "\x1BOQ",
                                        "\x1BOR",
                                        "\x1BOS",
                                        "\x1B[24~",
                                        "\x1Bx",
                                        "\x1Br",
                                        "\033e",
                                        "\033b",
                                        "\x1Bn",
                                        "\033d",
                                        "\x1Bl",
                                        "\x1Bw",
                                        "\x1Bi",
                                        "\x1Bq",
                                        "\x01",
                                        "\x03",
                                        "\x16",
                                        "\x18",
                                        "\x1A",
                                        "\x19",
                                        "z",
                                        "1",
                                        "4",
                                        "a",
                                        "u",
                                        "+",
                                        ">",
                                        "\x1B[<0;9;9M",
                                        "\x1B[<32;30;20M",
                                        "\x1B[<0;3;3m",
                                        "\x1B[<64;1;1M",
                                        "\033c",
                                        "/"};
    // The keys may save a file under any name.
    const Scratch scratch;
    const auto folder = std::filesystem::current_path();
    std::filesystem::current_path(scratch.path);
    // NOLINTNEXTLINE(cert-msc51-cpp): the same run each time.
    std::mt19937 random(1);
    Bench bench("00 | C-5 01 40\n");
    const Song start = bench.desk.song();
    for (int press = 0; press < 1500; ++press) {
        bench.type(keys[random() % keys.size()]);
        bench.workspace.slow_link = press % 7 == 0;
        bench.workspace.draw(static_cast<int>(1 + random() % 90),
                             static_cast<int>(1 + random() % 26), false);
    }
    std::filesystem::current_path(folder);
    CHECK(read_song(write_song(bench.desk.song(), FileFormat::midrow), "saved").song ==
          bench.desk.song());
    CHECK(bench.desk.document().changes() > 10);
    while (bench.desk.document().undo()) {
    }
    CHECK(bench.desk.song() == start);
}

TEST_CASE("in each theme and depth, text differs from its ground and the cursor from its row") {
    for (const auto name : bundled_themes) {
        const Theme theme{std::string(name)};
        for (const Depth depth :
             {Depth::colours_256, Depth::colours_16, Depth::colours_8, Depth::none}) {
            for (int index = 0; index < ink_count * paper_count; ++index) {
                const Look look = theme.look(
                    {static_cast<Ink>(index % ink_count), static_cast<Paper>(index / ink_count)},
                    depth);
                CHECK((depth == Depth::none ? !look.foreground && !look.background
                                            : look.foreground != look.background));
            }
            const auto look = [&](Paper paper) { return theme.look({Ink::text, paper}, depth); };
            for (const Paper row : {Paper::row, Paper::edit_row, Paper::selection, Paper::chosen}) {
                CHECK(look(row) != look(Paper::cursor));
                CHECK(look(row) != look(Paper::plain));
            }
        }
    }
}

TEST_CASE("a link is slow by the gaps between answers, not by their delay") {
    const auto after_a_frame = [](Instant delay, Instant gap) {
        Link link(0);
        std::ignore = link.stamp(std::string(476, 'x'), 10s);
        link.acknowledge(10s + delay);
        link.acknowledge(10s + delay + gap);
        return link;
    };
    CHECK_FALSE(after_a_frame(900ms, 1ms).slow());
    Link link = after_a_frame(1ms, 500ms);
    CHECK(link.slow());
    CHECK(link.ready_at() == 0s);
    std::ignore = link.stamp(std::string(96, 'x'), 11s);
    CHECK(link.ready_at() > 12s);
    CHECK(Link(9600).slow());
}

TEST_CASE("sequences are tidied without changing the picture") {
    CHECK(tidy_sequences("\x1B[38;5;1m\x1B[48;5;2ma\x1B[38;5;3m\x1B[48;5;2mb\x1B[m\x1B[48;5;2m") ==
          "\x1B[38;5;1m\x1B[48;5;2ma\x1B[38;5;3mb\x1B[m\x1B[48;5;2m");
    CHECK(tidy_sequences("-\x1B[3b\x1B[2S\x1B[2T\x1B[5;1H") == "----\n\n\x1BM\x1BM\x1B[5;1H");
}

TEST_CASE("the voice page draws the sound that its form changes") {
    if (test::lacks_fluidsynth()) {
        return;
    }
    Bench bench;
    bench.type("\x1B"
               "f");
    CHECK(bench.shows("plays on MIDI gear"));
    const auto picture = [&](const std::string& command) {
        bench.workspace.run(command);
        const std::string screen = bench.screen();
        return screen.substr(0, screen.find("Parts"));
    };
    const std::set pictures{picture("chip-wave saw"), picture("chip-wave sine"),
                            picture("chip-attack 900"), picture("soundfont-preset 0:1"),
                            picture("soundfont-preset 0:74")};
    CHECK(pictures.size() == 5);
    CHECK(bench.shows("Flute"));
    CHECK(picture("instrument-voice sampler").find("no sample yet") != std::string::npos);
}

TEST_CASE("cells do not change out of sight") {
    Bench bench;
    bench.workspace.run("view-instruments");
    bench.desk.input.receive({.message = midi::note_on(0, 60, 90)});
    bench.desk.input.receive({.message = midi::note_off(0, 60)});
    CHECK(bench.desk.rows().empty());
    CHECK(bench.desk.cursor().row == 0);
    CHECK(bench.type("\x1B[200~00 | E-5 01\x1B[201~").shows("│E-5 01"));
}

TEST_CASE("a key that a field does not take says so") {
    CHECK(Bench().type("\x1B[Cz").shows("\"z\" cannot go here in the instrument field"));
    CHECK(Bench().type(":field velocity\r9").shows("\"9\" cannot go here in the velocity field"));
    CHECK_FALSE(Bench().type("a").shows("cannot go"));
}

} // namespace
} // namespace midrow::ui
