#include "midrow/song/notation.hpp"
#include "midrow/song/song.hpp"
#include "midrow/song/text.hpp"

#include <doctest/doctest.h>

namespace midrow {

TEST_CASE("an edit to a copy of a pattern costs one row and leaves the original alone") {
    Pattern verse;
    verse.set_row(0, parse_cells("C-5 | E-5"));
    verse.set_row(4, parse_cells("G-5"));
    Pattern edited = verse;
    edited.set_cell(0, 1, parse_cell("D#5"));
    CHECK(cells_text(verse.row(0)) == "C-5 .. .. | E-5 .. ..");
    CHECK(cells_text(edited.row(0)) == "C-5 .. .. | D#5 .. ..");
    CHECK(edited.row(4).data() == verse.row(4).data());
    CHECK(edited != verse);
}

TEST_CASE("the stable hash gives FNV-1a's published values") {
    CHECK(stable_hash("") == 0x811C9DC5);
    CHECK(stable_hash("foobar") == 0xBF9CF968);
}

TEST_CASE("a cleared cell leaves no trace") {
    Pattern pattern;
    pattern.set_cell(3, 5, parse_cell("C-5"));
    pattern.set_cell(3, 5, {});
    CHECK(pattern == Pattern());
    CHECK(pattern.cell(-1, 0).empty());
    CHECK(pattern.cell(64, 300).empty());
}

TEST_CASE("shrinking a pattern drops the cells and events outside it for good") {
    Pattern pattern;
    pattern.set_row(1, parse_cells("C-5 | E-5"));
    pattern.set_row(2, parse_cells("G-5"));
    pattern.set_lane({{.time = 2 * steps_per_row}, {.time = 2 * steps_per_row - 1}});
    pattern.resize(2, 1);
    pattern.resize(64, 8);
    CHECK(cells_text(pattern.row(1)) == "C-5 .. ..");
    CHECK(pattern.row(2).empty());
    CHECK(pattern.lane().size() == 1);
}

TEST_CASE("a lane is in order of time, then turn, then arrival") {
    Pattern pattern;
    pattern.set_lane({{.time = 9, .data = "d"},
                      {.time = 5, .data = "b"},
                      {.time = 5, .data = "c"},
                      {.time = 5, .turn = LaneEvent::Turn::before_note_offs, .data = "a"}});
    std::string order;
    for (const LaneEvent& event : pattern.lane()) {
        order += event.data;
    }
    CHECK(order == "abcd");
}

TEST_CASE("songs are equal by what they hold") {
    Song song;
    song.track_to_change(3).mute = true;
    CHECK(song != Song());
    song.track_to_change(3).mute = false;
    CHECK(song == Song());
    song.patterns = {std::make_shared<const Pattern>(32)};
    CHECK(song != Song());
    CHECK(song.clamp({5, 40}) == Position{0, 31});
    CHECK(song.instrument(0) == nullptr);
    CHECK(song.instrument(2) == nullptr);
}

TEST_CASE("only well-formed UTF-8 passes for it") {
    CHECK(to_characters("é音𝄞") == U"é音𝄞");
    CHECK(to_utf8(U"é音𝄞") == "é音𝄞");
    for (const auto* bad : {"\xE9", "\xC0\x80", "\xE0\x80\x80", "\xED\xA0\x80", "\xE9\x9F"}) {
        CHECK(!is_utf8(bad));
    }
}

TEST_CASE("a name cannot give orders to the terminal") {
    CHECK(printable("\x1B[2Jé\xC2\x9B\xFF") == "^[[2Jé\uFFFD\uFFFD");
    CHECK(quote("\x1B\"\\\n") == R"("\u001B\"\\\n")");
}

TEST_CASE("words split at blanks, except in quotes") {
    using Words = std::vector<std::string>;
    CHECK(split_words("a\t\"b c\" C#5 # d", true) == Words{"a", "b c", "C#5"});
    CHECK(split_words(quote("\t\"é\"\\")) == Words{"\t\"é\"\\"});
    CHECK_THROWS_WITH((void)split_words("\"open"), "a quote is not closed");
}

TEST_CASE("a number is taken whole or not at all") {
    CHECK(parse_integer("0x1F", 0, 99, "it") == 31);
    CHECK(parse_integer("+7", 0, 99, "it") == 7);
    CHECK(parse_real("92.5", 20, 999, "it") == 92.5);
    for (const auto* bad : {"", "7x", "1.5", "100", "-1", "99999999999"}) {
        CHECK_THROWS((void)parse_integer(bad, 0, 99, "it"));
    }
}

} // namespace midrow
