// The figures are in FastTracker 2's own units: 64ths of a semitone, and volumes of 0 to 64.
#include "trace.hpp"

#include <cmath>

namespace midrow::test {
namespace {

/// What the latest note is doing.
struct Sound final : EventSink {
    void handle(const Event& event) override {
        if (event.kind == Event::Kind::note_on) {
            velocity = event.velocity;
        }
        if (event.kind == Event::Kind::note_on || event.kind == Event::Kind::shape) {
            shape = event.shape;
        } else if (event.kind == Event::Kind::global_volume) {
            global_volume = event.value;
        } else if (event.kind == Event::Kind::row) {
            ticks_left = event.ticks;
        }
    }

    Shape shape;
    int velocity = 0;
    double global_volume = 1;
    int ticks_left = 0;
};

/// A figure for each tick, with a bar between rows.
std::string ticks(std::string_view rows, double (*measure)(const Sound&)) {
    const Song song = song_of({rows}, {{.volume = 127}});
    const auto sequencer = std::make_unique<Sequencer>(song);
    Sound sound;
    std::string text;
    for (Pulses now = 0; sound.ticks_left > 0 || sequencer->rows_begun() < song.patterns[0]->rows();
         now += pulses_per_tick, --sound.ticks_left) {
        text += now == 0 ? "" : sound.ticks_left == 0 ? " | " : " ";
        while (sequencer->next_time() <= now) {
            sequencer->step(sound);
        }
        text += std::to_string(std::lround(measure(sound)));
    }
    return text;
}

std::string pitch(std::string_view rows) {
    return ticks(rows, [](const Sound& now) { return (now.shape.bend + now.shape.arpeggio) * 64; });
}

std::string volume(std::string_view rows) {
    return ticks(rows, [](const Sound& now) {
        return now.velocity / 127.0 * now.shape.gain * now.global_volume * 64;
    });
}

std::string pan(std::string_view rows) {
    return ticks(rows, [](const Sound& now) -> double { return now.shape.pan.value_or(-1); });
}

} // namespace

TEST_CASE("an arpeggio goes note, x, y as in ProTracker, and ends with its row") {
    CHECK(pitch("00 | C-5 047\n"
                "01 |") == "0 256 448 0 256 448 | 0 0 0 0 0 0");
}

TEST_CASE("000 repeats the last arpeggio, as J00 does in Scream Tracker 3") {
    CHECK(pitch("00 | C-5 037 F04\n"
                "01 | --- 000") == "0 192 448 0 | 0 192 448 0");
}

TEST_CASE("a slide skips the first tick, and up and down each remember their own speed") {
    CHECK(pitch("00 | C-5 102 F03\n"
                "01 | --- 201\n"
                "02 | --- 100\n"
                "03 | --- 200\n"
                "04 |\n"
                "05 | C-5") == "0 8 16 | 16 12 8 | 8 16 24 | 24 20 16 | 16 16 16 | 0 0 0");
}

TEST_CASE("a track has its own memory") {
    CHECK(pitch("00 | --- 108 F02 | C-5\n"
                "01 |             | --- 100") == "0 0 | 0 0");
}

TEST_CASE("fine and extra fine slides move once, on the first tick") {
    CHECK(pitch("00 | C-5 E13 F02\n"
                "01 | --- E21\n"
                "02 | --- X12\n"
                "03 | --- X21\n"
                "04 | --- E10 X10\n"
                "05 | --- E20 X20") == "12 12 | 8 8 | 10 10 | 9 9 | 23 23 | 18 18");
}

TEST_CASE("a slide to a note strikes nothing, remembers its speed and stops on the note") {
    const auto* rows = "00 | C-5 F04\n"
                       "01 | D-5 307\n"
                       "02 | --- 300\n"
                       "03 | B-4 .. M1";
    CHECK(pitch(rows) == "0 0 0 0 | 0 28 56 84 | 84 112 128 128 | 128 64 0 -64");
    CHECK(only(" on ", trace(rows)) == "0.000 on C-5 100\n");
}

TEST_CASE("a slide to a note with nothing to slide from plays the note") {
    CHECK(trace("00 | D-5 307") == "0.000 on D-5 100\n0.120 off D-5\n");
}

TEST_CASE("glissando slides in semitones") {
    CHECK(pitch("00 | C-5 E31\n"
                "01 | D-5 306") == "0 0 0 0 0 0 | 0 0 64 64 128 128");
}

TEST_CASE("finetune is in eighths of a semitone around 8") {
    CHECK(pitch("00 | C-5 E5C F01\n"
                "01 | C-5 E50\n"
                "02 | C-5") == "32 | -64 | 0");
}

TEST_CASE("vibrato goes down first, holds between its rows and lets go after them") {
    CHECK(pitch("00 | C-5 484\n"
                "01 | --- 400\n"
                "02 |") == "0 0 -23 -32 -23 0 | 0 23 32 23 0 -23 | 0 0 0 0 0 0");
}

TEST_CASE("vibrato remembers speed and depth apart, and shares them with the volume column") {
    CHECK(pitch("00 | C-5 484 F04\n"
                "01 | C-5 402\n"
                "02 | C-5 440\n"
                "03 | C-5 .. S8\n"
                "04 | C-5 .. V4") == "0 0 -23 -32 | 0 0 -11 -16 | 0 0 -6 -11 | 0 0 0 0 | "
                                     "0 0 -23 -32");
}

TEST_CASE("fine vibrato is a quarter as deep, as in Scream Tracker 3") {
    CHECK(pitch("00 | C-5 U84") == "0 0 -6 -8 -6 0");
}

TEST_CASE("a wave may be a ramp or a square, and may run on under a new note") {
    CHECK(pitch("00 | C-5 E41 484") == "0 0 -8 -16 -24 32");
    CHECK(pitch("00 | C-5 E42 484") == "0 -32 -32 -32 -32 32");
    CHECK(pitch("00 | C-5 E44 484\n"
                "01 | C-5 400") == "0 0 -23 -32 -23 0 | 0 23 32 23 0 -23");
}

TEST_CASE("the random wave is the same every time, so an export is what was heard") {
    const std::string first = pitch("00 | C-5 E43 484");
    CHECK(first != pitch("00 | C-5 484"));
    CHECK(first == pitch("00 | C-5 E43 484"));
}

TEST_CASE("5xy and 6xy carry on the pitch effect and share Axy's memory") {
    const auto* rows = "00 | C-5 A02 F03\n"
                       "01 | E-5 304\n"
                       "02 | --- 500\n"
                       "03 | C-5 484\n"
                       "04 | --- 608";
    CHECK(pitch(rows) == "0 0 0 | 0 16 32 | 32 48 64 | 0 0 -23 | -23 -32 -23");
    CHECK(volume(rows) == "64 62 60 | 60 60 60 | 60 58 56 | 64 64 64 | 64 56 48");
}

TEST_CASE("a volume slide remembers, prefers up, and stops at the ends") {
    CHECK(volume("00 | C-5 A0F F04\n"
                 "01 | --- A00\n"
                 "02 | --- AF1\n"
                 "03 | --- A00") == "64 49 34 19 | 19 4 0 0 | 0 15 30 45 | 45 60 64 64");
}

TEST_CASE("fine volume slides move once and remember") {
    CHECK(volume("00 | C-5 EB8 F02\n"
                 "01 | --- EA2\n"
                 "02 | --- EB0\n"
                 "03 | --- EA0") == "56 56 | 58 58 | 50 50 | 52 52");
}

TEST_CASE("an instrument number alone brings the volume back") {
    CHECK(volume("00 | C-5 C20 F01\n"
                 "01 | --- .. 20\n"
                 "02 | --- 01\n"
                 "03 | --- C50") == "32 | 16 | 64 | 64");
}

TEST_CASE("the volume column's slides have no memory and leave the effect's alone") {
    CHECK(volume("00 | C-5 .. .. A01 F03\n"
                 "01 | --- .. -8\n"
                 "02 | --- .. -0\n"
                 "03 | --- .. +2\n"
                 "04 | --- .. D5\n"
                 "05 | --- .. U1 A00") == "64 63 62 | 62 54 46 | 46 46 46 | 46 48 50 | 45 45 45 | "
                                          "46 45 44");
}

TEST_CASE("tremolo swings around the volume without changing it") {
    CHECK(volume("00 | C-5 C20 784\n"
                 "01 | --- 700\n"
                 "02 |") == "32 32 43 48 43 32 | 32 21 16 21 32 43 | 32 32 32 32 32 32");
    CHECK(volume("00 | C-5 .. 40 E72 784") == "32 48 48 48 48 16");
}

TEST_CASE("tremor counts every tick and goes on across rows, as in Scream Tracker 3") {
    CHECK(volume("00 | C-5 T21 F04\n"
                 "01 | --- T00\n"
                 "02 |") == "64 64 64 0 | 0 64 64 64 | 64 64 64 64");
}

TEST_CASE("a track's level and the global volume outlast the note") {
    CHECK(volume("00 | C-5 M20 F03\n"
                 "01 | C-5 N04\n"
                 "02 | C-5 N00") == "32 32 32 | 32 28 24 | 24 20 16");
    CHECK(volume("00 | C-5 F03 | --- G20\n"
                 "01 | C-5     | --- H40\n"
                 "02 | C-5     | --- H00") == "32 32 32 | 32 36 40 | 40 44 48");
}

TEST_CASE("pan is left alone until something sets it, and then stays") {
    CHECK(pan("00 | C-5 F01\n"
              "01 | --- 800\n"
              "02 | --- 880\n"
              "03 | --- E8F\n"
              "04 | --- .. .. 20\n"
              "05 | --- .. P8\n"
              "06 | C-5") == "-1 | 0 | 64 | 127 | 32 | 64 | 64");
}

TEST_CASE("pan slides remember, and panbrello swings around the pan") {
    CHECK(pan("00 | C-5 P80 F03\n"
              "01 | --- P00\n"
              "02 | --- .. L4\n"
              "03 | --- .. R2") == "-1 67 71 | 71 75 79 | 79 77 75 | 75 76 77");
    CHECK(pan("00 | C-5 .. .. 40 Y88\n"
              "01 |") == "64 64 86 96 86 64 | 64 64 64 64 64 64");
}

TEST_CASE("E9x strikes again every x ticks") {
    CHECK(trace("00 | C-5 E93") == "0.000 on C-5 100\n"
                                   "0.060 off C-5\n"
                                   "0.060 on C-5 100\n"
                                   "0.120 off C-5\n");
}

TEST_CASE("Rxy counts across rows and changes the volume by its rule") {
    CHECK(only(" on ", trace("00 | C-5 .. 60 R74\n"
                             "01 | --- R00\n"
                             "02 | --- RF0")) == "0.000 on C-5 96\n"
                                                 "0.080 on C-5 48\n"
                                                 "0.160 on C-5 24\n"
                                                 "0.240 on C-5 48\n"
                                                 "0.320 on C-5 96\n");
}

TEST_CASE("a cut or key off ends the note on its tick, if the row has that tick") {
    CHECK(only("off", trace("00 | C-5 EC2\n"
                            "01 | D-5 K03\n"
                            "02 | E-5 EC0\n"
                            "03 | F-5 EC6\n"
                            "04 |")) == "0.040 off C-5\n"
                                        "0.180 off D-5\n"
                                        "0.240 off E-5\n"
                                        "0.600 off F-5\n");
}

TEST_CASE("a delayed note lets the old one sound until then; one past the row never plays") {
    CHECK(trace("00 | C-5\n"
                "01 | D-5 ED2\n"
                "02 | E-5 ED6\n"
                "03 | OFF ED1") == "0.000 on C-5 100\n"
                                   "0.160 off C-5\n"
                                   "0.160 on D-5 100\n"
                                   "0.380 off D-5\n");
}

TEST_CASE("a pattern delay stretches the row's effects but strikes its note once") {
    CHECK(pitch("00 | C-5 101 | --- EE1 F03") == "0 4 8 12 16 20");
    CHECK(trace("00 | C-5 EE2 X61") == "0.000 on C-5 100\n0.420 off C-5\n");
}

} // namespace midrow::test
