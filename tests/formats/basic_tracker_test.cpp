// The bytes here are typed from the format's description. tests/system checks sound and exports.
#include "midrow/formats/song_file.hpp"
#include "play/trace.hpp"

namespace midrow::test {
namespace {

std::string bytes_of(std::string_view hex) {
    std::string bytes;
    for (const std::string& word : split_words(hex)) {
        bytes += static_cast<char>(parse_hex(word).value());
    }
    return bytes;
}

std::string number(std::size_t value, std::size_t size) {
    return std::string{static_cast<char>(value), static_cast<char>(value >> 8), 0, 0}.substr(0,
                                                                                             size);
}

struct File {
    /// Hex, with a bar for the zero that ends a row. Empty rows are added to make 32.
    std::vector<std::string_view> patterns;
    std::vector<int> orders{1};
    std::string_view speed_and_tempo = "08 3C";
    std::string names = std::string(60, '_');
    std::string_view hash; ///< Makes it layout B.

    [[nodiscard]] std::string bytes() const {
        const std::string counts = number(orders.size(), 2) + number(patterns.size(), 2);
        std::string file =
            "BSCM" + (hash.empty() ? names + counts + bytes_of("02 00 01 00")
                                   : bytes_of(hash) + bytes_of("04 00 03 00") + names + counts);
        file += std::string(6, '\0') + bytes_of(speed_and_tempo);
        for (const int order : orders) {
            file += number(order, 2);
        }
        const std::size_t start = file.size() + 4 * patterns.size();
        std::string packed;
        for (const auto text : patterns) {
            auto rows = split(text, '|');
            rows.resize(32);
            std::string data;
            for (const auto row : rows) {
                data += bytes_of(row) + '\0';
            }
            file += number(start + packed.size(), 4);
            packed += number(data.size(), 2) + number(32, 2) + data;
        }
        return file + packed;
    }
    [[nodiscard]] LoadedSong open() const { return read_song(bytes(), "tune"); }
    [[nodiscard]] double seconds() const { return measure_seconds(open().song); }
};

/// The cells of the first track, in the order list's order and with bars between them.
std::string first_track(const File& file) {
    const Song song = file.open().song;
    std::string text;
    for (int order = 0; order < song.order_count(); ++order) {
        for (int row = 0; row < song.pattern_at(order).rows(); ++row) {
            if (const auto cells = song.pattern_at(order).row(row); !cells.empty()) {
                text += (text.empty() ? "" : " | ") + cells_text(cells.first(1));
            }
        }
    }
    return text;
}

std::string warnings_of(const File& file) {
    std::string text;
    for (const std::string& warning : file.open().warnings) {
        text += warning + '\n';
    }
    return text;
}

constexpr std::string_view example = "01 C3 30 02 | 01 E1 32 | 81 34";

File in_layout_b() {
    return {.patterns = {"01 07 30 01 0A 80 | 01 25 32 00 40 | 01 69 34 08 46"},
            .hash = "7E 52 FA E5 87 82 E8 82 FD 51 23 B2 FA D6 4D 38 "
                    "AB 16 CA AF A5 2D 76 33 75 C8 75 22 75 29 04 33"};
}

} // namespace

TEST_CASE("Basic Tracker: the description's example plays three notes on the square wave") {
    const LoadedSong loaded = File{{example}}.open();
    CHECK(loaded.format == FileFormat::bsctrk);
    CHECK(loaded.warnings.empty());
    CHECK(loaded.song.instrument(2)->chip->wave == Chip::Wave::pulse);
    CHECK(only(" on ", trace(loaded.song)) == "0.000 1:2 on C-5 127\n"
                                              "0.250 1:2 on D-5 127\n"
                                              "0.500 1:2 on E-5 127\n");
}

TEST_CASE("Basic Tracker: layout B has typed volumes, and opens with a wrong hash") {
    File file = in_layout_b();
    CHECK(first_track(file) == "C-5 01 40 | D-5 01 40 | E-5 01 40 446");
#ifdef MIDROW_HAS_LIBMD
    CHECK(warnings_of(file).empty());
    file.names[0] = 'x';
    CHECK(warnings_of(file) ==
          "tune: the file does not match its SHA-256 hash, so it may be damaged\n");
    CHECK(file.open().song.title == "x");
#endif
}

TEST_CASE("Basic Tracker: names are 30 characters, not 30 bytes") {
    const File file{.patterns = {example},
                    .names = "Zoë_の歌" + std::string(24, '_') + "Ø" + std::string(29, '\0')};
    CHECK(file.open().song.title == "Zoë_の歌");
    CHECK(file.open().song.composer == "Ø");
    CHECK(first_track(file) == "C-5 02 .. | D-5 02 .. | E-5 02 ..");
}

TEST_CASE("Basic Tracker: a repeat wins, whether or not the unused value is stored") {
    CHECK(first_track({{"01 03 30 01 | 01 31 40 | 01 21 32"}}) ==
          "C-5 01 .. | C-5 01 .. | D-5 01 ..");
    CHECK(first_track({{"01 03 30 01 | 01 31 | 01 21 32"}}) == "C-5 01 .. | C-5 01 .. | D-5 01 ..");
}

TEST_CASE("Basic Tracker: repeats start afresh in each pattern, and instrument 0 is silence") {
    CHECK(first_track({{"01 0B 30 01 08 46", "01 F0 | 01 E1 32"}, {1, 2}}) ==
          "C-5 01 .. 446 | OFF .. ..");
}

TEST_CASE("Basic Tracker: volume stays with the track, through slides, patterns and loops") {
    CHECK(first_track({{"01 03 30 01 | 01 04 80"}, {1, 1}}) ==
          "C-5 01 .. | --- .. 40 | C-5 01 40 | --- .. 40");
    CHECK(first_track({{"01 0B 30 01 04 04 | 01 21 32"}}) == "C-5 01 .. A04 | D-5 01 47");
    CHECK(first_track({{"01 03 30 01 | 01 0C 80 13 B1 | 01 08 03 00"}}) ==
          "C-5 01 .. | --- .. 40 | C-5 01 40 | --- .. 40 | --- .. .. D00");
}

TEST_CASE("Basic Tracker: an arpeggio's second step is from its first") {
    CHECK(first_track({{"01 0B 30 01 0A 43"}}) == "C-5 01 .. 047");
}

TEST_CASE("Basic Tracker: a row lasts 15 / tempo seconds at any speed") {
    using doctest::Approx;
    CHECK(File{{"| 01 08 01 03"}}.seconds() == Approx(8));
    CHECK(File{{"01 08 14 1E", ""}, {2, 1, 2}}.seconds() == Approx(8 + 16 + 16));
    CHECK(File{{"01 08 14 78", "01 08 01 03"}, {2, 1, 2}}.seconds() == Approx(8 + 4 + 4));
    CHECK(File{{"01 08 13 64 | 01 08 13 E2"}}.seconds() == Approx(8 + 0.125 + 0.5));
    CHECK(File{{"| 01 08 13 B0 | 01 08 13 B3"}}.seconds() == Approx(8 + 1.5));
    CHECK(File{{"01 08 03 10", ""}, {1, 2}}.seconds() == Approx(0.25 + 4));
    CHECK(File{{"01 08 02 02", ""}, {1, 2, 2}}.seconds() == Approx(0.25 + 8));
}

TEST_CASE("Basic Tracker: the slowest and fastest songs can be saved") {
    for (const auto* pace : {"01 01", "01 40", "FF 01", "FF FF"}) {
        const Song song = File{{example}, {1}, pace}.open().song;
        CHECK(read_song(write_song(song, FileFormat::midrow), "saved").song == song);
        CHECK(measure_seconds(song) == doctest::Approx(32.0 * 15 / *parse_hex(pace + 3)));
    }
}

TEST_CASE("Basic Tracker: what is lost is counted in one message") {
    CHECK(warnings_of({{"01 0B 30 0B 13 91 | 01 09 70 1A 00 | 01 08 0F 00"}, {1, 9, 1}}) ==
          "tune: not carried over: 1 order naming no pattern; 1 note on an instrument above 10; "
          "1 surround command (S91, played without it); 1 note above B-9; "
          "2 effects with no use in Basic Tracker (O, Z, SDx and the like)\n");
}

TEST_CASE("Basic Tracker: a file cut at any length gives an error, or a warning and its start") {
    for (const std::string& whole : {File{{example}}.bytes(), in_layout_b().bytes()}) {
        for (std::size_t size = 4; size < whole.size(); ++size) {
            CAPTURE(size);
            try {
                const LoadedSong loaded = read_song(whole.substr(0, size), "tune");
                CHECK(loaded.warnings.at(loaded.warnings.size() - 1).find("cut off") !=
                      std::string::npos);
                CHECK((size + 30 < whole.size() || measure_song(loaded.song).notes == 3));
            } catch (const std::runtime_error& error) {
                CHECK(size + 32 < whole.size());
                CHECK(std::string_view(error.what())
                          .starts_with("tune: the Basic Tracker song is cut off"));
            }
        }
    }
}

TEST_CASE("Basic Tracker: a file with any byte changed gives an error or a sound song") {
    const File a{{"01 0F 30 01 80 13 B1 | 02 08 14 20 | 82 02 01", example}, {1, 2}};
    for (const std::string& whole : {a.bytes(), in_layout_b().bytes()}) {
        for (std::size_t place = 4; place < whole.size(); ++place) {
            for (const int flip : {0x01, 0x13, 0x80, 0xFF}) {
                CAPTURE(place);
                std::string bytes = whole;
                bytes[place] = static_cast<char>(bytes[place] ^ flip);
                Song song;
                try {
                    song = read_song(bytes, "tune").song;
                } catch (const std::runtime_error&) {
                    continue;
                }
                CHECK(read_song(write_song(song, FileFormat::midrow), "saved").song == song);
            }
        }
    }
}

} // namespace midrow::test
