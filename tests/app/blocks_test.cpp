#include "desk.hpp"

namespace midrow {
namespace {

using doctest::Contains;

const char* const riff = "00 | C-5 01 40\n01 | D-5 .. ..\n";

TEST_CASE("transposing the song leaves drums, even those that inherit their instrument") {
    Desk desk("00 | C-5 01 .. | C-3 03 ..\n01 | OFF | D-3\n");
    CHECK(desk.after("select song;transpose 2") ==
          "00 | D-5 01 .. | C-3 03 ..\n01 | OFF .. .. | D-3 .. ..\n");
    CHECK(desk.after("transpose -1 all") ==
          "00 | C#5 01 .. | B-2 03 ..\n01 | OFF .. .. | C#3 .. ..\n");
}

TEST_CASE("a transposition that would lose a note changes nothing") {
    Desk desk("00 | C-5\n01 | G-A\n");
    CHECK_THROWS(desk.after("select pattern;transpose 1"));
    CHECK_FALSE(desk.document().changed());
}

TEST_CASE("a pattern that plays twice is transposed once") {
    CHECK(Desk("00 | C-5\n").after("order-insert;select song;transpose 2") == "00 | D-5 .. ..\n");
}

TEST_CASE("the four ways to paste") {
    const auto pasted = [](const std::string& mode) {
        return Desk("00 | C-5 01 ..\n04 | --- .. 20\n05 | G-5\n")
            .after("mark;down;copy;row 4;paste " + mode);
    };
    CHECK(pasted("overwrite") == "00 | C-5 01 ..\n04 | C-5 01 ..\n");
    CHECK(pasted("mix") == "00 | C-5 01 ..\n04 | C-5 01 20\n05 | G-5 .. ..\n");
    CHECK(pasted("insert") == "00 | C-5 01 ..\n04 | C-5 01 ..\n06 | --- .. 20\n07 | G-5 .. ..\n");
    CHECK(pasted("flood") == "00 | C-5 01 ..\n04 | C-5 01 ..\n06 | C-5 01 ..\n");
}

TEST_CASE("a field is cut and pasted without its neighbours") {
    CHECK(Desk(riff).after("field velocity;select field;cut;track 2;paste") ==
          "00 | C-5 01 .. | --- .. 40\n01 | D-5 .. ..\n");
}

TEST_CASE("interpolation draws a line through velocities and effects") {
    CHECK(Desk("00 | C-5 .. 00 Z10\n02 | --- .. 40 Z20\n").after("mark;down 2;interpolate") ==
          "00 | C-5 .. 00 Z10\n01 | --- .. 20 Z18\n02 | --- .. 40 Z20\n");
}

TEST_CASE("velocity is scaled from the instrument's where a note has none") {
    CHECK(Desk(riff).after("select track;scale-velocity 50%") ==
          "00 | C-5 01 20\n01 | D-5 .. 32\n");
}

TEST_CASE("set-instrument reaches every note") {
    CHECK(Desk(riff).after("select track;set-instrument 2") == "00 | C-5 02 40\n01 | D-5 02 ..\n");
}

TEST_CASE("quantising takes a note to the nearest row") {
    CHECK(Desk("00 | C-5 .. .. .. 20\n02 | D-5 .. .. .. E0\n").after("select track;quantise") ==
          "00 | C-5 .. ..\n03 | D-5 .. ..\n");
}

TEST_CASE("humanising stays within its bounds, and keeps the notes") {
    Desk desk("00 | C-5 01 40\n01 | C-5 01 40\n02 | C-5 01 40\n03 | C-5 01 40\n");
    desk.after("select track;humanise 8 16");
    CHECK(desk.document().changed());
    for (int row = 0; row < 4; ++row) {
        const Cell& cell = desk.document().pattern().cell(row, 0);
        CHECK(cell.note == 60);
        CHECK(std::abs(cell.velocity.value - 0x40) <= 8);
        CHECK(cell.delay.value_or(0) <= 16);
    }
}

TEST_CASE("reverse, double and halve") {
    CHECK(Desk("00 | C-5 02\n01 | D-5\n").after("mark;down;reverse") ==
          "00 | D-5 02 ..\n01 | C-5 02 ..\n");
    Desk desk(riff);
    CHECK(desk.after("select pattern;double") == "00 | C-5 01 40\n02 | D-5 .. ..\n");
    CHECK(desk.document().pattern().rows() == 16);
    CHECK(desk.after("select pattern;halve") == riff + std::string());
}

TEST_CASE("rows and tracks are inserted and deleted, with a warning for lost notes") {
    Desk desk("00 | C-5 | E-5\n07 | G-5\n");
    CHECK(desk.after("row-insert") == "00 | --- .. .. | E-5 .. ..\n01 | C-5 .. ..\n");
    CHECK(desk.said() == "row-insert removed 1 note; undo brings it back");
    CHECK(desk.after("row-delete all") == "00 | C-5 .. ..\n");
    CHECK(desk.after("track-name Lead;track-insert") == "00 | --- .. .. | C-5 .. ..\n");
    CHECK(desk.song().track(1).name == "Lead");
    CHECK(desk.after("track-delete") == "00 | C-5 .. ..\n");
}

TEST_CASE("the last pattern, order, instrument and port stay") {
    Session session;
    for (const char* line :
         {"pattern-delete", "order-delete", "instrument-delete", "port-delete"}) {
        CHECK_THROWS_WITH(session.run(line), Contains("the last"));
    }
}

TEST_CASE("a clone is a pattern of its own, and jumps follow their order") {
    Desk desk("00 | C-5 .. .. B01\n");
    desk.after("pattern-new;order 0;pattern-clone;pattern-name It's B;cell E-5");
    CHECK(desk.song().orders == std::vector{0, 2, 1});
    CHECK(desk.document().pattern().name == "It's B");
    CHECK(desk.after("order 0") == "00 | C-5 .. .. B02\n");
}

TEST_CASE("deleting an instrument that plays asks first, and renumbers the others") {
    Desk desk("00 | C-5 01 .. | E-5 02 ..\n");
    desk.answer([&] { desk.run("instrument-delete"); }, "y");
    CHECK(desk.rows() == "00 | OFF .. .. | E-5 01 ..\n");
}

TEST_CASE("find goes round the song, and replace keeps what ? covers") {
    Desk desk("01 | C-5 01 .. A04\n05 | C-4 02 .. A08\n");
    desk.after("row 3;find note C-?");
    CHECK(desk.cursor().row == 5);
    desk.after("find-next");
    CHECK(desk.cursor().row == 1);
    CHECK(desk.after("replace note C-? D-?;replace effect A?? H??;replace instrument 2 3") ==
          "01 | D-5 01 .. H04\n05 | D-4 03 .. H08\n");
    CHECK_THROWS_WITH(desk.run("find note F#2"), "no cell matches");
}

TEST_CASE("a block brings its instruments into another song") {
    Desk desk("00 | C-3 03 ..\n");
    CHECK(desk.after("copy;new;paste") == "00 | C-3 02 ..\n");
    CHECK(desk.song().instruments.back().channel == 9);
    CHECK(desk.songs().size() == 2);
}

TEST_CASE("copied text pastes back as the same cells, and so does OpenMPT's") {
    Desk desk("00 | C-5 01 40 20 80 01.80 A04 Z7F | OFF\n");
    const std::string before = desk.after("select pattern;cut;undo");
    desk.after("select pattern;clear");
    paste_text(desk, clip_text(*desk.clip));
    CHECK(desk.rows() == before);

    Desk other;
    paste_text(other,
               "ModPlug Tracker  IT\r\n|C-501v64D04|===........\r\n|E-5.....H42|...........\r\n");
    CHECK(other.rows() == "00 | C-5 01 7F A04 | OFF .. ..\n01 | E-5 .. .. 442\n");
    CHECK_THROWS_WITH(paste_text(other, "rm -rf /"), Contains("nothing was pasted"));
}

TEST_CASE("OpenMPT's text leaves the columns that were outside its block") {
    Desk desk("00 | C-5 01 40 A01 | D-5 02 41 A02\n");
    paste_text(desk, "ModPlug Tracker  XM\r\n|        437|E-5        \r\n");
    CHECK(desk.rows() == "00 | C-5 01 40 437 | E-5 02 41 A02\n");
    paste_text(desk, "ModPlug Tracker  XM\r\n|...........|     v64   \r\n");
    CHECK(desk.rows() == "00 | --- .. .. | E-5 02 7F A02\n");
}

TEST_CASE("every edit undoes to the start and redoes to the end") {
    Desk desk(riff);
    const Song start = desk.song();
    desk.after("select song;transpose 3;select none;pattern-clone;pattern-rows "
               "3;track-insert;mute;bpm 99.5;"
               "instrument-new;instrument-program 34;port-add;event-add 01.00 control 2:1 7 "
               "9;title T;note 4;order-move up");
    const Song end = desk.song();
    while (desk.document().undo()) {
    }
    CHECK(desk.song() == start);
    CHECK_FALSE(desk.document().changed());
    while (desk.document().redo()) {
    }
    CHECK(desk.song() == end);
    CHECK(read_song(write_song(end, FileFormat::midrow), "saved").song == end);
}

TEST_CASE("events are added, changed and deleted, and bad ones are refused") {
    Desk desk;
    CHECK(
        desk.after(
            "event-add 02.00 tempo 90;event-add 01.00 bend 1:1 100;event-edit 03.00 bend 1:1 5") ==
        "02.00 tempo 90\n03.00 bend 1:1 5\n");
    CHECK(desk.after("event-delete") == "02.00 tempo 90\n");
    CHECK_THROWS_WITH(desk.run("event-add 08.00 tempo 90"), "the latest time here is 07.FF");
    CHECK_THROWS_WITH(desk.run("event-add 00.00 bend 2:1 0"), "the song has only 1 port");
}

TEST_CASE("a wrong command line says what is right") {
    Desk desk;
    CHECK_THROWS_WITH(desk.run("transpse 2"), Contains("did you mean transpose?"));
    CHECK_THROWS_WITH(desk.run("paste twice"), Contains("use overwrite, insert, mix, flood"));
    CHECK_THROWS_WITH(desk.run("undo 2"), Contains("too many arguments"));
    CHECK_THROWS_AS(desk.run("bpm"), MissingArguments);
    CHECK_THROWS_WITH(desk.run("bpm 1000"), Contains("999"));
}

TEST_CASE("a block that was left behind is not what clear clears") {
    const std::string cells = "00 | C-5 01 ..\n01 | D-5 01 ..\n";
    CHECK(Desk(cells + "04 | E-5\n").after("mark;down;mark;row 4;clear") == cells);
    CHECK(Desk(cells).after("select song;row 4;note 0;up;clear") == cells);
    CHECK(Desk(cells).after("select song;row 4;field pan;digit 1;clear") == cells);

    Desk desk(cells);
    CHECK(desk.after("select song;clear").empty());
    CHECK(desk.said() == "clear removed 2 notes; undo brings them back");
}

} // namespace
} // namespace midrow
