#include "desk.hpp"

namespace midrow {
namespace {

using namespace std::chrono_literals;

TEST_CASE("typing moves by the step, and passive mode writes nothing") {
    CHECK(Desk().after("step 2;note 0;octave 4;note 13;note-off;edit off;note 0") ==
          "00 | C-5 01 ..\n02 | C#5 01 ..\n04 | OFF .. ..\n");
}

TEST_CASE("every field takes digits") {
    Desk desk;
    desk.run("step 0");
    for (const auto& [field, digits] : {std::pair("instrument", "02"),
                                        {"velocity", "7f"},
                                        {"pan", "20"},
                                        {"delay", "c0"},
                                        {"length", "0180"},
                                        {"effect1", "a04"},
                                        {"effect2", "z7f"}}) {
        desk.run(fmt::format("field {}", field));
        for (const char digit : std::string_view(digits)) {
            desk.run(fmt::format("digit {}", digit));
        }
    }
    CHECK(desk.rows() == "00 | --- 02 7F 20 C0 01.80 A04 Z7F\n");
    CHECK(desk.after("field pan;clear") == "00 | --- 02 7F .. C0 01.80 A04 Z7F\n");
    CHECK(desk.after("field note;clear").empty());
}

TEST_CASE("undo of a note on the last row changes only that pattern, and goes back to it") {
    Desk desk;
    desk.after("pattern-new;cell E-5;order 0;row last;note 0");
    CHECK(desk.cursor().position() == Position{1, 0});
    CHECK(desk.after("undo").empty());
    CHECK(desk.cursor().position() == Position{0, 7});
    CHECK(desk.after("order 1") == "00 | E-5 .. ..\n");
}

TEST_CASE("a chord spreads over tracks, widens the pattern and is one undo step") {
    Desk desk;
    CHECK(desk.after("chord minor;note 0") == "00 | C-5 01 .. | D#5 01 .. | G-5 01 ..\n");
    CHECK(desk.cursor().row == 1);
    CHECK(desk.after("undo").empty());
    CHECK(desk.after("chord free;note 0;note 5;hear;note 2") ==
          "00 | C-5 01 .. | F-5 01 ..\n01 | D-5 01 ..\n");
}

TEST_CASE("MIDI keys that are down together are one step, with their velocities") {
    Desk desk;
    for (const auto message :
         {midi::note_on(0, 60, 90), midi::note_on(0, 64, 80), midi::note_off(0, 60),
          midi::note_on(0, 64, 0), midi::note_on(0, 67, 70), midi::note_off(0, 67)}) {
        desk.input.receive({.message = message});
    }
    CHECK(desk.rows() == "00 | C-5 01 5A | E-5 01 50\n01 | G-5 01 46\n");
    CHECK(desk.cursor().row == 2);
}

/// Rows of 256 ms from one second on, so that a millisecond is a step.
struct Studio : Desk {
    explicit Studio(int grid, std::string_view cells = "")
        : Desk(cells), take(document(), transport, grid, 1) {}

    Instant at(int step) {
        for (; rows_begun * steps_per_row <= step; ++rows_begun) {
            transport.note_row({.position = {0, rows_begun % 8},
                                .start = 1s + rows_begun * 256ms,
                                .length = 256ms});
            take.settle();
        }
        return 1s + step * 1ms;
    }
    void down(int key, int step) { take.press({key, 100, at(step), key}); }
    void up(int key, int step) { take.release(key, at(step)); }

    Take take;
    int rows_begun = 0;
};

TEST_CASE("a take keeps exact delays and lengths, spreads chords and undoes as one") {
    Studio studio(0);
    studio.down(60, 0x110);
    studio.down(64, 0x220);
    studio.take.add_event({studio.at(0x280), midi::control(5, 64, 127)});
    studio.up(60, 0x310);
    studio.up(64, 0x330);
    studio.down(67, 0x400);
    studio.take.finish(studio.at(0x480));
    CHECK(studio.rows() == "01 | C-5 01 64 .. 10 02.00\n"
                           "02 | --- .. .. | E-5 01 64 .. 20 01.10\n"
                           "04 | G-5 01 64 00.80\n"
                           "02.80 control 1:1 64 127\n"
                           "04.80 control 1:1 64 0\n");
    CHECK(studio.after("undo").empty());
}

TEST_CASE("a quantised note waits for its row, round the loop too") {
    Studio studio(2);
    studio.down(60, 0x2F0);
    studio.up(60, 0x370);
    studio.down(62, 0x720);
    studio.up(62, 0x760);
    CHECK(studio.rows() == "02 | C-5 01 64 00.80\n");
    studio.at(0x800);
    CHECK(studio.rows() == "00 | D-5 01 64 00.40\n02 | C-5 01 64 00.80\n");
}

TEST_CASE("a note just before the first row lands on it, and the count-in is not recorded") {
    Studio studio(0);
    studio.take.press({48, {}, 100ms});
    studio.take.press({60, {}, 970ms});
    studio.at(0);
    CHECK(studio.rows() == "00 | C-5 01 ..\n");
}

TEST_CASE("an overdub goes beside the notes that are there") {
    Studio studio(1, "00 | C-3 01 .. | C-3 03 ..\n");
    studio.take.press({60, {}, studio.at(3)});
    CHECK(studio.rows() == "00 | C-3 01 .. | C-3 03 .. | C-5 01 ..\n");
}

TEST_CASE("an overdub neither cuts a long note short nor is cut short itself") {
    Studio studio(0, "00 | C-3 01 .. 03.00\n06 | D-3 01 .. 01.00\n");
    studio.down(60, 0x100);
    studio.up(60, 0x180);
    studio.down(62, 0x300);
    studio.up(62, 0x380);
    studio.down(64, 0x500);
    studio.up(64, 0x700);
    CHECK(studio.rows() == "00 | C-3 01 .. 03.00\n"
                           "01 | --- .. .. | C-5 01 64 00.80\n"
                           "03 | D-5 01 64 00.80\n"
                           "05 | --- .. .. | E-5 01 64 02.00\n"
                           "06 | D-3 01 .. 01.00\n");
}

TEST_CASE("a quantised line stays on its track") {
    Studio studio(2);
    studio.down(60, 0x120);
    studio.up(60, 0x4C0);
    studio.down(62, 0x4D0);
    studio.up(62, 0x550);
    CHECK(studio.rows() == "02 | C-5 01 64 03.A0\n04 | D-5 01 64 00.80\n");
}

TEST_CASE("the end of a take lets go of the pedals and the bend that are still held") {
    Studio studio(0);
    studio.take.add_event({studio.at(0x100), midi::control(0, 64, 127)});
    studio.take.add_event({studio.at(0x200), midi::control(0, 64, 0)});
    studio.take.add_event({studio.at(0x300), midi::make(midi::Type::bend, 0, 0, 0x50)});
    studio.take.finish(studio.at(0x400));
    CHECK(studio.rows() == "01.00 control 1:1 64 127\n02.00 control 1:1 64 0\n"
                           "03.00 bend 1:1 2048\n04.00 bend 1:1 0\n");
}

} // namespace
} // namespace midrow
