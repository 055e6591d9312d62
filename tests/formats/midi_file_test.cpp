// What an import looks like on screen. tests/system checks round trips with an independent reader.
#include "midrow/formats/song_file.hpp"
#include "rows.hpp"

namespace midrow::test {
namespace {

/// A format 1 file of 96 ticks to a beat. A track is hex bytes and "quoted text".
LoadedSong imported(const std::vector<std::string_view>& tracks) {
    using namespace std::string_literals;
    std::string file = "MThd\0\0\0\6\0\1\0"s + static_cast<char>(tracks.size()) + "\0\x60"s;
    for (const auto track : tracks) {
        std::string bytes;
        for (const std::string& word : split_words(track)) {
            const auto byte = parse_hex(word);
            bytes += byte ? std::string(1, static_cast<char>(*byte)) : word;
        }
        bytes += "\0\xFF\x2F\0"s;
        file += "MTrk\0\0\0"s + static_cast<char>(bytes.size()) + bytes;
    }
    return read_song(file, "tune.mid");
}

Song exported(const Song& song) {
    return read_song(write_song(song, FileFormat::midi), "tune.mid").song;
}

} // namespace

TEST_CASE("running status is read across a meta event, but never written so") {
    const LoadedSong loaded = imported({"00 90 3C 64 00 FF 01 01 41 60 3C 00"});
    CHECK(rows_of(loaded.song) == "00 | C-5 01 64 04.00\n");
    CHECK(loaded.warnings.empty());

    Song song = song_of({"00 | C-5\n00.80 lyric \"la\" in \"Voice\"\n01 | | E-5"});
    song.instruments[0].name = "Voice";
    CHECK(write_song(song, FileFormat::midi).find("\x02la\x3C\x90\x40\x64") != std::string::npos);
}

TEST_CASE("a note off the grid keeps its place in the delay and length columns") {
    CHECK(rows_of(imported({"1E 90 3C 50 21 3C 00"}).song) == "01 | C-5 01 50 .. 40 01.60\n");
}

TEST_CASE("a chord spreads from low to high over neighbouring tracks with the part's name") {
    const Song song = imported({"00 FF 03 05 Piano 00 90 43 64 00 3C 64 00 40 64 "
                                "60 43 00 00 3C 00 00 40 00",
                                "00 FF 03 04 Bass 00 C1 20 00 91 24 64 60 24 00"})
                          .song;
    CHECK(rows_of(song) ==
          "00 | C-5 01 64 04.00 | E-5 01 64 04.00 | G-5 01 64 04.00 | C-3 02 64 04.00\n");
    CHECK(song.track(2).name == "Piano");
    CHECK(song.track(3).name == "Bass");
    CHECK(song.instruments[1] ==
          Instrument{.name = "Bass", .channel = 1, .program = 32, .bend_range = 2});
}

TEST_CASE("a legato line stays in one track and keeps its overlaps") {
    CHECK(rows_of(imported({"00 90 3C 64 60 3E 64 06 3C 00 5A 3E 00"}).song) ==
          "00 | C-5 01 64 04.40 X74\n"
          "04 | D-5 01 64 04.00\n");
}

TEST_CASE("a part with no name is called after its sound") {
    const Song song = imported({"00 C0 49 00 90 3C 64 00 99 24 64 60 24 00 00 90 3C 00"}).song;
    CHECK(song.track(0).name == "Flute");
    CHECK(song.track(1).name == "Drums");
}

TEST_CASE("names in Shift-JIS and Latin-1 are readable, and survive saving and export") {
    for (const auto& [track, name] :
         {std::pair{"00 FF 03 06 83 73 83 41 83 6D 00 90 3C 64 60 3C 00", "ピアノ"},
          std::pair{"00 FF 03 04 43 61 66 E9 00 90 3C 64 60 3C 00", "Café"}}) {
        const Song song = imported({"", track}).song;
        CHECK(song.track(0).name == name);
        CHECK(read_song(write_song(song, FileFormat::midrow), "tune.midrow").song == song);
        CHECK(exported(song).instruments[0].name == name);
    }
}

TEST_CASE("120 BPM at row 0 and 60 at row 16 export as both tempi and the same length") {
    const Song song = song_of({"00 | C-5 F78\n10 | E-5 F3C\n1F |"});
    const Song copy = exported(song);
    CHECK(copy.bpm == 120);
    CHECK(lane_event_text(copy.pattern_at(0).lane().front()) == "10.00 tempo 60");
    CHECK(measure_song(song).seconds == 6);
    CHECK(measure_song(copy).seconds == 6);
}

TEST_CASE("drums and ten melodic tracks export on the channels that playback uses") {
    std::vector<Instrument> band{{.channel = 9}};
    std::string row = "00 | C-3 01";
    for (const int channel : {0, 1, 2, 3, 4, 5, 6, 7, 8, 10}) {
        band.push_back({.channel = channel});
        row += fmt::format(" | {} {:02X}", note_name(60 + channel), band.size());
    }
    const Song song = song_of({row}, band);
    CHECK(trace(exported(song)) == trace(song));
}

TEST_CASE("an export holds what the effects played, once through a song that loops") {
    Song song = song_of({"00 | C-5 484 A01\n01 | G-5 310 E61\n02 | --- R82 B00"}, {{.program = 9}});
    song.title = "Étude";
    song.composer = "Zoë";
    const Song copy = exported(song);
    for (const auto* kind : {" o", "bend", "control", "program"}) {
        CHECK(only(kind, trace(copy)) == only(kind, trace(song)));
    }
    CHECK(copy.title == "Étude");
    CHECK(copy.composer == "Zoë");
}

TEST_CASE("the output's format goes by its extension, in any case") {
    CHECK(format_of_extension("SONG.MID") == FileFormat::midi);
    CHECK(format_of_extension("a.mid.midrow") == FileFormat::midrow);
    CHECK(!format_of_extension("a.wav"));
}

} // namespace midrow::test
