#include "stage.hpp"

namespace midrow::test {
namespace {

TEST_CASE("a stop halfway through long notes releases each key and the pedal") {
    Stage stage(song_of("00 | C-5 01 64 | E-5 02 64 | G-5 03 64", "00.00 control 1:1 64 127"));
    stage.play();
    stage.until(500ms);
    stage.stop();
    CHECK(stage.until(5s) == "500 1:1 off C-5\n"
                             "500 1:2 off E-5\n"
                             "500 2:1 off G-5\n"
                             "500 1:1 control 64 0\n");
    CHECK_FALSE(stage.wish);
    stage.stop();
    CHECK(stage.heard() == "");
}

TEST_CASE("a note ends on the port and channel where it began, and at the end of the song") {
    Stage stage(song_of("00 | C-5 01 64\n04 | D-5 02 64\n08 | E-5 03 64"));
    stage.play();
    CHECK(stage.until(5s) == "0 1:1 on C-5\n"
                             "480 1:1 off C-5\n"
                             "480 1:2 on D-5\n"
                             "960 1:2 off D-5\n"
                             "960 2:1 on E-5\n"
                             "1920 2:1 off E-5\n");
    CHECK_FALSE(stage.player().playing());
    CHECK_FALSE(stage.wish);
}

TEST_CASE("a note that came as bytes in the lane is released too") {
    Stage stage(song_of("", "00.00 bytes 1 92 3C 64"));
    stage.play({.stop_after = 100ms});
    CHECK(stage.until(1s) == "0 1 3 bytes\n100 1:3 off C-5\n");
}

TEST_CASE("the program goes before the note, and again after a restart") {
    Song song = song_of("00 | C-5 01 64");
    song.instruments[0].program = 5;
    Stage stage(song);
    stage.play();
    CHECK(stage.until(100ms) == "0 1:1 program 5\n0 1:1 on C-5\n");
    stage.play();
    CHECK(stage.until(100ms) == "0 1:1 off C-5\n0 1:1 program 5\n0 1:1 on C-5\n");
}

TEST_CASE("a seek sends the values in force before the next note") {
    Stage stage(song_of("00 | C-5 01 64\n08 | E-5 01 64", "01.00 control 1:1 7 20\n"
                                                          "02.00 program 1:1 10\n"
                                                          "03.00 control 1:1 7 90"));
    stage.play({.request = {.from = {0, 8}}});
    CHECK(stage.until(100ms) == "0 1:1 program 9\n0 1:1 control 7 90\n0 1:1 on E-5\n");
}

TEST_CASE("a rewind past a tempo change brings back 59 BPM") {
    Stage stage(song_of("01 | C-5 01 64", "00.00 tempo 59\n02.00 tempo 200"));
    for (int turn = 0; turn < 2; ++turn) {
        stage.play();
        CHECK(stage.until(5s) == "254 1:1 on C-5\n1558 1:1 off C-5\n");
    }
}

TEST_CASE("a looped pattern with a break on row 7 stays in that pattern") {
    Song song = song_of("07 | --- .. .. D00");
    song.patterns.push_back(std::make_shared<const Pattern>());
    song.orders = {0, 1};
    Stage stage(song);
    stage.play({.request = {.repeat = PlayRequest::Repeat::pattern}});
    stage.until(2s);
    REQUIRE(stage.rows.size() == 17);
    for (const RowMark& mark : stage.rows) {
        CHECK(mark.position == Position{0, static_cast<int>(mark.count % 8)});
        CHECK(mark.start - stage.notebook.zero == mark.count * 120ms);
        CHECK(mark.length == 120ms);
    }
}

TEST_CASE("the tempo scale applies to later tempos, and the time limit is in real seconds") {
    Stage stage(song_of("01 | C-5 01 64 FFA\n02 | D-5 01 64\n04 | E-5 01 64"));
    stage.play({.tempo_scale = 2, .stop_after = 150ms});
    CHECK(stage.until(1s) == "60 1:1 on C-5\n90 1:1 off C-5\n90 1:1 on D-5\n150 1:1 off D-5\n");
}

TEST_CASE("after an hour at an awkward tempo, a row is within a nanosecond of its time") {
    Song song = song_of("");
    song.bpm = 127;
    Stage stage(song);
    stage.play(looping);
    stage.until(1h);
    const RowMark& last = stage.rows.back();
    CHECK(last.count == 30480);
    CHECK(std::chrono::abs(last.start - stage.notebook.zero - 1h) <= 1ns);
}

TEST_CASE("late rows are caught up, and the next ones are on time") {
    Stage stage(song_of("01 | C-5 01 64\n02 | OFF .. ..\n05 | E-5 01 64"));
    stage.play();
    stage.until(10ms);
    stage.oversleep_until(500ms);
    CHECK(stage.until(700ms) == "500 1:1 on C-5\n500 1:1 off C-5\n600 1:1 on E-5\n");
}

TEST_CASE("after a stall of over a second the song goes on from where it was, with no burst") {
    Stage stage(song_of("01 | C-5 01 64\n02 | OFF .. ..\n05 | E-5 01 64"));
    stage.play({.stop_after = 700ms});
    stage.until(10ms);
    stage.oversleep_until(9s);
    CHECK(stage.until(20s) ==
          "9000 1:1 on C-5\n9120 1:1 off C-5\n9480 1:1 on E-5\n9580 1:1 off E-5\n");
}

TEST_CASE("a song too fast to keep up with still lets a stop in") {
    Stage stage(song_of("00 | C-5 01 64", "00.00 tempo 60000000"));
    stage.play(looping);
    stage.oversleep_until(900ms);
    CHECK(stage.player().run(stage.time()) > stage.time());
    CHECK(stage.rows.size() < 2000);
}

TEST_CASE("a change to the song during playback") {
    Stage stage(song_of("00 | C-5 01 64\n08 | OFF .. .."));
    Song song = stage.song();
    stage.play(looping);
    stage.until(300ms);

    SUBCASE("is heard when its row comes round") {
        stage.change(with_cell(with_cell(song, 1, 1, "E-5 02 64"), 3, 1, "G-5 02 64"));
        CHECK(stage.until(2100ms) == "360 1:2 on G-5\n"
                                     "960 1:1 off C-5\n"
                                     "1920 1:2 off G-5\n"
                                     "1920 1:1 on C-5\n"
                                     "2040 1:2 on E-5\n");
    }
    SUBCASE("releases a note that it mutes") {
        song.track_to_change(0).mute = true;
        stage.change(song);
        CHECK(stage.until(3s) == "300 1:1 off C-5\n");
    }
    SUBCASE("releases a note that it deletes") {
        stage.change(with_cell(song, 0, 0, "--- .. .."));
        CHECK(stage.until(3s) == "300 1:1 off C-5\n");
    }
    SUBCASE("leaves a sounding note on its old channel") {
        song.instruments[0].channel = 4;
        stage.change(song);
        CHECK(stage.until(2s) == "960 1:1 off C-5\n1920 1:5 on C-5\n");
    }
    SUBCASE("sets a new tempo from the next row") {
        song.bpm = 250;
        stage.change(song);
        CHECK(stage.until(1s) == "660 1:1 off C-5\n");
    }
    SUBCASE("may take away the row that is playing") {
        Pattern pattern = *song.patterns[0];
        pattern.resize(1, 1);
        song.patterns[0] = std::make_shared<const Pattern>(pattern);
        stage.change(song);
        CHECK(stage.until(400ms) == "360 1:1 off C-5\n360 1:1 on C-5\n");
    }
}

TEST_CASE("a stalled output is spared new notes, but gets its note-offs and settings") {
    Stage stage(song_of("00 | C-5 01 64\n01 | D-5 01 64\n02 | E-5 01 64\n04 | F-5 01 64",
                        "02.00 control 1:1 7 50"));
    stage.play();
    stage.until(10ms);
    stage.notebook.is_stalled = true;
    CHECK(stage.until(300ms) == "120 1:1 off C-5\n240 1:1 control 7 50\n");
    CHECK(stage.player().take_device_change());
    CHECK_FALSE(stage.player().take_device_change());
    stage.notebook.is_stalled = false;
    CHECK(stage.until(500ms) == "480 1:1 on F-5\n");
}

TEST_CASE("a device that comes back is rid of old notes and told what it missed") {
    Song song = song_of("00 | C-5 01 64\n02 | D-5 01 64\n04 | E-5 01 64", "02.00 control 1:1 7 50");
    song.instruments[0].program = 5;
    Stage stage(song);
    stage.play();
    stage.until(10ms);
    ++stage.notebook.pluggings;
    stage.until(300ms);
    ++stage.notebook.pluggings;
    CHECK(stage.until(500ms) == "300 1:1 off C-5\n"
                                "300 1:1 control 123 0\n"
                                "300 1:1 program 5\n"
                                "300 1:1 control 7 50\n"
                                "480 1:1 on E-5\n");
}

TEST_CASE("a panic releases what is known, and then silences every channel of every port") {
    Stage stage(song_of("00 | C-5 01 64"));
    stage.play();
    stage.until(10ms);
    stage.player().panic(stage.time());
    const std::string heard = stage.until(5s);
    CHECK(heard.starts_with("10 1:1 off C-5\n10 1:1 control 64 0\n"));
    CHECK(heard.find("10 2:16 control 120 0\n") != std::string::npos);
}

TEST_CASE("closing undoes a fade, so that the gear is not left mute") {
    Stage stage(song_of("00 | C-5 01 64\n01 | --- .. .. G00"));
    stage.play();
    CHECK(stage.until(200ms).ends_with("120 1:1 control 11 0\n"));
    stage.player().close(stage.time());
    CHECK(stage.heard().ends_with("200 1:1 control 11 127\n"));
}

TEST_CASE("meters and keys show what is sounding") {
    Stage stage(song_of("00 | --- .. .. | C-5 01 64"));
    Activity& activity = stage.player().activity();
    stage.play();
    stage.until(10ms);
    CHECK(activity.track_on_key(60) == 1);
    CHECK(activity.take_level(0) == 0);
    CHECK(activity.take_level(1) == 100);
    CHECK(activity.take_level(1) == 51);
    stage.stop();
    CHECK_FALSE(activity.track_on_key(60));
    CHECK(activity.take_level(1) == 0);
}

} // namespace
} // namespace midrow::test
