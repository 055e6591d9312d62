#include "features.hpp"
#include "listening.hpp"

namespace midrow::test {
namespace {

Instrument font_flute() {
    return {.voice = Instrument::Voice::soundfont, .volume = 127, .program = 73};
}

/// Each voice, sounding about A-5 = 440 Hz.
std::vector<Instrument> each_voice() {
    Zone zone = tone(440);
    zone.root = 69;
    return {chip_of(steady()), sampler_of({{zone}}), font_flute()};
}

TEST_CASE("effects, pan and track volume work on every voice") {
    for (const Instrument& voice : each_voice()) {
        INFO(voice_names[static_cast<int>(voice.voice)]);
        const Heard plain = hear("00 | A-5 01\n03 | ---", voice);
        const double level = plain.row(3).amplitude_at(440);
        REQUIRE(level > 0.005);

        const Heard slid = hear("00 | A-5 01\n01 | D-6 .. .. 3FF\n03 | ---", voice);
        CHECK(slid.row(3).amplitude_at(587.3) > level / 3);
        CHECK(slid.row(3).amplitude_at(440) < level / 5);
        CHECK(hear("00 | A-5 01 .. A0F\n01 | --- .. .. A00\n03 | ---", voice).row(3).peak() <
              level / 10);

        const Heard apart = hear("00 | A-5 01 .. 800 | D-6 01 .. 8FF\n03 | ---", voice);
        CHECK(apart.row(3, 0).amplitude_at(440) > 5 * apart.row(3, 1).amplitude_at(440));
        CHECK(apart.row(3, 1).amplitude_at(587.3) > 5 * apart.row(3, 0).amplitude_at(587.3));

        Song song = song_of({"00 | A-5 01\n03 | ---"}, {voice});
        song.track_to_change(0).volume = 64;
        // General MIDI squares its volume.
        CHECK(hear(song).row(3).amplitude_at(440) ==
              about(level * (voice.has_own_sound() ? 0.504 : 0.254), 0.03));
        song.track_to_change(0).mute = true;
        CHECK(hear(song).all().peak() == 0);
    }
}

TEST_CASE("the sustain pedal holds a note of every voice") {
    for (const Instrument& voice : each_voice()) {
        const Heard heard = hear("00.00 control 1:1 64 127\n00 | A-5 01\n01 | OFF\n"
                                 "05.00 control 1:1 64 0\n0F | ---",
                                 voice);
        CHECK(heard.row(4).peak() > heard.all().peak() / 3);
        CHECK(heard.row(15).peak() < heard.all().peak() / 100);
    }
}

TEST_CASE("an instrument can have its own pair of channels, or one speaker") {
    for (Instrument voice : each_voice()) {
        const auto sounding = [&](int channels) {
            const Heard heard =
                hear(song_of({"00 | A-5 01"}, {voice}), {.channels = channels, .tail = 0});
            std::string text;
            for (int channel = 0; channel < channels; ++channel) {
                text += heard.all(channel).peak() > 0 ? '#' : '.';
            }
            return text;
        };
        voice.strip.output = 3;
        CHECK(sounding(5) == "..##.");
        CHECK(sounding(2) == "##");
        voice.strip.spread = Strip::Spread::mono;
        CHECK(sounding(5) == "..#..");
    }
}

TEST_CASE("the echo comes on the beat, and fainter each time") {
    Instrument voice = chip_of(steady());
    voice.strip.echo = 50;
    Song song = song_of({"00 | A-4 01\n01 | OFF\n09 | ---"}, {voice});
    song.mix = {.echo_time = 1, .echo_feedback = 50};
    const Heard heard = hear(song);
    CHECK(heard.row(3).peak() == 0);
    CHECK(heard.row(4).peak() == about(heard.row(0).peak() / 2));
    CHECK(heard.row(8).peak() == about(heard.row(0).peak() / 4));
}

TEST_CASE("the reverb rings for a second, differently on each side") {
    Instrument drum = chip_of(steady(Chip::Wave::noise));
    drum.strip.reverb = 50;
    const Heard heard = hear(song_of({"00 | A-5 01 .. EC2"}, {drum}), {});
    CHECK(heard.row(1).peak() > heard.row(0).peak() / 20);
    CHECK(heard.row(1, 0).peak() != heard.row(1, 1).peak());
    CHECK(std::log10(heard.row(2).peak() / heard.row(6).peak()) == about(1.6, 0.25));
    CHECK(heard.frames() < 3 * rate);
}

TEST_CASE("the limiter leaves quiet music untouched") {
    Zone zone = tone();
    Sample loud = *zone.sample;
    std::ranges::for_each(loud.values, [](float& value) { value *= 3.5F; });
    zone.sample = loud;
    const Heard heard = hear("00 | C-5 01\n03 | ---", sampler_of({{zone}}));
    int changed = 0;
    for (int frame = 500; frame < 20'000; ++frame) {
        changed += heard.channels[0][frame] == loud.values[frame] / 2 ? 0 : 1;
    }
    CHECK(changed == 0);
}

TEST_CASE("the limiter holds loud music under full scale without bending it, and then lets go") {
    Instrument loud = chip_of(steady());
    loud.strip.level = 24;
    const Heard heard =
        hear(song_of({"00 | A-2 01\n06 | A-5 02\n10 | ---"}, {loud, chip_of(steady())}));
    CHECK(heard.all().peak() < 1);
    const Stretch bass = heard.during(0.2, 0.7);
    CHECK(bass.peak() > 0.9);
    CHECK(bass.amplitude_at(165) < 1e-3);
    CHECK(heard.row(16).peak() == about(hear("00 | A-5 01", chip_of(steady())).row(0).peak()));
}

TEST_CASE("with no font, every General MIDI program and drum makes a sound") {
    std::string rows;
    for (int number = 0; number < 128; ++number) {
        rows += fmt::format("{:02X} | C-5 01 64 I{:02X} EC5\n", number, number);
    }
    for (int key = 27; key <= 87; ++key) {
        rows += fmt::format("{:02X} | {} 02 64 EC5\n", 128 + key - 27, note_name(key));
    }
    const Heard heard = hear(song_of({rows}, {{}, {.channel = 9}}),
                             {.tail = 0, .fonts = {.general_midi = "gone.sf2"}});
    CHECK(heard.news ==
          std::vector<std::string>{"the SoundFont gone.sf2 was not found; chip voices stand in"});
    for (int row = 0; row < 128 + 61; ++row) {
        INFO("row ", row);
        CHECK(heard.during(row * 0.12, row * 0.12 + 0.1).peak() > 0.004);
    }
}

TEST_CASE("General MIDI stands in for a font that is missing") {
    if (lacks_fluidsynth()) {
        return;
    }
    Instrument lost = font_flute();
    lost.soundfont = "organ.sf2";
    const Heard heard = hear("00 | A-5 01", lost);
    CHECK(heard.news == std::vector<std::string>{
                            "the SoundFont organ.sf2 was not found; General MIDI stands in"});
    CHECK(heard.channels == hear("00 | A-5 01", font_flute()).channels);
}

TEST_CASE("drums that are shared out among a render's parts still choke one another") {
    std::string rows;
    for (int row = 0; row < 16; ++row) {
        rows += fmt::format("{:02X} | {} 01 | B-4 01\n", row, row % 2 == 0 ? "A#3" : "F#3");
    }
    const Song song = song_of({rows}, {Instrument{.channel = midi::drum_channel}});
    const Heard whole = hear(song, {.tail = 0, .instrument = 1});
    Heard difference = hear(song, {.tail = 0});
    auto& left = difference.channels[0];
    std::ranges::transform(left, whole.channels[0], left.begin(), std::minus());
    // FluidSynth starts a voice from the gain of the last one in its slot, so attacks differ.
    for (int row = 0; row < 16; ++row) {
        CHECK(difference.row(row).peak() < 0.03 * whole.row(row).peak());
    }
}

TEST_CASE("a render is as long as its song, and each note is on its frame, at any tempo") {
    Sample tick{.values = std::vector<float>(100)};
    tick.values[4] = 1;
    for (const double bpm : {20.0, 97.3, 127.0, 999.0}) {
        for (const int frames_a_second : {22050, 48000}) {
            Song song = song_of({"00 | ---\n05 | C-5 01\n06 | ---"}, {});
            tick.rate = frames_a_second;
            song.instruments = {sampler_of({{{tick}}})};
            song.bpm = bpm;
            const Heard heard = hear(song, {.rate = frames_a_second, .tail = 0});
            const double row = 6 * 2.5 / bpm * frames_a_second;
            CHECK(heard.frames() == std::lround(7 * row));
            CHECK(std::ranges::max_element(heard.channels[0]) - heard.channels[0].begin() ==
                  std::lround(5 * row) + 4);
        }
    }
}

TEST_CASE("with no tail given, a render ends when the sound has") {
    Chip bell = steady();
    bell.release = 1000;
    const Heard heard = hear(song_of({"00 | A-5 01"}, {chip_of(bell)}), {});
    CHECK(heard.frames() > rate);
    CHECK(heard.frames() < 2 * rate);
    CHECK(std::abs(heard.channels[0].back()) < 1e-4);
}

TEST_CASE("more notes than there are voices stay finite and under full scale") {
    std::string rows;
    for (int row = 0; row < 5; ++row) {
        rows += fmt::format("{:02X}", row);
        for (int track = 0; track < 200; ++track) {
            rows += fmt::format(" | {} 01", note_name(track % 128));
        }
        rows += '\n';
    }
    Song song =
        song_of({rows}, {sampler_of({.zones = {tone()}, .new_note = Sampler::NewNote::go_on})});
    song.speed = 1;
    const Heard heard = hear(song, {.tail = 0});
    CHECK(std::ranges::all_of(heard.channels[0], [](float value) { return std::abs(value) < 1; }));
    CHECK(heard.during(0.08, 0.1).peak() > 0.1);
}

} // namespace
} // namespace midrow::test
