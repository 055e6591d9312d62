#include "trace.hpp"

namespace midrow::test {
namespace {

/// Plays row by row, as the tick thread does.
class Live final : public EventSink {
public:
    explicit Live(const Song& song, PlayRequest::Repeat repeat = PlayRequest::Repeat::song,
                  Position from = {})
        : performance_(std::make_unique<Performance>(song, PlayRequest{from, repeat})) {}

    /// The rows that were played, as "order:row".
    std::string play(int rows) {
        Sequencer& playing = sequencer();
        const auto last = playing.rows_begun() + rows;
        while (!playing.ended() && (playing.rows_begun() < last || !playing.between_rows())) {
            playing.step(*this);
        }
        return std::string(trim(std::exchange(rows_, {})));
    }
    std::string heard() { return std::exchange(trace_.text, {}); }
    Sequencer& sequencer() { return performance_->sequencer; }

    void handle(const Event& event) override {
        if (event.kind == Event::Kind::row) {
            rows_ += fmt::format("{}:{} ", event.position.order, event.position.row);
        }
        trace_.begin(event, TimeMap().time_of(event.time));
        performance_->translator.translate(event, trace_);
    }

private:
    std::unique_ptr<Performance> performance_;
    Trace trace_;
    std::string rows_;
};

std::string route(const std::vector<std::string_view>& patterns) {
    const Song song = song_of(patterns);
    return Live(song, PlayRequest::Repeat::once).play(1000);
}

std::string starts(const std::vector<std::string_view>& patterns) {
    std::string times;
    for (const std::string& word : split_words(only(" on ", trace(song_of(patterns))))) {
        times += word.find('.') == std::string::npos ? "" : (times.empty() ? "" : " ") + word;
    }
    return times;
}

} // namespace

TEST_CASE("a new note ends the one before it on the same track, and the end ends the last") {
    CHECK(trace("00 | C-5 01 64\n"
                "02 | E-5 .. 20") == "0.000 on C-5 100\n"
                                     "0.240 off C-5\n"
                                     "0.240 on E-5 32\n"
                                     "0.360 off E-5\n");
}

TEST_CASE("every note-off of an instant goes before its note-ons, so tracks can swap keys") {
    CHECK(trace("00 | C-5 | E-5\n"
                "01 | E-5 | OFF") == "0.000 on C-5 100\n"
                                     "0.000 on E-5 100\n"
                                     "0.120 off C-5\n"
                                     "0.120 off E-5\n"
                                     "0.120 on E-5 100\n"
                                     "0.240 off E-5\n");
}

TEST_CASE("delay and length fall between ticks, and a length reaches into the next pattern") {
    CHECK(trace(song_of({"00 | C-5 .. .. .. 40 01.20", "01 |"})) == "0.030 on C-5 100\n"
                                                                    "0.165 off C-5\n");
}

TEST_CASE("a note that is let ring sounds under later ones until X71") {
    CHECK(only("off", trace("00 | C-5 X74\n"
                            "01 | E-5\n"
                            "02 | OFF V20\n"
                            "03 | --- X71\n"
                            "04 |")) == "0.240 off E-5 32\n"
                                        "0.360 off C-5\n");
}

TEST_CASE("one note too many ends the oldest, so that none is left hanging") {
    Pattern pattern(9, max_tracks);
    for (int row = 0; row < pattern.rows(); ++row) {
        pattern.set_row(row, std::vector(max_tracks, parse_cell(note_name(row) + " 40.00 X74")));
    }
    const std::string heard = trace(Song{.patterns = {std::make_shared<const Pattern>(pattern)}});
    CHECK(std::ranges::count(only("0.960 off C-0", heard), '\n') == max_tracks);
    CHECK(std::ranges::count(only("off", heard), '\n') == 9 * max_tracks);
}

TEST_CASE("Fxx is a speed below 20 and a tempo from there, and both hold from their own row") {
    CHECK(starts({"00 | C-5 F03\n01 | C-5 FFA\n02 | C-5 S40", "00 | C-5"}) ==
          "0.000 0.060 0.090 0.730");
}

TEST_CASE("a tempo slide moves on every tick but the first") {
    const Song song = song_of({"00 | --- Q20\n01 | --- Q00\n02 | --- Q01"});
    Live live(song);
    live.play(3);
    CHECK(live.sequencer().bpm() == 125 + 10 + 10 - 5);
}

TEST_CASE("a tempo in the lane takes hold in the middle of a row") {
    CHECK(starts({"00.80 tempo 62.5\n01 | C-5\n02 | C-5"}) == "0.180 0.420");
}

TEST_CASE("a pattern's own speed ends with the pattern") {
    Song song = song_of({"01 | C-5", "01 | D-5"});
    Pattern fine = *song.patterns[0];
    fine.speed = 1;
    song.patterns[0] = std::make_shared<const Pattern>(fine);
    CHECK(only(" on ", trace(song)) == "0.020 on C-5 100\n0.160 on D-5 100\n");
}

TEST_CASE("an hour at an awkward tempo does not drift") {
    Song song{.bpm = 133.7};
    song.orders.resize(500);
    CHECK(measure_song(song).seconds == doctest::Approx(500 * 64 * 6 * 2.5 / 133.7).epsilon(1e-12));
}

TEST_CASE("a break names a row, a jump names an order, and together they name both") {
    CHECK(route({"00 | --- D02\n05 |", "03 |"}) == "0:0 1:2 1:3");
    CHECK(route({"00 | --- D10", "10 |"}) == "0:0 1:16");
    CHECK(route({"00 | --- D09", "01 |"}) == "0:0 1:0 1:1");
    CHECK(route({"00 | --- B02\n05 |", "00 |", "01 |"}) == "0:0 2:0 2:1");
    CHECK(route({"00 | --- B02 | --- D01", "00 |", "01 |"}) == "0:0 2:1");
}

TEST_CASE("F00 and a jump past the order list end the song") {
    CHECK(route({"00 | --- F00\n05 |", "00 |"}) == "0:0");
    CHECK(route({"00 | --- B09\n05 |", "00 |"}) == "0:0");
}

TEST_CASE("a pattern loop repeats from its mark, and loops on two tracks nest") {
    CHECK(route({"01 | --- E60\n02 | --- E62\n03 |"}) == "0:0 0:1 0:2 0:1 0:2 0:1 0:2 0:3");
    CHECK(route({"01 | --- E61\n02 | | --- E61"}) == "0:0 0:1 0:0 0:1 0:2 0:0 0:1 0:0 0:1 0:2");
}

TEST_CASE("a second loop starts after the first, as in Scream Tracker 3") {
    CHECK(route({"00 | --- E61\n02 | --- E61"}) == "0:0 0:0 0:1 0:2 0:1 0:2");
}

TEST_CASE("a song that jumps backward ends where it would repeat") {
    CHECK(route({"00 |", "01 | --- B01\n05 |"}) == "0:0 1:0 1:1");
    CHECK(route({"00 | --- B00"}) == "0:0");
    CHECK(route({"00 | --- B02", "00 | --- B00 D01", "00 | --- B01"}) == "0:0 2:0 1:0");
    CHECK(route({"00 | --- B00 D02\n01 | --- D00\n02 | --- B00 D01", "00 |"}) == "0:0 0:2 0:1 1:0");
}

TEST_CASE("loops whose counts never run out together still have an end") {
    CHECK(measure_pass(song_of({"00 | --- E61 E61"})).rows < 10);
    CHECK(measure_pass(song_of({"00 | --- E62 E62 | --- E61 E61"})).rows < 20);
}

TEST_CASE("loops nested to last for years are refused, with the reason") {
    const Song song = song_of({"10 | --- E6F\n11 || --- E6F\n12 ||| --- E6F\n13 |||| --- E6F\n"
                               "14 ||||| --- E6F"});
    CHECK_THROWS_WITH((void)measure_pass(song), doctest::Contains("pattern loops"));
}

TEST_CASE("looping one pattern that has a break or a jump stays in that pattern") {
    for (const auto* rows : {"01 | --- D03\n07 |", "01 | --- B00\n07 |"}) {
        const Song song = song_of({"00 |", rows, "07 |"});
        CHECK(Live(song, PlayRequest::Repeat::pattern, {1, 0}).play(5) == "1:0 1:1 1:0 1:1 1:0");
    }
}

TEST_CASE("59 BPM comes back with the start of the song") {
    Song song = song_of({"01.00 tempo 180"});
    song.bpm = 59;
    Live live(song);
    live.play(2);
    CHECK(live.sequencer().bpm() == 180);
    CHECK(live.play(1) == "0:0");
    CHECK(live.sequencer().bpm() == 59);
    CHECK(Live(song).sequencer().bpm() == 59);
}

TEST_CASE("a song that fades out is loud again when it goes round") {
    const Song song = song_of({"00 | C-5\n01 | --- G00"});
    Live live(song);
    live.play(3);
    CHECK(live.heard() == "0.000 on C-5 100\n"
                          "0.120 control 11 0\n"
                          "0.240 off C-5\n"
                          "0.240 control 11 127\n"
                          "0.240 on C-5 100\n");
}

TEST_CASE("an edit during playback is heard when its row comes round") {
    const Song before = song_of({"00 | C-5\n01 | D-5"});
    const Song after = song_of({"00 | G-5\n01 | D-5"});
    Live live(before, PlayRequest::Repeat::pattern);
    live.play(2);
    live.heard();
    live.sequencer().change_song(after, live);
    CHECK(live.heard().empty());
    live.play(1);
    CHECK(live.heard() == "0.240 off D-5\n0.240 on G-5 100\n");
}

TEST_CASE("muting a track or deleting a note releases it at once, where it was struck") {
    const Song before = song_of({"00 | C-5 | E-5\n03 |"});
    Song after = before;
    after.instruments[0].channel = 5;
    SUBCASE("mute") {
        after.track_to_change(1).mute = true;
    }
    SUBCASE("delete") {
        after.patterns[0] = pattern_of("00 | C-5\n03 |");
    }
    Live live(before);
    live.play(1);
    live.heard();
    live.sequencer().change_song(after, live);
    CHECK(live.heard() == "0.120 off E-5\n");
}

TEST_CASE("playback carries on when its row or its order is edited away") {
    const Song before = song_of({"01 |", "07 |"});
    const Song shorter = song_of({"01 |", "01 |"});
    const Song fewer = song_of({"01 |"});
    for (const Song* after : {&shorter, &fewer}) {
        Live live(before);
        live.play(7);
        live.sequencer().change_song(*after, live);
        CHECK(live.play(2) == "0:0 0:1");
    }
}

} // namespace midrow::test
