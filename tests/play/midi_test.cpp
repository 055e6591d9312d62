#include "trace.hpp"

namespace midrow::test {

TEST_CASE("a note-off goes to the port and channel that its note used") {
    CHECK(trace("00 | C-5 01\n"
                "04 | E-5 02",
                {{}, {.port = 1, .channel = 1}}) == "0.000 on C-5 100\n"
                                                    "0.480 off C-5\n"
                                                    "0.480 2:2 on E-5 100\n"
                                                    "0.600 2:2 off E-5\n");
}

TEST_CASE("a note of an instrument that does not exist still ends the note before") {
    CHECK(trace("00 | C-5 01\n01 | E-5 07\n02 |") == "0.000 on C-5 100\n0.120 off C-5\n");
}

TEST_CASE("tune moves the key, and a key off the keyboard is silent") {
    CHECK(trace("00 | C-5\n01 | G-A", {{.tune = 2}}) == "0.000 on D-5 100\n0.120 off D-5\n");
}

TEST_CASE("a track's volume scales velocity, and a silent note is not sent as a note-off") {
    Song song = song_of({"00 | C-5 .. 7F | E-5 .. 01 | G-5 .. 00 | B-5"});
    song.tracks = {{.volume = 64}, {.volume = 1}, {}, {.mute = true}};
    CHECK(only(" on ", trace(song)) == "0.000 on C-5 64\n0.000 on E-5 1\n");
}

TEST_CASE("bank, then program, go before the note, and only on change") {
    CHECK(trace("00 | C-5 01 00.80\n"
                "01 | C-5 01 00.80\n"
                "02 | C-5 02 00.80\n"
                "03 | C-5 03 00.80",
                {{.bank = 1, .bank_lsb = 2, .program = 5},
                 {.bank = 1, .bank_lsb = 2, .program = 6},
                 {.bank = 8, .bank_lsb = 2, .program = 6}}) == "0.000 control 0 1\n"
                                                               "0.000 control 32 2\n"
                                                               "0.000 program 5\n"
                                                               "0.000 on C-5 100\n"
                                                               "0.060 off C-5\n"
                                                               "0.120 on C-5 100\n"
                                                               "0.180 off C-5\n"
                                                               "0.240 program 6\n"
                                                               "0.240 on C-5 100\n"
                                                               "0.300 off C-5\n"
                                                               "0.360 control 0 8\n"
                                                               "0.360 program 6\n"
                                                               "0.360 on C-5 100\n"
                                                               "0.420 off C-5\n");
}

TEST_CASE("a program on the note's row goes first, whichever track it is on") {
    const auto* heard = "0.000 program 40\n0.000 on C-5 100\n0.120 off C-5\n";
    CHECK(trace("00 | C-5 I28", {{.program = 3}}) == heard);
    CHECK(trace("00 | C-5 | --- I28") == heard);
    CHECK(trace("00 | C-5\n00.00 program 1:1 41") == heard);
}

TEST_CASE("a reset makes the synth forget, so the program goes out again") {
    CHECK(only("program", trace("00 | C-5\n"
                                "01.00 sysex 1 F0 7E 7F 09 01 F7\n"
                                "02 | C-5",
                                {{.program = 3}})) == "0.000 program 3\n0.240 program 3\n");
}

TEST_CASE("pitch effects become bend over the range that RPN 0 announces, once") {
    CHECK(trace("00 | C-5 110 F03\n"
                "01 | C-5 210",
                {{.bend_range = 4}}) == "0.000 on C-5 100\n"
                                        "0.020 control 101 0\n"
                                        "0.020 control 100 0\n"
                                        "0.020 control 6 4\n"
                                        "0.020 control 38 0\n"
                                        "0.020 control 101 127\n"
                                        "0.020 control 100 127\n"
                                        "0.020 bend 2048\n"
                                        "0.040 bend 4096\n"
                                        "0.060 off C-5\n"
                                        "0.060 bend 0\n"
                                        "0.060 on C-5 100\n"
                                        "0.080 bend -2048\n"
                                        "0.100 bend -4096\n"
                                        "0.120 off C-5\n"
                                        "0.120 bend 0\n");
}

TEST_CASE("instruments that share a channel each announce their own range") {
    CHECK(only("control 6", trace("00 | C-5 01 E11\n01 | C-5 02 E11", {{}, {.bend_range = 2}})) ==
          "0.000 control 6 12\n0.120 control 6 2\n");
}

TEST_CASE("finetune is a bend before the note, and a slide stops at the end of the range") {
    CHECK(only("bend", trace("00 | C-5 110", {{.finetune = 50, .bend_range = 2}})) ==
          "0.000 bend 2048\n0.020 bend 6144\n0.040 bend 8191\n0.120 bend 0\n");
}

TEST_CASE("an arpeggio wider than the bend range is played as notes") {
    CHECK(only(" on ", trace("00 | C-5 047 F04", {{.bend_range = 2}})) == "0.000 on C-5 100\n"
                                                                          "0.020 on E-5 100\n"
                                                                          "0.040 on G-5 100\n"
                                                                          "0.060 on C-5 100\n");
}

TEST_CASE("notes rotate over an instrument's channels, so that each slides alone") {
    const std::string heard = trace("00 | C-5 | E-5 | G-5\n"
                                    "01 |     | --- E1F\n"
                                    "02 | OFF\n"
                                    "03 | D-5\n"
                                    "04 | F-5",
                                    {{.channel = 1, .channel_count = 4, .program = 7}});
    CHECK(only(" on ", heard) == "0.000 1:2 on C-5 100\n"
                                 "0.000 1:3 on E-5 100\n"
                                 "0.000 1:4 on G-5 100\n"
                                 "0.360 1:5 on D-5 100\n"
                                 "0.480 1:2 on F-5 100\n");
    CHECK(only("bend", heard) == "0.120 1:3 bend 640\n0.600 1:3 bend 0\n");
    CHECK(only("control 6", heard) == "0.120 1:3 control 6 12\n");
    CHECK(std::ranges::count(only("program 7", heard), '\n') == 4);
}

TEST_CASE("a note that swells is struck at its peak and held back by expression") {
    CHECK(trace("00 | C-5 C10 F02\n"
                "01 | --- C20") == "0.000 control 11 64\n"
                                   "0.000 on C-5 64\n"
                                   "0.040 control 11 127\n"
                                   "0.080 off C-5\n");
}

TEST_CASE("effects scale the lane's expression and add to its bend") {
    const std::string heard = trace("00.00 control 1:1 11 100\n"
                                    "00.00 bend 1:1 1000\n"
                                    "00 | C-5 .. 7F\n"
                                    "01 | --- C20 E1C");
    CHECK(only("control 11", heard) == "0.000 control 11 100\n0.120 control 11 50\n");
    CHECK(only("bend", heard) == "0.000 bend 1000\n0.120 bend 1512\n0.240 bend 0\n");
}

TEST_CASE("MIDI effects reach any controller, both pressures and the wheel") {
    CHECK(trace("00 | C-5 Z10\n"
                "01 | --- Z20 J01\n"
                "02 | --- Z30\n"
                "03 | --- O40 OC1") == "0.000 control 74 16\n"
                                       "0.000 on C-5 100\n"
                                       "0.120 control 1 32\n"
                                       "0.240 control 1 48\n"
                                       "0.360 pressure 64\n"
                                       "0.360 press C-5 65\n"
                                       "0.480 off C-5\n"
                                       "0.480 pressure 0\n");
    CHECK(only("bend", trace("00 | --- W00\n01 | --- WFF\n02 | --- W80")) ==
          "0.000 bend -8192\n0.120 bend 8191\n0.240 bend 0\n");
}

TEST_CASE("lane events go before, between or after an instant's notes, and the end lifts pedals") {
    CHECK(trace("00 | C-5\n"
                "01 | D-5\n"
                "01.00 control 1:1 1 3 late\n"
                "01.00 control 1:1 1 2\n"
                "01.00 control 1:1 64 127 early") == "0.000 on C-5 100\n"
                                                     "0.120 control 64 127\n"
                                                     "0.120 off C-5\n"
                                                     "0.120 control 1 2\n"
                                                     "0.120 on D-5 100\n"
                                                     "0.120 control 1 3\n"
                                                     "0.240 off D-5\n"
                                                     "0.240 control 64 0\n");
}

TEST_CASE("a seek first sends the last programs and controllers, and plays at the tempo there") {
    const Song song = song_of({"00 | C-5 I05\n"
                               "00.00 control 1:1 7 20\n"
                               "01.00 control 1:1 7 90\n"
                               "01.00 program 1:2 10\n"
                               "02 | --- FFA Z33",
                               "00 | --- F03\n"
                               "01 | E-5\n"
                               "01.80 control 1:1 7 1"});
    CHECK(trace(song, {1, 1}) == "0.000 program 5\n"
                                 "0.000 control 7 90\n"
                                 "0.000 1:2 program 9\n"
                                 "0.000 control 74 51\n"
                                 "0.000 on E-5 100\n"
                                 "0.015 control 7 1\n"
                                 "0.030 off E-5\n");
}

TEST_CASE("a seek sends a reset and what came after it, with each program's own bank") {
    const Song song = song_of({"00.00 control 1:1 91 5\n"
                               "00.10 sysex 1 F0 7E 7F\n"
                               "00.20 bytes 1 09 01 F7\n"
                               "01.00 control 1:1 0 8\n"
                               "01.00 program 1:1 3\n"
                               "01.00 control 1:1 0 9\n"
                               "02 |"});
    CHECK(trace(song, {0, 2}) == "0.000 6 bytes\n"
                                 "0.000 control 0 8\n"
                                 "0.000 program 2\n"
                                 "0.000 control 0 9\n");
}

TEST_CASE("a seek sends each data entry with the parameter that it was for") {
    const Song song = song_of({"00.00 control 1:1 101 0\n"
                               "00.00 control 1:1 100 0\n"
                               "00.00 control 1:1 6 24\n"
                               "00.00 control 1:1 100 2\n"
                               "00.00 control 1:1 6 60\n"
                               "01 |"});
    const std::string heard = trace(song, {0, 1});
    CHECK(heard.find("101 0\n0.000 control 100 0\n0.000 control 6 24") != std::string::npos);
    CHECK(heard.ends_with("101 0\n0.000 control 100 2\n0.000 control 6 60\n"));
}

TEST_CASE("a seek keeps the track's instrument and the effects' memory") {
    const Song song = song_of({"00 | C-5 02 EB8\n01 | D-5 EB0"}, {{}, {.channel = 3}});
    CHECK(only(" on ", trace(song, {0, 1})) == "0.000 1:4 on D-5 84\n");
}

TEST_CASE("a row that the song never reaches can be played from, after the song's set-up") {
    Song song = song_of({"00 | --- F00", "00 | G-5"});
    song.setup = std::make_shared<const Lane>(1, *parse_lane_event("00 control 1:1 7 90"));
    CHECK(trace(song, {1, 0}).starts_with("0.000 control 7 90\n0.000 on G-5 100\n"));
}

} // namespace midrow::test
