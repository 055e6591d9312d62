// What must hold for any song at all, tried on songs of random cells.
#include "midrow/midi/ledger.hpp"
#include "random_song.hpp"
#include "trace.hpp"

#include <map>

namespace midrow::test {
namespace {

/// Keeps what a synth would, and takes a copy as each row begins.
struct Synth final : Listener {
    void begin(const Event& event, TimeMap::Time time) override {
        CHECK(time >= std::exchange(now, time));
        if (event.kind == Event::Kind::row) {
            rows.emplace(event.position, Row{time, settings()});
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

    [[nodiscard]] std::string owed() {
        Trace told;
        ledger.release([&](midi::Message message) { told.send(0, message); });
        return told.text;
    }

    struct Row {
        TimeMap::Time time;
        std::string settings;
    };

    TimeMap::Time now{};
    midi::Ledger ledger;
    std::array<midi::ChannelState, midi::channels> channels;
    std::map<Position, Row> rows;
};

} // namespace

TEST_CASE("any song ends, with one note-off for each note-on and no pedal down") {
    for (int seed = 0; seed < seeds(200); ++seed) {
        CAPTURE(seed);
        Synth synth;
        play_offline((seed % 5 < 2 ? random_module : random_song)(seed, seed % 3 == 0), synth);
        CHECK_EQ(synth.owed(), "");
    }
}

TEST_CASE("a seek to any row leaves a synth, and the time ahead, as playing up to there would") {
    for (int seed = 0; seed < seeds(150); ++seed) {
        CAPTURE(seed);
        const Song song = (seed % 3 == 0 ? random_module : random_song)(seed, false);
        const Position place{seed % 2, Dice(seed).roll(random_rows)};
        Synth played;
        Synth sought;
        play_offline(song, played);
        play_offline(song, sought, place);
        REQUIRE(sought.rows.begin()->first == place);
        CHECK_EQ(sought.rows[place].settings, played.rows[place].settings);
        REQUIRE(std::ssize(sought.rows) == (2 - place.order) * random_rows - place.row);
        for (const auto& [position, row] : sought.rows) {
            const auto ahead = played.rows[position].time - played.rows[place].time;
            CHECK(std::chrono::abs(row.time - ahead) < std::chrono::microseconds(1));
        }
    }
}

} // namespace midrow::test
