#include "midrow/formats/instrument_file.hpp"
#include "midrow/formats/song_file.hpp"
#include "midrow/formats/wave_audio.hpp"
#include "midrow/formats/wave_edit.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <random>

namespace midrow {
namespace {

Sample tone(double note, std::initializer_list<double> partials, int frames = 6000) {
    const double speed = 2 * std::numbers::pi * 440 * std::exp2((note - 69) / 12) / 44100;
    Sample sample{.name = "tone", .values = std::vector<float>(frames)};
    double number = 0;
    for (const double level : partials) {
        number += 1;
        for (int frame = 0; number * speed < 3 && frame < frames; ++frame) {
            sample.values[frame] +=
                static_cast<float>(level / 4 * std::sin(number * speed * frame));
        }
    }
    return sample;
}

TEST_CASE("a pitch is found within two cents over a piano's keys") {
    for (double note = 21.2; note < 109; note += 7.9) {
        CAPTURE(note);
        for (const Sample& sample : {tone(note, {1}), tone(note, {1, 0.5, 0.3, 0.25, 0.2, 0.2}),
                                     tone(note, {0, 1, 0.8, 0.5})}) {
            CHECK(std::abs(wave::pitch_of(sample).value_or(0) - note) < 0.02);
        }
    }
}

TEST_CASE("noise and silence have no pitch") {
    Sample sample = tone(60, {0});
    CHECK_FALSE(wave::pitch_of(sample));
    std::minstd_rand random;
    for (float& value : sample.values) {
        value = static_cast<float>(random() % 1000) / 1000;
    }
    CHECK_FALSE(wave::pitch_of(sample));
}

TEST_CASE("a note is read from a name, with the octave that is heard") {
    for (const auto* name : {"Piano C#4 loud", "PianoDb4v2", "cs4", "lead_note61", "061"}) {
        CAPTURE(name);
        CHECK(wave::note_in_name(name, std::nullopt) == 61);
    }
    CHECK(wave::note_in_name("bass C-5", std::nullopt) == 60);
    CHECK(wave::note_in_name("Bb2", std::nullopt) == 46);
    CHECK(wave::note_in_name("flute C3", 60.1) == 60);
    CHECK(wave::note_in_name("flute C3", 67) == 48);
    CHECK(wave::note_in_name("flute_60_100", 60.1) == 60);
    for (const auto* name : {"Pad2", "kick_01", "snare 100", "TR-808", "A440", ""}) {
        CAPTURE(name);
        CHECK_FALSE(wave::note_in_name(name, std::nullopt));
    }
}

#ifdef MIDROW_HAS_SNDFILE
TEST_CASE("the sample instrument opens, as an instrument and as a song, and is written as it was") {
    const std::string text =
        read_file(MIDROW_SOURCE_DIR "/tests/formats/every_encoding.instrument");
    const LoadedInstrument loaded = read_instrument_file(text, "test");
    CHECK(loaded.warnings.empty());
    CHECK(write_instrument_file(loaded.instrument) == text);
    CHECK(read_song(text, "test").song.instruments == std::vector{loaded.instrument});
    REQUIRE(loaded.instrument.sampler->zones.size() == 3);
    for (const Zone& zone : loaded.instrument.sampler->zones) {
        CHECK(std::abs(wave::pitch_of(*zone.sample).value_or(0) - zone.root) < 0.1);
    }
}

TEST_CASE("Vorbis that is cut off is silent, with a warning, and is saved as it came") {
    std::string text = read_file(MIDROW_SOURCE_DIR "/tests/formats/every_encoding.instrument");
    text.erase(text.rfind('\n', text.size() - 300) + 1).append("'''\n");
    const LoadedInstrument loaded = read_instrument_file(text, "test");
    CHECK(loaded.warnings.size() == 1);
    CHECK(loaded.instrument.sampler->zones.back().sample->values.empty());
    CHECK(read_instrument_file(write_instrument_file(loaded.instrument), "test").instrument ==
          loaded.instrument);
}

TEST_CASE("after each edit, a file gives back the very values that were played") {
    Sampler sampler{.zones = {{tone(57.3, {1, 0.5}, 20000)}}};
    sampler.zones.push_back(sampler.zones.front());
    const wave::Zones both{&sampler.zones.front(), &sampler.zones.back()};
    const auto check = [&](const wave::Report& report) {
        CAPTURE(report.front());
        const Instrument instrument{.sampler = sampler};
        CHECK(read_instrument_file(write_instrument_file(instrument), "test").instrument ==
              instrument);
        CHECK(both[0]->sample.get() == both[1]->sample.get());
    };
    check(wave::normalize(both, -1, false));
    check(wave::compress(both, 3));
    CHECK(both[0]->sample->stored.encoding == "vorbis");
    check(wave::loop(both, {.crossfade = 20}));
    check(wave::filter(both, FilterKind::highpass, 100, 2));
#ifdef MIDROW_HAS_SOXR
    check(wave::resample(both, 48000));
#else
    CHECK_THROWS_WITH(wave::resample(both, 48000), doctest::Contains("libsoxr-dev"));
#endif
    CHECK(wave::seam_of(*both[0]->sample, *wave::loop_of(*both[0])) <= 1);
}

TEST_CASE("what goes over full scale is kept, not clipped") {
    const Sample sample = wave::sample_of("hot", {.bits = 24, .channels = {{0.5, 1.25, -1.5}}});
    CHECK(sample.values == std::vector{0.5F, 1.25F, -1.5F});
}
#endif

} // namespace
} // namespace midrow
