#include "../../src/engine/sound/live_sound.hpp"
#include "songs.hpp"

#include <doctest/doctest.h>

namespace midrow::test {
namespace {

/// It has no thread: the test calls `fill`.
struct IdleOutput final : AudioOutput {
    IdleOutput() {
        rate_ = 8000;
        channels_ = 1;
    }
    void start(AudioSource& /*source*/) override {}
    [[nodiscard]] std::string describe() const override { return "idle"; }
};

TEST_CASE("a full queue still takes a panic, and leaves no note sounding") {
    using Kind = SoundEvent::Kind;
    Song song = song_of("00 | C-5 01 64");
    song.instruments[0].voice = Instrument::Voice::chip;
    SoundFeed feed;
    const Bell bell;
    LiveSound sound(std::make_unique<IdleOutput>(), Kit{shared(song)}, feed, bell);
    feed.set_plan({.is_open = true});
    std::vector<float> second(8000);
    const auto listen = [&] {
        sound.fill(std::array{second.data()}, 8000, std::chrono::seconds(9));
        return std::ranges::max(second);
    };

    feed.send({Kind::restart}, {});
    feed.send({.kind = Kind::note_on, .voice = 0, .instrument = 1, .key = 69, .value = 1}, {});
    REQUIRE(listen() > 0.01F);
    for (std::uint64_t tried = feed.sent(); tried == feed.sent(); ++tried) {
        feed.send({.kind = Kind::tempo, .value = 125}, {});
    }
    SUBCASE("with a panic") {
        const std::uint64_t before = feed.sent();
        feed.send({Kind::panic}, {});
        CHECK(feed.sent() == before + 1);
    }
    SUBCASE("with the note-off lost") {
        feed.send({.kind = Kind::note_off, .voice = 0}, {});
    }
    listen();
    listen();
    CHECK(listen() == 0);
    CHECK(sound.is_quiet());
}

} // namespace
} // namespace midrow::test
