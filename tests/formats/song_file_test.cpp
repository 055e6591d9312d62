#include "midrow/formats/files.hpp"
#include "midrow/formats/song_file.hpp"
#include "play/trace.hpp"

namespace midrow::test {
namespace {

using doctest::Contains;

std::string sample() {
    return read_file(MIDROW_SOURCE_DIR "/tests/formats/every_key.midrow");
}

Song song_in(std::string_view text) {
    return read_song(text, "bus.midrow").song;
}

std::string text_of(const Song& song) {
    return write_song(song, FileFormat::midrow);
}

std::string replaced(std::string text, std::string_view old, std::string_view with) {
    REQUIRE(text.find(old) != std::string::npos);
    for (auto at = text.find(old); at != std::string::npos; at = text.find(old, at + with.size())) {
        text.replace(at, old.size(), with);
    }
    return text;
}

std::string as_utf16(std::string_view text, bool big_endian) {
    std::string bytes;
    for (const char32_t code : to_characters(text)) {
        bytes += static_cast<char>(big_endian ? code >> 8 : code);
        bytes += static_cast<char>(big_endian ? code : code >> 8);
    }
    return bytes;
}

std::string complaint_about(std::string_view text) try {
    song_in(text);
    return "nothing";
} catch (const std::runtime_error& error) {
    return error.what();
}

} // namespace

TEST_CASE("every key of format 1 means what it meant") {
    const Song song = song_in(sample());
    CHECK(song.title == "Every \"key\"");
    CHECK(song.composer == "Zoë");
    CHECK(song.description.starts_with("Format 1"));
    CHECK(song.bpm == 92.5);
    CHECK(song.speed == 4);
    CHECK(song.orders == std::vector{0, 1, 0});
    CHECK(song.setup->size() == 4);
    CHECK(song.ports == std::vector<Port>{{"Keys", "Stage piano"}, {"Drums", "", 7}});
    CHECK(song.tracks == std::vector<Track>{{}, {"音", "orange", 90, true}});
    CHECK(song.cues == std::vector<Cue>{{"Bridge", {1, 2}, {0, 2}}});
    CHECK(song.instruments == std::vector<Instrument>{{.name = "Strings",
                                                       .description = "One channel a note",
                                                       .volume = 80,
                                                       .tune = -12,
                                                       .finetune = 25,
                                                       .channel = 1,
                                                       .channel_count = 4,
                                                       .bank = 121,
                                                       .bank_lsb = 1,
                                                       .program = 48,
                                                       .bend_range = 48},
                                                      {.port = 1, .channel = 9}});
    const Pattern& verse = *song.patterns[0];
    CHECK(verse.name + ", " + verse.description == "Verse, In three");
    CHECK(std::array{verse.rows(), verse.tracks(), verse.rows_per_beat, verse.rows_per_bar} ==
          std::array{18, 3, 6, 18});
    CHECK(verse.cell(12, 1) == Cell{.note = 127, .instrument = 1, .effects = {{{}, let_ring}}});
    CHECK(verse.lane()[9].data == "la # '''");
    CHECK(song.patterns[1]->speed == 2);
}

TEST_CASE("a song is written as it was read, byte for byte") {
    CHECK(text_of(song_in(sample())) == sample());
    CHECK(song_in(text_of(Song())) == Song());
}

TEST_CASE("changing one note changes one line") {
    Song song = song_in(sample());
    Pattern verse = *song.patterns[0];
    verse.set_cell(0, 2, parse_cell("D-3 02"));
    song.patterns[0] = std::make_shared<const Pattern>(verse);
    CHECK(text_of(song) == replaced(sample(), "C-3 02", "D-3 02"));
}

TEST_CASE("a very wide pattern leaves its empty cells blank") {
    const Song song = song_of({"00 | | C-5 | | | E-5"});
    CHECK(text_of(song).ends_with("00 | | C-5 .. .. | | | E-5 .. ..\n'''\n"));
    CHECK(song_in(text_of(song)) == song);
}

TEST_CASE("any name survives, even one that looks like part of the file") {
    using namespace std::string_literals;
    for (const std::string& name : {"''''' \"\"\" \\"s, "\nformat = 9\n"s, "\t\r\x1B\x7F\0 𝄞"s,
                                    "MThd\0\0\0\6"s, "\u00A0“a”\uFEFF\u200B"s, "late"s}) {
        Song song{name, name, name};
        song.ports = {{name, name}};
        song.setup = std::make_shared<const Lane>(
            1, LaneEvent{
                   .kind = LaneEvent::Kind::meta, .type = meta::lyric, .data = name, .part = name});
        CHECK(song_in(text_of(song)) == song);
    }
}

TEST_CASE("a file from any text editor reads the same as a clean one") {
    const std::string clean = sample();
    const std::string windows = replaced(clean, "\n", "\r\n");
    int number = 0;
    for (const std::string& edited :
         {"\uFEFF" + clean, windows, "\uFEFF" + windows, replaced(clean, "\n", "\r"),
          as_utf16("\uFEFF" + windows, false), as_utf16("\uFEFF" + clean, true),
          as_utf16(clean, false), clean.substr(0, clean.size() - 1),
          replaced(replaced(clean, " | ", "\t|\t"), " = ", "\t=\t"),
          replaced(clean, "\n", "  \n\n\t"), "# My song\n" + replaced(clean, "\n", " # C#5\n# |\n"),
          replaced(replaced(clean, "C#5 01 64", "c#5 1 64"), "0C | --- .. -4 | G-A",
                   "c|... .. -4|g-a"),
          replaced(replaced(clean, "OFF .. ..", "off"), "sysex 2 F0 7D", "SysEx 2 f0 7d")}) {
        CAPTURE(++number);
        const LoadedSong loaded = read_song(edited, "bus.midrow");
        CHECK(text_of(loaded.song) == clean);
        CHECK(loaded.warnings.empty());
    }
}

TEST_CASE("a file saved in Latin-1 opens, with a warning that this was a guess") {
    const LoadedSong loaded = read_song("format = 1\ntitle = \"Caf\xE9\"", "bus.midrow");
    CHECK(loaded.song.title == "Café");
    CHECK(loaded.warnings.at(0).starts_with("bus.midrow: some text is not UTF-8"));
}

TEST_CASE("one Latin-1 byte in a UTF-8 file does not spoil the other names") {
    const LoadedSong loaded = read_song(replaced(sample(), "Bridge", "Caf\xE9"), "bus.midrow");
    CHECK(text_of(loaded.song) == replaced(sample(), "Bridge", "Café"));
    CHECK(loaded.warnings.size() == 1);
}

TEST_CASE("a song typed from scratch needs only its notes") {
    CHECK(trace(song_in("format = 1\n"
                        "[[pattern]]\nrows = 1\ncells = '0 | c-5'\n"
                        "[[pattern]]\nrows = 1\ncells = '0 | off'")) == "0.000 on C-5 100\n"
                                                                        "0.120 off C-5\n");
}

TEST_CASE("a wrong note names its line, pattern, row and track, whatever the line ends") {
    const std::string wrong = replaced(sample(), "G-A", "H-5");
    for (const std::string& text : {wrong, as_utf16(replaced(wrong, "\n", "\r\n"), false)}) {
        CHECK(complaint_about(text) == "bus.midrow:70: \"H-5\" is not a note (pattern 0, row 0C, "
                                       "track 2); use C-0 to G-A, OFF or ---");
    }
}

TEST_CASE("every kind of mistake names its line") {
    const std::string clean = sample();
    for (const auto& [right, wrong, reason] : std::vector<std::array<std::string, 3>>{
             {"bpm = 92.5", "bpm = 1000", "from 20 to 999"},
             {"bpm = 92.5", "bpm = 92,5", ""},
             {"speed = 4", "sped = 4", "\"sped\" means nothing here"},
             {"speed = 4", "speed = \"4\"", "whole number"},
             {"[0, 1, 0]", "[0, 2]", "from 0 to 1"},
             {"[0, 1, 0]", "[]", "entries"},
             {"\"Zoë\"", "\"Zoë", ""},
             {"\"orange\"", "\"puce\"", "colour must be"},
             {"mute = true", "mute = 1", "true or false"},
             {"[[cue]]", "[cue]", "two brackets"},
             {"last_channel = 5", "last_channel = 1", "from 2 to 16"},
             {"port = 2", "port = 3", "from 1 to 2"},
             {"number = 0x02", "number = 0x01", "already"},
             {"11 | OFF", "12 | OFF", "the last row is 11"},
             {"11 | OFF", "0C | OFF", "written twice"},
             {"11 | OFF", "OFF", "starts with its number"},
             {"11 | OFF", "11 |||| OFF", "only 3 tracks"},
             {"0F.00 meta", "12.00 meta", "the latest time here is 11.FF"},
             {"bend 1:2", "bend 3:2", "only 2 ports"},
             {"00.00 meter 3/4", "00.00 metre 3/4", "not a kind of event"}}) {
        const auto line = 1 + std::ranges::count(clean.substr(0, clean.find(right)), '\n');
        const std::string complaint = complaint_about(replaced(clean, right, wrong));
        CAPTURE(wrong);
        CAPTURE(complaint);
        CHECK(complaint.starts_with(fmt::format("bus.midrow:{}: ", line)));
        CHECK(complaint.find(reason) != std::string::npos);
    }
}

TEST_CASE("a note of a missing instrument is pointed out") {
    CHECK(read_song(replaced(sample(), "C-3 02", "C-3 03"), "bus.midrow").warnings ==
          std::vector<std::string>{"bus.midrow: there is no instrument 03, so its notes are silent "
                                   "(pattern 0, row 00)"});
}

TEST_CASE("a newer format is refused by name, whatever else is in the file") {
    CHECK(complaint_about("format = 2\n<anything>") ==
          "bus.midrow: this song is in format 2, which is newer than this Midrow's format 1; "
          "open it with a newer Midrow");
    CHECK_THROWS_WITH(song_in("title = \"x\""), Contains("starts with \"format = 1\""));
    CHECK_THROWS_WITH(song_in(""), "bus.midrow: the file is empty");
}

TEST_CASE("a file cut off anywhere opens or is refused by name") {
    const std::string whole = sample();
    for (std::size_t size = 0; size < whole.size(); size += 7) {
        const std::string complaint = complaint_about(whole.substr(0, size));
        CHECK((complaint == "nothing" || complaint.starts_with("bus.midrow:")));
    }
}

} // namespace midrow::test
