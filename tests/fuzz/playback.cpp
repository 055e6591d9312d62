#include "midrow/formats/song_file.hpp"
#include "midrow/play/time_map.hpp"
#include "midrow/synth/master.hpp"
#include "midrow/synth/voices.hpp"
#include "targets.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace midrow::fuzz {
namespace {

constexpr int rate = 8000;

int& play_count() noexcept {
    static int count = 0;
    return count;
}

/// Fonts are files that a song may name, so chip voices stand in for them.
Kit kit_for(const Song& song) {
    std::vector<std::string> news;
    return {.song = std::make_shared<const Song>(song), .rack = build_rack(song, {rate}, news)};
}

class Ear final : EventSink, MidiSink {
public:
    Ear(const Song& song, Position from)
        : kit_(kit_for(song)), performance_(*kit_.song, {from, PlayRequest::Repeat::song},
                                            MidiTranslator::Audience::gear, &prelude_),
          map_(performance_.first, {}, performance_.sequencer.bpm()) {
        voices_.use(kit_);
        master_.use(kit_.rack.get());
        performance_.send_prelude(*this);
        for (const SoundEvent& event : prelude_.take()) {
            voices_.play(event);
        }
    }

    void listen() {
        constexpr int block = 250;
        // A lane's tempo can put millions of rows into a second.
        constexpr int most_steps = 16;
        const FlushTinyNumbers flush;
        Sequencer& sequencer = performance_.sequencer;
        for (int frame = 0; frame < rate; frame += block) {
            for (int step = 0; step < most_steps &&
                               to_seconds(map_.time_of(sequencer.next_time())) * rate <= frame;
                 ++step) {
                sequencer.step(*this);
            }
            buses_.begin(block);
            voices_.render(buses_, 0, block);
            master_.run(buses_, kit_.song->mix, voices_.bpm());
            for (int channel = 0; channel < buses_.channels(); ++channel) {
                require(std::ranges::all_of(std::span(buses_.channel(channel), block),
                                            [](float value) { return std::isfinite(value); }),
                        "the sound is all numbers");
            }
        }
        sequencer.end_all_notes(*this);
    }

private:
    void handle(const Event& event) override {
        if (event.kind == Event::Kind::tempo) {
            require(event.value > 0 && std::isfinite(event.value), "time goes forward");
            map_ = map_.with_tempo(event.value, event.time);
        }
        performance_.translator.translate(event, *this);
        translate_to_sound(event, voices_);
    }
    void send(int port, midi::Message message) override {
        send_bytes(port, {});
        require(message.status >= 0x80 && message.first < 0x80 && message.second < 0x80,
                "only a message's first byte is a status");
    }
    void send_bytes(int port, std::string_view /*bytes*/) override {
        require(port >= 0 && port < std::ssize(kit_.song->ports), "MIDI goes to the song's ports");
    }

    Kit kit_;
    SoundPrelude prelude_;
    Performance performance_;
    TimeMap map_;
    Voices voices_{rate};
    Buses buses_{kit_.song->audio_channels()};
    Master master_{rate, buses_.channels()};
};

} // namespace

void hide_plugins() {
    setenv("LADSPA_PATH", "", 1);
    setenv("LV2_PATH", "", 1);
}

void require(bool condition, std::string_view promise) {
    if (!condition) {
        throw std::logic_error("it is not so that " + std::string(promise));
    }
}

int seconds_played() noexcept {
    return play_count();
}

void play_a_second(const Song& song, Position from) {
    std::make_unique<Ear>(song, from)->listen();
    ++play_count();
}

void use(const Song& song, Position from) {
    try {
        std::ignore = measure_pass(song);
    } catch (const std::runtime_error&) {
        // A song that is too long to be measured still plays from its top.
        from = {};
    }
    play_a_second(song, from);
    try {
        std::ignore = read_song(write_song(song, FileFormat::midrow), "saved");
    } catch (const std::runtime_error& error) {
        require(false, std::string("a saved song opens again: ") + error.what());
    }
}

const Song& backing_song() {
    static const Song backing = read_song(R"(format = 1
orders = [0, 1, 0]
[[instrument]]
voice = "chip"
[[instrument]]
voice = "patch"
[[cue]]
name = "A"
[[cue]]
name = "B"
order = 1
[[pattern]]
rows = 8
cells = """
00 | C-5 01 64 | E-4 02
04 | G-5 .. .. | OFF
"""
[[pattern]]
rows = 4
cells = "01 | D-5 01"
)",
                                          "backing")
                                    .song;
    return backing;
}

} // namespace midrow::fuzz
