#include "stage.hpp"

namespace midrow::test {
namespace {

constexpr midi::Message press = midi::note_on(7, 60, 100);
constexpr midi::Message release = midi::note_on(7, 60, 0);

TEST_CASE("a previewed note gets its instrument's program, and ends by itself") {
    Song song = song_of("");
    song.instruments[1].program = 5;
    Stage stage(song);
    stage.touch(press, 2, 300ms);
    CHECK(stage.until(1s) == "0 1:2 program 5\n0 1:2 on C-5\n300 1:2 off C-5\n");
    CHECK_FALSE(stage.wish);
}

TEST_CASE("a key struck again is released first, and has its full length") {
    Stage stage(song_of(""));
    stage.touch(press, 1, 300ms);
    stage.until(100ms);
    stage.touch(press, 1, 300ms);
    CHECK(stage.until(1s) == "100 1:1 off C-5\n100 1:1 on C-5\n400 1:1 off C-5\n");
}

TEST_CASE("a key and a pedal come up where they went down") {
    Stage stage(song_of(""));
    stage.touch(press, 2);
    stage.touch(midi::control(7, midi::cc::sustain, 127), 2);
    CHECK(stage.heard() == "0 1:2 on C-5\n0 1:2 control 64 127\n");
    Song song = stage.song();
    song.instruments.resize(1);
    stage.change(song);

    SUBCASE("when they are let go on another instrument, or on none") {
        stage.touch(release, 1);
        stage.touch(midi::control(7, midi::cc::sustain, 0), 0);
    }
    SUBCASE("when the hands are lifted") {
        stage.player().lift_hands(stage.time());
    }
    SUBCASE("at a stop") {
        stage.stop();
    }
    CHECK(stage.heard() == "0 1:2 off C-5\n0 1:2 control 64 0\n");
}

TEST_CASE("one key too many ends the one that has been down longest") {
    Stage stage(song_of(""));
    for (int finger = 0; finger < MidiTranslator::hand_voices; ++finger) {
        stage.until(1ms * (finger + 1));
        stage.touch(midi::note_on(0, 100 - finger, 100));
    }
    stage.until(100ms);
    stage.touch(press);
    CHECK(stage.heard() == "100 1:1 off E-8\n100 1:1 on C-5\n");
}

TEST_CASE("a controller reaches each channel of an instrument that rotates") {
    Song song = song_of("");
    song.instruments[1].channel_count = 2;
    Stage stage(song);
    stage.touch(midi::control(7, 1, 30), 2);
    CHECK(stage.heard() == "0 1:2 control 1 30\n0 1:3 control 1 30\n");
}

TEST_CASE("the song gets its program back after a preview on the same channel") {
    Song song = song_of("00 | C-4 01 64\n01 | OFF .. ..\n04 | D-4 01 64");
    song.instruments = {{.program = 5}, {.program = 6}};
    Stage stage(song);
    stage.play();
    stage.until(200ms);
    stage.touch(press, 2, 100ms);
    CHECK(stage.until(500ms) == "200 1:1 program 6\n"
                                "200 1:1 on C-5\n"
                                "300 1:1 off C-5\n"
                                "480 1:1 program 5\n"
                                "480 1:1 on D-4\n");
}

/// The times of the wood blocks, with "!" for the high one, and of other notes, with "*".
std::string beats(const std::string& heard) {
    std::string text;
    for (const std::string_view line : split(heard, '\n')) {
        if (line.find(" on ") != std::string::npos) {
            text += line.substr(0, line.find(' '));
            text += line.ends_with("1:10 on E-6")   ? "! "
                    : line.ends_with("1:10 on F-6") ? " "
                                                    : "* ";
        }
    }
    return text;
}

Song in_meter(Song song, int rows_per_beat, int rows_per_bar) {
    Pattern pattern = *song.patterns[0];
    pattern.rows_per_beat = rows_per_beat;
    pattern.rows_per_bar = rows_per_bar;
    song.patterns[0] = std::make_shared<const Pattern>(pattern);
    return song;
}

TEST_CASE("the metronome marks the pattern's beats and bars, until it is switched off") {
    Stage stage(in_meter(song_of(""), 2, 6));
    stage.player().set_metronome(true);
    CHECK(stage.until(1s) == "");
    stage.play();
    CHECK(stage.until(100ms) == "0 1:10 on E-6\n40 1:10 off E-6\n");
    CHECK(beats(stage.until(1s)) == "240 480 720! 960 ");
    stage.player().set_metronome(false);
    CHECK(beats(stage.until(2s)) == "");
}

TEST_CASE("a count-in clicks whole bars before the first row") {
    Stage stage(in_meter(song_of("00 | C-5 01 64"), 4, 12));
    stage.play({.count_in_bars = 2});
    CHECK(beats(stage.until(2800ms)) == "0! 480 960 1440! 1920 2400 ");
    CHECK(stage.rows.empty());
    CHECK(beats(stage.until(4s)) == "2880* ");
}

TEST_CASE("a count-in goes at the pace of the row that it leads to") {
    for (const Song& song : {song_of("00 | C-5 01 64 FFA"), song_of("00 | C-5 01 64 F03"),
                             song_of("00 | C-5 01 64", "00.00 tempo 250")}) {
        Stage stage(song);
        stage.play({.count_in_bars = 1});
        CHECK(beats(stage.until(1s)) == "0! 240 480 720 960* ");
    }
    Stage stage(song_of("00 | --- .. .. FFA\n08 | C-5 01 64"));
    stage.play({.request = {.from = {0, 8}}, .tempo_scale = 2, .count_in_bars = 1});
    CHECK(beats(stage.until(1s)) == "0! 120 240 360 480* ");
}

TEST_CASE("a stop during the count-in ends the click, and the song never starts") {
    Stage stage(song_of("00 | C-5 01 64"));
    stage.play({.count_in_bars = 1});
    stage.until(10ms);
    stage.stop();
    CHECK(stage.until(5s) == "10 1:10 off E-6\n");
}

} // namespace
} // namespace midrow::test
