#include "midrow/song/text.hpp"
#include "stage.hpp"

namespace midrow::test {
namespace {

using Motion = Pacing::Motion;

/// Three patterns of two bars of two beats, each with a note of its own on every beat.
Song three_parts(std::string_view second_lane = "") {
    Song song = song_of("");
    song.patterns.clear();
    for (const char* note : {"C", "D", "E"}) {
        Pattern pattern =
            *song_of(
                 fmt::format("00 | {0}-5 01\n04 | {0}-6 01\n08 | {0}-7 01\n0C | {0}-8 01", note),
                 *note == 'D' ? second_lane : "")
                 .patterns[0];
        pattern.rows_per_bar = 8;
        song.patterns.push_back(std::make_shared<const Pattern>(pattern));
    }
    song.orders = {0, 1, 2};
    return song;
}

/// The lines of a trace that hold a word.
std::string only(std::string_view word, const std::string& trace) {
    std::string kept;
    for (const auto line : split(trace, '\n')) {
        kept += line.find(word) != std::string_view::npos ? std::string(line) + '\n' : "";
    }
    return kept;
}

/// As "MILLISECONDS NOTE" with blanks between.
std::string strikes(const std::string& trace) {
    std::string kept;
    for (const std::string lines = only(" on ", trace); const auto line : split(lines, '\n')) {
        kept += line.empty() ? ""
                             : fmt::format(" {} {}", line.substr(0, line.find(' ')),
                                           line.substr(line.size() - 3));
    }
    return std::string(trim(kept));
}

TEST_CASE("a new tempo takes over in the middle of a row, with no jump") {
    Stage stage(three_parts());
    stage.play();
    stage.until(240ms);
    stage.direct({.pacing = {.rate = 2}});
    CHECK(strikes(stage.until(900ms)) == "360 C-6 600 C-7 840 C-8");
}

TEST_CASE("a hold keeps its notes, and a pause ends them and brings the pedal back") {
    Stage stage(song_of("00 | C-5 01\n04 | D-5 01", "00.00 control 1:1 64 127"));
    stage.play();
    stage.until(200ms);
    stage.direct({.pacing = {Motion::held}});
    CHECK(stage.until(5s) == "");
    CHECK_FALSE(stage.wish);
    stage.direct({.pacing = {Motion::paused}});
    CHECK(stage.until(10s) == "5000 1:1 off C-5\n5000 1:1 control 64 0\n");
    stage.direct({});
    CHECK(stage.until(11s) == "10000 1:1 control 64 127\n10280 1:1 on D-5\n");
}

TEST_CASE("music that is off its line glides to it") {
    for (const Instant error : {-100ms, 100ms}) {
        Stage stage(three_parts());
        stage.play();
        stage.until(0ms);
        stage.direct({.pacing = {.anchor = {{0, stage.notebook.zero + error}}}});
        CHECK(strikes(stage.until(1600ms)) ==
              (error < 0ms ? "436 C-6 873 C-7 1340 C-8" : "533 C-6 1060 C-7 1540 C-8"));
    }
}

TEST_CASE("a jump waits for its beat, bar or pattern, and is taken once") {
    for (const auto& [boundary, heard] :
         {std::pair(Boundary::row, "120 E-5 600 E-6 1080 E-7 1560 E-8"),
          {Boundary::beat, "480 E-5 960 E-6 1440 E-7 1920 E-8"},
          {Boundary::bar, "480 C-6 960 E-5 1440 E-6 1920 E-7 2400 E-8"},
          {Boundary::pattern, "480 C-6 960 C-7 1440 C-8 1920 E-5 2400 E-6 2880 E-7 3360 E-8"}}) {
        Stage stage(three_parts());
        stage.play();
        stage.until(10ms);
        stage.steer({.jump = {{1, Position{2}, boundary}}});
        CHECK(strikes(stage.until(60s)) == heard);
        CHECK_FALSE(stage.player().playing());
    }
}

TEST_CASE("a jump brings the tempo, the program and the controllers of its place") {
    Stage stage(three_parts("00.00 tempo 250\n00.00 program 1:1 8\n00.00 control 1:1 7 50"));
    stage.play();
    stage.until(10ms);
    stage.steer({.jump = {{1, Position{2}, Boundary::beat}}});
    CHECK(stage.until(800ms) == "480 1:1 off C-5\n480 1:1 program 7\n480 1:1 control 7 50\n"
                                "480 1:1 on E-5\n720 1:1 off E-5\n720 1:1 on E-6\n");
    stage.steer({.jump = {{2, Position{}, Boundary::beat}}});
    CHECK(stage.until(1500ms) == "960 1:1 off E-6\n960 1:1 control 7 100\n960 1:1 on C-5\n"
                                 "1440 1:1 off C-5\n1440 1:1 on C-6\n");
}

TEST_CASE("a vamp stays in a pattern that has a break on row 7, and leaves at its end") {
    Song song = three_parts();
    song.patterns[0] = song_of("00 | C-5 01\n07 | --- .. .. D00").patterns[0];
    Stage stage(song);
    stage.play();
    stage.steer({.vamp = {{section_at(song, {}), 0s, 2500ms}}});
    CHECK(strikes(stage.until(3s)) == "0 C-5 960 C-5 1920 C-5 2880 D-5");
}

TEST_CASE("a vamp on the last section keeps the song from ending") {
    Stage stage(three_parts());
    stage.play({.request = {{2, 12}}});
    stage.steer({.vamp = {{section_at(stage.song(), {2})}}});
    CHECK(strikes(stage.until(1s)) == "0 E-8 480 E-5 960 E-6");
}

TEST_CASE("skipped sections are left out, and the last ends the song") {
    Stage stage(three_parts());
    stage.play({.request = {{0, 12}}});
    Detours detours{.skips = {{section_at(stage.song(), {1})}}};
    SUBCASE("one") {
        stage.steer(detours);
        CHECK(strikes(stage.until(500ms)) == "0 C-8 480 E-5");
    }
    SUBCASE("both") {
        detours.skips.push_back({section_at(stage.song(), {2})});
        stage.steer(detours);
        CHECK(stage.until(9s) == "0 1:1 on C-8\n480 1:1 off C-8\n");
    }
}

TEST_CASE("silencing a track ends its note, in every style") {
    for (const Tracker style : {Tracker::midrow, Tracker::fasttracker}) {
        Song song = song_of("00 | C-5 01 | E-5 02\n04 | D-5 01 | F-5 02");
        song.rules = rules_of(style);
        Stage stage(song);
        stage.play();
        stage.until(100ms);
        stage.player().set_balance({TrackSet(0b10)}, stage.time());
        CHECK(only("1:2 o", stage.until(1s)) == "100 1:2 off E-5\n");
    }
}

TEST_CASE("a fade goes on through a vamp, and ends in a stop") {
    Stage stage(song_of("00 | C-5 01"));
    stage.play();
    stage.until(1000ms);
    stage.steer({.vamp = {{section_at(stage.song(), {})}}});
    stage.direct({.fade = {{stage.time(), 2s}}});
    const std::string heard = stage.until(9s);
    CHECK(heard.find("2000 1:1 control 11 64\n") != std::string::npos);
    CHECK(heard.find("control 11 127") == std::string::npos);
    CHECK(heard.ends_with("3000 1:1 control 11 0\n3000 1:1 off C-5\n"));
}

TEST_CASE("one who joins late strikes only what is still to come") {
    Stage stage(three_parts());
    stage.oversleep_until(10s);
    stage.play({.request = {.rows_in = 4},
                .pacing = Pacing{.anchor = {{0, stage.time() + 1ms - 1s}}},
                .written = 480ms,
                .pulses = pulses_per_beat});
    CHECK(strikes(stage.until(1s)) == "440 C-8 920 D-5");
}

TEST_CASE("clocks are 24 to a beat of the tempo, and even, whatever the speed") {
    Song song = song_of("00 | --- .. .. S07\n01 | --- .. .. S03\n02 | --- .. .. D00");
    Stage stage(song);
    stage.play({.request = {.repeat = PlayRequest::Repeat::song}, .sends_clock = true});
    std::string even = "0 1 start\n";
    for (int time = 0; time <= 1000; time += 20) {
        even += fmt::format("{} 1 clock\n", time);
    }
    CHECK(stage.until(1s) == even);
    stage.stop();
    CHECK(stage.heard() == "1000 1 stop\n");
}

TEST_CASE("a song of four beats has 96 clocks") {
    Stage stage(song_of(""));
    stage.play({.sends_clock = true});
    CHECK(std::ranges::count(only("clock", stage.until(9s)), '\n') == 96);
}

TEST_CASE("gear is told where a start, a pause or a jump has put the music") {
    Stage stage(three_parts());
    stage.play({.request = {{1, 1}}, .sends_clock = true});
    CHECK(stage.until(10ms) == "0 1 position 17\n0 1 continue\n0 1 clock\n");
    stage.direct({.pacing = {Motion::paused}});
    CHECK(stage.until(1010ms) == "10 1 stop\n");
    stage.direct({});
    CHECK(stage.until(1020ms) == "1010 1 continue\n1020 1 clock\n");
    stage.steer({.jump = {{1, Position{2}, Boundary::row}}});
    CHECK(only("1120", stage.until(1120ms)) == "1120 1 stop\n1120 1 position 32\n1120 1 continue\n"
                                               "1120 1 clock\n1120 1:1 on E-5\n");
}

TEST_CASE("ports that share a cable share its clock") {
    Outputs outputs({{DriverSpec::Driver::raw, "/dev/null"}});
    outputs.serve({Port{.device = "one"}, Port{.device = "other"}});
    CHECK(outputs.distinct_ports() == 1);
}

} // namespace
} // namespace midrow::test
