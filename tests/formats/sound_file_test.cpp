#include "features.hpp"
#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/song_file.hpp"
#include "play/trace.hpp"

#include <unistd.h>

#include <bit>
#include <cmath>

namespace midrow::test {
namespace {

using doctest::Contains;

Song song_in(std::string_view text) {
    return read_song(text, "bus.midrow").song;
}

std::string text_of(const Song& song) {
    return write_song(song, FileFormat::midrow);
}

std::string little(std::uint64_t value, int bytes) {
    std::string text;
    for (int byte = 0; byte < bytes; ++byte) {
        text += static_cast<char>(value >> 8 * byte);
    }
    return text;
}

std::string chunk(std::string_view name, const std::string& body) {
    return std::string(name) + little(body.size(), 4) + body;
}

enum Coding : std::uint8_t { whole = 1, floating = 3 };

std::string wav(Coding coding, int bytes, int channels, const std::string& data,
                const std::string& more = "") {
    constexpr int rate = 88'201;
    const std::string format = little(coding, 2) + little(channels, 2) + little(rate, 4) +
                               little(rate * bytes * channels, 4) + little(bytes * channels, 2) +
                               little(bytes * 8, 2);
    return chunk("RIFF", "WAVE" + chunk("fmt ", format) + more + chunk("data", data));
}

Zone zone_of(const std::string& bytes) {
    struct Scratch {
        std::filesystem::path path =
            std::filesystem::temp_directory_path() / fmt::format("midrow-{}.wav", getpid());
        ~Scratch() { std::filesystem::remove(path); }
    } const file;
    save_file(file.path, bytes);
    return load_zone(file.path);
}

/// The sample as it comes back from a song file.
Sample saved(const Zone& zone) {
    const Song song{.instruments = {{.sampler = Sampler{{zone}}}}};
    const Song back = song_in(text_of(song));
    CHECK(back == song);
    return *back.instruments[0].sampler->zones[0].sample;
}

/// A build that cannot decode a sample keeps it all the same, but on one line.
void check_saved_as(const Song& song, const std::string& text) {
    const auto unwrapped = [](std::string lines) {
        std::erase_if(lines, [](char each) { return each == '\n' || each == '\'' || each == '"'; });
        return lines;
    };
    CHECK(unwrapped(text_of(song)) == unwrapped(text));
    if (!lacks_sndfile()) {
        CHECK(text_of(song) == text);
    }
}

TEST_CASE("every playback key of format 1 means what it meant") {
    const std::string text = read_file(MIDROW_SOURCE_DIR "/tests/formats/every_rule.midrow");
    const Song song = song_in(text);
    check_saved_as(song, text);
    CHECK(song.rules == Rules{.style = Tracker::impulse_tracker,
                              .quirks = false,
                              .slides = Rules::Slides::amiga,
                              .tuning = Rules::Tuning::scream_tracker,
                              .memory = Rules::Memory::linked,
                              .loops = Tracker::fasttracker,
                              .fine_slides = true,
                              .early_slides = Rules::EarlySlides::volume,
                              .amiga_limits = true,
                              .new_note_actions = false,
                              .old_effects = true,
                              .compatible_slides = true,
                              .sample_swap = true,
                              .one_shot_loops = true,
                              .soft_attacks = true,
                              .filter = Rules::Filter::wide,
                              .pan_law = Rules::PanLaw::linear,
                              .volume = 96,
                              .restart = 1});
    CHECK(song.track(0).start == TrackStart{-50, 48, true});
    const Sampler& sampler = *song.instruments[0].sampler;
    CHECK(sampler == Sampler{.zones = {{.sample = sampler.zones[0].sample,
                                        .vibrato = 50,
                                        .strength = 75,
                                        .sets_pan = true}},
                             .envelopes = {Envelope{.points = {{0, 100}, {9, 0}}, .carries = true}},
                             .duplicate_check = Sampler::Duplicate::sample,
                             .duplicate_action = Sampler::NewNote::fade,
                             .sets_filter = Sampler::SetsFilter::cutoff,
                             .pitch_pan = -8,
                             .pitch_pan_centre = 48,
                             .random_volume = 20,
                             .random_pan = 10});
    CHECK(song.pattern_at(0).cell(0, 0).note == cut_note);
    CHECK(song.pattern_at(0).cell(0, 1).note == fade_note);
}

TEST_CASE("every sound key of format 1 means what it meant") {
    const std::string text = read_file(MIDROW_SOURCE_DIR "/tests/formats/every_voice.midrow");
    const Song song = song_in(text);
    check_saved_as(song, text);
    CHECK(song.mix == Mix{-3, 0.5, 60});
    CHECK(song.ports[0].latency == 12);
    CHECK(song.instruments[0].soundfont == "organ.sf2");
    CHECK(song.instruments[0].strip == Strip{-6, 25, 30, 40, 3, Strip::Spread::mono});
    CHECK(*song.instruments[1].chip == Chip{Chip::Wave::fm,
                                            25,
                                            3.5,
                                            4,
                                            200,
                                            5,
                                            300,
                                            40,
                                            500,
                                            12,
                                            50,
                                            FilterKind::bandpass,
                                            80,
                                            20,
                                            -30,
                                            90,
                                            LfoWave::random,
                                            2,
                                            100,
                                            15,
                                            10,
                                            8,
                                            6});
    const Sampler& sampler = *song.instruments[2].sampler;
    const Zone& zone = sampler.zones[0];
    CHECK(zone == Zone{zone.sample, 62, 48, 72, 10, 120, -5, 80, -20, LoopKind::ping_pong, 1, 4,
                       LoopKind::forward, 2, 3});
    if (!lacks_sndfile()) {
        CHECK(zone.sample->values == std::vector<float>{0, 0.5, -0.5, 0.25});
        CHECK(sampler.zones[1].sample->values == std::vector<float>{0.1F, 2});
    }
    CHECK(sampler.envelopes[Sampler::volume] ==
          Envelope{{{0, 0}, {4, 100}, {8, 50}, {20, 0}}, {{1, 1}}, {{2, 3}}});
    CHECK(sampler == Sampler{sampler.zones, sampler.envelopes, Interpolation::linear,
                             Sampler::NewNote::fade, Sampler::NoteOff::ignore,
                             Sampler::Timing::ticks, 32, FilterKind::highpass, 30, 50,
                             LfoWave::triangle, 20, 9, 16});
}

TEST_CASE("samples of every depth are stored without loss") {
    if (lacks_sndfile()) {
        return;
    }
    const Sample bytes = saved(zone_of(wav(whole, 1, 1, "\x80\xC0\x01\xFF")));
    CHECK(bytes.values == std::vector<float>{0, 0.5, -127 / 128.0F, 127 / 128.0F});
    CHECK(bytes.rate == 88'201);
    CHECK(saved(zone_of(wav(whole, 2, 2, little(0x7FFF'0002'8000'0001, 8)))).values ==
          std::vector<float>{0x1p-15F, 0x1p-14F, -1, 1 - 0x1p-15F});
    CHECK(saved(zone_of(wav(whole, 3, 1, little(0x7FFFFF'000001, 6)))).values ==
          std::vector<float>{0x1p-23F, 1 - 0x1p-23F});
    const auto floats = little(std::bit_cast<std::uint32_t>(1e-20F), 4) +
                        little(std::bit_cast<std::uint32_t>(-1.5F), 4);
    CHECK(saved(zone_of(wav(floating, 4, 1, floats))).values == std::vector{1e-20F, -1.5F});
    // The two play alike, and only what is stored can tell them apart.
    CHECK(saved(zone_of(wav(whole, 4, 1, little(0x4000'0001, 4)))).stored !=
          saved(zone_of(wav(whole, 4, 1, little(0x4000'0002, 4)))).stored);
}

TEST_CASE("a sample's own root note and loop are used") {
    if (lacks_sndfile()) {
        return;
    }
    std::string mapping;
    for (const int word : {0, 0, 0, 69, 0, 0, 0, 1, 0, /* the loop: */ 0, 1, 2, 6, 0, 0}) {
        mapping += little(word, 4);
    }
    const Zone zone = zone_of(wav(whole, 2, 1, std::string(20, 1), chunk("smpl", mapping)));
    CHECK(std::tuple(zone.root, zone.loop, zone.loop_start, zone.loop_end) ==
          std::tuple(69, LoopKind::ping_pong, 2, 7));
}

TEST_CASE("what is not a recording is refused by name") {
    if (lacks_sndfile()) {
        return;
    }
    CHECK_THROWS_WITH(zone_of("RIFF, but no more"), Contains(".wav as a sample"));
    CHECK_THROWS_WITH(zone_of(wav(whole, 2, 1, "")), Contains("it holds no sound"));
}

TEST_CASE("a damaged sample is silent, and is saved as it came") {
    const auto loaded = read_song("format = 1\n[[instrument]]\n[[instrument.sampler.zone]]\n"
                                  "sample = 1\n[[sample]]\nname = 'Kick'\nflac = 'ZkxhQwAA'\n",
                                  "bus.midrow");
    REQUIRE(loaded.warnings.size() == 1);
    CHECK(loaded.warnings[0].find("\"Kick\" is silent") != std::string::npos);
    CHECK(text_of(loaded.song).ends_with("flac = \"ZkxhQwAA\"\n"));
}

TEST_CASE("a mistake in a voice names its line") {
    for (const auto* keys : {"[instrument.chip]\nwave = 'sqare'", "[instrument.chip]\nwidth = 100",
                             "[instrument.chip]\nattack = nan", "[instrument.strip]\nlevle = 1",
                             "[instrument.sampler]\nvolume_envelope = '5:0 1:100'"}) {
        CHECK_THROWS_WITH(song_in(fmt::format("format = 1\n[[instrument]]\n{}\n", keys)),
                          Contains("bus.midrow:4:"));
    }
}

TEST_CASE("a MIDI file holds the notes of built-in instruments too") {
    const Song song = song_of({"00 | C-5 01 64\n01 | OFF"}, {{.voice = Instrument::Voice::chip}});
    CHECK(only("on ", trace(song_in(write_song(song, FileFormat::midi)))) == "0.000 on C-5 100\n");
}

} // namespace
} // namespace midrow::test
