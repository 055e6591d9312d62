// What must hold for any song at all, tried on songs of random cells.
#include "midrow/midi/ledger.hpp"
#include "midrow/song/effect_table.hpp"
#include "trace.hpp"

#include <random>

namespace midrow::test {
namespace {

constexpr int rows = 12;
constexpr int tracks = 4;

/// Without `jumps`, each row is played once and in order.
Song random_song(int seed, bool jumps) {
    std::minstd_rand dice(seed + 1);
    const auto roll = [&](std::size_t sides) { return static_cast<int>(dice() / 7 % sides); };
    const auto effect = [&] {
        std::string text(effect_table()[roll(effect_table().size())].form);
        for (char& digit : std::span(text).subspan(1)) {
            digit = digit >= 'x' ? "001248F"[roll(7)] : digit;
        }
        const bool moves = text[0] == 'B' || text[0] == 'D' || text.starts_with("E6");
        return (moves || text == "F00" || text == "X00") && !jumps ? "..." : text;
    };
    const auto one_of = [&](std::vector<std::string> words) { return words[roll(words.size())]; };
    Pattern pattern(rows, tracks);
    for (int place = 0; place < rows * tracks; ++place) {
        std::string cell = one_of({"--- ", "--- ", "C-5 ", "C-5 ", "G-5 ", "C-0 ", "G-A ", "OFF "});
        cell += one_of({".. ", "01 ", "02 ", "03 ", "09 "});
        cell += one_of({".. .. ", ".. 10 ", "00 .. ", "40 .. ", "M2 .. ", "+4 .. "});
        cell += one_of({".. ", ".. ", "80 "});
        cell += one_of({"", "", "", "00.00 ", "02.10 "});
        cell += effect();
        cell += ' ' + one_of({effect(), "...", "X74", "0CF"});
        pattern.set_cell(place / tracks, place % tracks, parse_cell(cell));
    }
    return {.instruments = {{.program = 1, .bend_range = 2},
                            {.tune = 5, .finetune = 30, .bank = 1, .program = 2},
                            {.channel_count = 3}},
            .patterns = {std::make_shared<const Pattern>(pattern)},
            .orders = {0, 0}};
}

/// Keeps what a synth would, and takes a copy as the second order begins.
struct Synth final : Listener {
    void begin(const Event& event, TimeMap::Time time) override {
        CHECK(time >= std::exchange(now, time));
        if (event.kind == Event::Kind::row && event.position == Position{1, 0}) {
            at_second_order = settings();
        }
    }
    void send(int /*port*/, midi::Message message) override {
        if (message.ends_note()) {
            CHECK(ledger.is_sounding(message.channel(), message.first));
        }
        ledger.observe(message);
        channels[message.channel()].observe(message);
    }
    void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}

    [[nodiscard]] std::string settings() const {
        Trace told;
        for (int channel = 0; channel < midi::channels; ++channel) {
            channels[channel].retell(channel, [&](midi::Message each) { told.send(0, each); });
        }
        return told.text;
    }

    TimeMap::Time now{};
    midi::Ledger ledger;
    std::array<midi::ChannelState, midi::channels> channels;
    std::string at_second_order;
};

} // namespace

TEST_CASE("any song in another tracker's style ends with no note sounding") {
    for (int seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        Song song = random_song(seed, seed % 3 == 0);
        song.rules = rules_of(static_cast<Tracker>(1 + seed % 4));
        song.instruments[1].voice = Instrument::Voice::sampler;
        song.instruments[1].sampler =
            Sampler{.zones = {{.sample = Sample{.values = std::vector<float>(5000)}}},
                    .new_note = Sampler::NewNote::go_on};
        Synth synth;
        play_offline(song, synth);
        Trace owed;
        synth.ledger.release([&](midi::Message message) { owed.send(0, message); });
        CHECK(owed.text.empty());
    }
}

TEST_CASE("any song ends, with one note-off for each note-on and no pedal down") {
    for (int seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        Synth synth;
        play_offline(random_song(seed, seed % 2 == 0), synth);
        Trace owed;
        synth.ledger.release([&](midi::Message message) { owed.send(0, message); });
        CAPTURE(owed.text);
        CHECK(owed.text.empty());
    }
}

TEST_CASE("a seek leaves a synth as playing up to there would") {
    for (int seed = 0; seed < 100; ++seed) {
        CAPTURE(seed);
        const Song song = random_song(seed, false);
        Synth played;
        Synth sought;
        play_offline(song, played);
        play_offline(song, sought, {1, 0});
        CHECK(!played.at_second_order.empty());
        CHECK(sought.at_second_order == played.at_second_order);
    }
}

} // namespace midrow::test
