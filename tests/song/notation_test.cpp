#include "midrow/song/effect_table.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"

#include <doctest/doctest.h>

namespace midrow {
namespace {

using doctest::Contains;

std::string tidied(std::string_view cell) {
    return cell_text(parse_cell(cell));
}

LaneEvent event_of(std::string_view line) {
    return parse_lane_event(line).value();
}

} // namespace

TEST_CASE("middle C is C-5, and the top octave is A") {
    CHECK(note_name(0) == "C-0");
    CHECK(note_name(60) == "C-5");
    CHECK(note_name(70) == "A#5");
    CHECK(note_name(127) == "G-A");
    for (int note = 0; note <= off_note; ++note) {
        CHECK(parse_cell(note_name(note)).note == note);
    }
}

TEST_CASE("a full cell has eight fields") {
    CHECK(parse_cell("C#4 1F 64 20 80 02.40 A04 EC3") ==
          Cell{.note = 49,
               .instrument = 0x1F,
               .velocity = VolumeColumn::of_level(100),
               .pan = 0x20,
               .delay = 0x80,
               .length = 2 * 256 + 0x40,
               .effects = {Effect{'A', 4}, Effect{'E', 0xC3}}});
}

TEST_CASE("any choice of fields reads back, both as the file and as the screen write it") {
    // Zeros, because empty is not zero.
    const Cell full = parse_cell("C-0 01 00 00 00 00.00 000 000");
    for (unsigned chosen = 0; chosen < 1U << all_fields.size(); ++chosen) {
        Cell cell;
        std::string on_screen;
        for (const Field field : all_fields) {
            const bool wanted = (chosen >> static_cast<int>(field) & 1) != 0;
            copy_field(wanted ? full : Cell{}, cell, field);
            CHECK(has_field(cell, field) == wanted);
            on_screen += field_text(cell, field) + ' ';
        }
        CAPTURE(on_screen);
        CHECK(parse_cell(cell_text(cell)) == cell);
        CHECK(parse_cell(on_screen) == cell);
    }
}

TEST_CASE("cells may be typed loosely") {
    CHECK(tidied("  f#3\t1  7f   a0f ") == "F#3 01 7F A0F");
    CHECK(tidied("c-5") == "C-5 .. ..");
    CHECK(tidied("===") == "OFF .. ..");
    CHECK(tidied("... -- v4") == "--- .. V4");
    CHECK(tidied("C-5 4.80 E93") == "C-5 .. .. 04.80 E93");
    CHECK(cells_text(parse_cells("C-5||off")) == "C-5 .. .. | --- .. .. | OFF .. ..");
}

TEST_CASE("a wrong field is named, with what to write instead") {
    CHECK_THROWS_WITH(tidied("H-5"), "\"H-5\" is not a note; use C-0 to G-A, OFF or ---");
    CHECK_THROWS_WITH(tidied("G#A"), Contains("not a note"));
    CHECK_THROWS_WITH(tidied("C-5 00"), Contains("not an instrument; use 01 to FF"));
    CHECK_THROWS_WITH(tidied("C-5 01 80"), Contains("not a velocity"));
    CHECK_THROWS_WITH(tidied("C-5 01 40 80"), Contains("not a pan"));
    CHECK_THROWS_WITH(tidied("C-5 01 40 04.8"), Contains("not a number of rows"));
    CHECK_THROWS_WITH(tidied("C-5 01 40 A0G"), Contains("not an effect"));
    CHECK_THROWS_WITH(tidied("C-5 01 40 A01 A01 E-5"), Contains("put | between tracks"));
}

TEST_CASE("an effect is found by its letter and sub-command") {
    CHECK(find_effect({'4', 0x8F})->name == "Vibrato");
    CHECK(find_effect({'E', 0xD3})->name == "Delay");
    CHECK(find_effect(let_ring)->name == "Let ring");
    CHECK(find_effect({'E', 0xF0}) == nullptr);
    CHECK(find_effect({}) == nullptr);
}

TEST_CASE("lane events count ports, channels and programs from 1") {
    using Bytes = std::array<std::uint8_t, 3>;
    const LaneEvent event = event_of("0C.80 control 2:10 7 100");
    CHECK(event.time == 12 * 256 + 128);
    CHECK(event.port == 1);
    CHECK(event.message == Bytes{0xB9, 7, 100});
    CHECK(event_of("00 program 1:1 128").message == Bytes{0xC0, 127, 0});
    CHECK(event_of("00 bend 1:16 0").message == Bytes{0xEF, 0, 64});
    CHECK(event_of("00 meter 6/8").data == "\x06\x03\x18\x08");
    CHECK(event_of("00 key -3 minor").data == "\xFD\x01");
}

TEST_CASE("every form of lane event is written as it was read") {
    for (const std::string line :
         {"00.00 key-pressure 1:2 60 90", "00.01 pressure 32:16 127", "3FF.FF bend 1:1 -8192",
          "00.00 bend 1:1 8191", "00.00 control 1:1 64 127 early",
          "00.00 program 1:1 5 late before 2,256", "00.00 sysex 1 F0 7E 7F 09 01 F7",
          "00.00 bytes 2 01 F7", "00.00 tempo 133.3333", "00.00 meter 7/8", "00.00 meter 6/8 36 8",
          "00.00 key 2 major", "00.00 marker \"late\"", "00.00 meta 7F 00 00 41",
          R"(00.00 lyric "# \"la\"\n" in "Voice")"}) {
        CHECK(lane_event_text(event_of(line)) == line);
    }
    CHECK(!parse_lane_event("  # only a comment"));
}

TEST_CASE("a wrong lane event says which part is wrong") {
    CHECK_THROWS_WITH(event_of("00 note 1:1 60"), Contains("not a kind of event"));
    CHECK_THROWS_WITH(event_of("00 control 1:17 7 1"), Contains("the channel must be"));
    CHECK_THROWS_WITH(event_of("00 control 1:1 7"), "the value is missing");
    CHECK_THROWS_WITH(event_of("00 sysex 1 7E F7"), Contains("starts with F0"));
    CHECK_THROWS_WITH(event_of("00 meter 4/3"), Contains("power of two"));
    CHECK_THROWS_WITH(event_of("00 tempo nan"), Contains("the tempo must be"));
    CHECK_THROWS_WITH(event_of("00 lyric two words"), Contains("double quotes"));
}

} // namespace midrow
