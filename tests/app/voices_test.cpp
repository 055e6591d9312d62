#include "desk.hpp"
#include "features.hpp"
#include "midrow/formats/audio_file.hpp"

namespace midrow {
namespace {

using doctest::Contains;

struct Studio : Scratch, Desk {
    [[nodiscard]] std::string recorded_bell() const {
        const std::vector<float> values(100, 0.25F);
        const std::array channels{values.data()};
        AudioWriter writer(path / "bell.wav", {.channels = 1});
        writer.write(channels, 100);
        writer.finish();
        writer.commit();
        return path / "bell.wav";
    }

    void load(std::string_view command) { run(fmt::format("{} {}", command, recorded_bell())); }
    [[nodiscard]] const Instrument& instrument() const { return document().instrument(); }
};

TEST_CASE("a chip setting makes the instrument a chip, and can be undone") {
    Studio studio;
    studio.after("chip-width 25; chip-width up");
    CHECK(studio.instrument().voice == Instrument::Voice::chip);
    CHECK(studio.instrument().chip->width == 26);
    CHECK_THROWS_WITH(studio.run("chip-width 100"), Contains("1 to 99"));
    studio.after("undo; undo");
    CHECK(studio.instrument() == Instrument());
}

TEST_CASE("zones are added, spread over the keys and deleted") {
    if (test::lacks_sndfile()) {
        return;
    }
    Studio studio;
    CHECK_THROWS_WITH(studio.run("zone-root C-4"), Contains("sample-load"));
    studio.load("sample-load");
    studio.load("zone-add");
    studio.after("zone-root C-6; zone-loop-end 5000; zone-spread");
    const auto zones = studio.instrument().sampler->zones;
    CHECK(studio.instrument().name == "bell");
    CHECK(std::array{zones[0].high_key, zones[1].low_key, zones[1].loop_end} ==
          std::array{66, 67, 100});
    studio.after("zone-delete; zone-delete");
    CHECK(studio.instrument().sampler->zones.empty());
    studio.after("undo; undo");
    CHECK(studio.instrument().sampler->zones == zones);
}

TEST_CASE("a sample that was never saved comes back from the journal") {
    if (test::lacks_sndfile()) {
        return;
    }
    const Scratch scratch;
    Studio studio;
    Song expected;
    {
        Desk desk("", scratch.folders());
        desk.after(fmt::format("sample-load {}; zone-root C-4", studio.recorded_bell()));
        expected = desk.song();
    }
    const Journal journal(scratch.path / "recovery");
    CHECK(journal.recover(journal.orphans().at(0)).song == expected);
}

TEST_CASE("an envelope's sustain stays on its point as others come and go") {
    Studio studio;
    const auto after = [&](std::string_view lines) {
        studio.after(lines);
        return envelope_text(studio.instrument().sampler->envelopes[Sampler::volume]);
    };
    CHECK(after("envelope-points 0:0 [100:100] 300:0; envelope-add") ==
          "0:0 50:50 [100:100] 300:0");
    CHECK(after("envelope-time 60; envelope-value 80") == "0:0 60:80 [110:100] 310:0");
    CHECK(after("envelope-delete") == "0:0 [110:100] 310:0");
    CHECK(after("envelope-delete") == "0:0 310:0");
}

TEST_CASE("a preset is chosen by name, and a kit moves to the drum channel") {
    if (test::lacks_sndfile() || test::lacks_fluidsynth()) {
        return;
    }
    Studio studio;
    studio.after("soundfont TimGM6mb.sf2; soundfont-preset clarinet");
    CHECK(studio.instrument().program == 71);
    CHECK(studio.instrument().name == "Clarinet");
    studio.run("soundfont-preset 128:1");
    CHECK(studio.instrument().channel == midi::drum_channel);
    CHECK_THROWS_WITH(studio.run("soundfont-preset kazoo"), Contains("kazoo"));
    CHECK_THROWS_WITH(studio.load("soundfont-load"), Contains("bell.wav is not a SoundFont"));
    CHECK(studio.instrument().soundfont == "TimGM6mb.sf2");
}

} // namespace
} // namespace midrow
