// What an export looks like when it is opened again. tests/system has another player listen to it.
#include "midrow/formats/module_export.hpp"
#include "rows.hpp"

#ifdef MIDROW_HAS_XMP

namespace midrow::test {
namespace {

using enum FileFormat;

Sampler drone() {
    const Sample square{.rate = 8363,
                        .values = {0.5F, 0.5F, 0.5F, 0.5F, -0.5F, -0.5F, -0.5F, -0.5F}};
    return {.zones = {{.sample = square, .loop = LoopKind::forward, .loop_end = 8}}};
}

Song played_by(Tracker tracker, std::string_view cells, Sampler sampler = drone()) {
    Song song = song_of(
        {cells},
        {{.voice = Instrument::Voice::sampler, .volume = 127, .sampler = std::move(sampler)}});
    song.rules = rules_of(tracker);
    return song;
}

struct Exported {
    Exported(const Song& original, FileFormat format, const VoiceRecorder& recorder = {})
        : song(read_song(write_module(original, format, losses, recorder), "tune").song) {}

    [[nodiscard]] std::string rows() const { return rows_of(song); }

    Losses losses;
    Song song;
};

using List = std::vector<std::string>;

} // namespace

TEST_CASE("a module goes back to its own format cell for cell") {
    const std::string cells = "00 | C-5 01 40 A0F | E-5 01 .. 437\n"
                              "01 | --- .. +2 A00 | --- .. .. 400\n"
                              "02 | OFF .. .. | --- .. .. D00\n";
    for (const auto& [tracker, format] :
         {std::pair(Tracker::impulse_tracker, it), {Tracker::fasttracker, xm}}) {
        const Exported copy(played_by(tracker, cells), format);
        CHECK(copy.rows() == cells);
        CHECK(copy.losses.list().empty());
    }
}

TEST_CASE("an effect of 00 is written as what it did in the song's own tracker") {
    const std::string_view cells = "00 | C-5 01 .. A02\n01 | --- .. .. A00";
    CHECK(Exported(played_by(Tracker::protracker, cells), it).rows() == "00 | C-5 01 .. A02\n");
    CHECK(Exported(played_by(Tracker::fasttracker, cells), it).rows() == "00 | C-5 01 .. A02\n"
                                                                         "01 | --- .. .. A02\n");
}

TEST_CASE("a slide stops where the Amiga's did") {
    Song song = played_by(Tracker::protracker, "00 | A-6 01 .. 120\n01 | --- .. .. 120");
    song.rules.amiga_limits = true;
    // From period 127 to 113, which five equal steps pass by one.
    CHECK(Exported(song, it).rows() == "00 | A-6 01 .. 103\n"
                                       "01 | --- .. .. 2E4\n");
}

TEST_CASE("a note that ECx silenced comes back with its volume, although IT's cut is for good") {
    CHECK(Exported(played_by(Tracker::protracker, "00 | C-5 01 .. EC2\n01 | --- .. .. C20"), it)
              .rows() == "00 | C-5 01 .. EC2\n"
                         "01 | C-5 .. 40\n");
}

TEST_CASE("Lxx becomes an instrument whose envelope starts there") {
    Sampler sampler = drone();
    sampler.timing = Sampler::Timing::ticks;
    sampler.envelopes[Sampler::volume] = parse_envelope("0:0 8:100 [16:50] 20:0", 0, 100);
    const Exported copy(played_by(Tracker::fasttracker, "00 | C-5 01 .. L04", sampler), it);
    CHECK(copy.rows() == "00 | C-5 02 ..\n");
    CHECK(envelope_text(copy.song.instruments[1].sampler->envelopes[Sampler::volume]) ==
          "0:50 4:100 [12:50] 16:0");
}

TEST_CASE("in an XM a note rings on by staying in its channel") {
    Sampler sampler = drone();
    sampler.new_note = Sampler::NewNote::go_on;
    CHECK(Exported(played_by(Tracker::impulse_tracker, "00 | C-5 01\n01 | E-5 01", sampler), xm)
              .rows() == "00 | C-5 01 ..\n"
                         "01 | --- .. .. | E-5 01 ..\n");
}

TEST_CASE("delays and lengths become ticks, and a pedal holds its notes") {
    const Song song = played_by(Tracker::midrow, "00.00 control 1:1 64 127\n"
                                                 "00 | C-5 01 .. 00.40\n"
                                                 "01 | E-5 01 .. .. 80 02.00\n"
                                                 "02.00 control 1:1 64 0\n"
                                                 "04 |");
    CHECK(Exported(song, it).rows() == "00 | C-5 01 ..\n"
                                       "01 | --- .. .. | E-5 01 .. ED3\n"
                                       "02 | CUT .. ..\n"
                                       "03 | --- .. .. | --- .. .. EC3\n");
}

TEST_CASE("a song keeps its length at any tempo and pattern size") {
    Song song = played_by(Tracker::midrow, "00 | C-5 01\n80.40 tempo 47.5\nFF | OFF");
    song.orders = {0, 0};
    for (const double bpm : {21.0, 133.3, 700.0}) {
        song.bpm = bpm;
        for (const FileFormat format : {it, xm}) {
            CHECK(std::abs(measure_seconds(Exported(song, format).song) - measure_seconds(song)) <
                  0.03);
        }
    }
}

TEST_CASE("the recorder is asked for each program and key that is played") {
    const Song song = song_of({"00 | C-5 01\n01 | E-5 01\n02 | G-5 01 .. I05\n05 | OFF"});
    std::string asked;
    const Exported copy(song, it, [&](std::span<const VoiceUse> uses, int /*most_samples*/) {
        for (const VoiceUse& use : uses) {
            for (const VoiceUse::Key& key : use.keys) {
                asked += fmt::format("{} {} {:.2f}\n", *use.instrument.program, note_name(key.key),
                                     key.longest);
            }
        }
        return std::vector(uses.size(), drone());
    });
    CHECK(asked == "0 C-5 0.12\n0 E-5 0.12\n5 G-5 0.36\n");
    CHECK(copy.song.instruments.size() == 2);
    CHECK(Exported(song, it).losses.list() == List{"2 instruments without samples"});
}

TEST_CASE("what a format cannot hold is listed") {
    Sampler sampler = drone();
    sampler.cutoff = 40;
    const Song song = played_by(Tracker::impulse_tracker, "00 | C-5 01 .. Y44", sampler);
    CHECK(Exported(song, it).losses.list().empty());
    CHECK(Exported(song, xm).losses.list() == List{"1 filter", "1 effect Yxx"});
}

TEST_CASE("a song that is too long for the format is refused") {
    Song song = played_by(Tracker::midrow, "00 | C-5 01\nFF | OFF");
    song.orders.resize(300);
    Losses losses;
    CHECK_THROWS_WITH(std::ignore = write_module(song, xm, losses),
                      doctest::Contains("shorten it"));
}

} // namespace midrow::test

#endif
