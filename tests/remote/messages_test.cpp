#include "midrow/remote/messages.hpp"
#include "midrow/remote/socket.hpp"
#include "midrow/song/text.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <random>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;

Report full_report() {
    const Detours::Marked marked{{{1, 2}, Position{3, 4}}, 5s, 6s};
    const Gesture gesture{
        7s, {.motion = Pacing::Motion::held, .rate = 1.0 / 3, .anchor = {{0.1, 8s}}}, Fade{9s, 1s}};
    return {1,
            2s,
            3s,
            4,
            "Zoë's \"song\"",
            {5, 6},
            {7,
             true,
             {{{1, 1}, PlayRequest::Repeat::song, 8}, 9s, 10, 11},
             std::vector(Gesture::most, gesture),
             {{{12, Position{2}, Boundary::beat, 13s}},
              marked,
              std::vector(Detours::most_skips, marked)}}};
}

} // namespace

TEST_CASE("a message arrives as it was sent, even the longest") {
    CHECK(decode_report(encode(full_report())) == full_report());
    const Hello hello{1, "drum box", 2s, 3, true, -4s, 5ms, Hello::Wish::stop};
    CHECK(decode_hello(encode(hello)) == hello);
    CHECK_FALSE(decode_report(encode(hello)));
}

TEST_CASE("a message with a word too few, too many or out of range is dropped") {
    Report report = full_report();
    report.song_name = "song";
    report.plan.gestures.resize(1);
    report.plan.detours.skips.resize(1);
    const std::string text = encode(report);
    const auto words = split(text, ' ');
    CHECK_FALSE(decode_report(text + " 0"));
    CHECK_FALSE(decode_report(text + std::string(longest_message, ' ')));
    for (std::size_t index = 0; index < words.size(); ++index) {
        CHECK_FALSE(
            decode_report(fmt::format("{}", fmt::join(std::span(words).first(index), " "))));
        for (const char* bad : {"nan", "inf", "99999999999999999999", "\""}) {
            auto changed = words;
            changed[index] = bad;
            CHECK((words[index] == "\"song\"" ||
                   !decode_report(fmt::format("{}", fmt::join(changed, " ")))));
        }
    }
}

TEST_CASE("a clock's offset is found to a millisecond through 20 ms of delay, give or take 5") {
    std::mt19937 dice(1);
    const auto delay = [&] { return std::uniform_int_distribution(15'000, 25'000)(dice) * 1us; };
    ClockOffset clock;
    // The second is a machine that has been asleep.
    for (const Instant offset : {1000s, 400s}) {
        for (Instant sent{}; sent < 4s; sent += 100ms) {
            const Instant arrived = sent + delay();
            clock.add(sent, arrived + offset, arrived + delay());
        }
        CHECK(std::chrono::abs(clock.offset() - offset) < 1ms);
    }
}

TEST_CASE("a song is the same on other gear, but not with another note") {
    Song song;
    const std::int64_t print = fingerprint(song);
    song.ports[0].device = "Volca";
    song.track_to_change(2).mute = true;
    CHECK(fingerprint(song) == print);
    Pattern pattern;
    pattern.set_cell(3, 0, {.note = 0});
    song.patterns[0] = std::make_shared<const Pattern>(pattern);
    CHECK(fingerprint(song) != print);
}

TEST_CASE("HCMP's lines become commands, and ours stay as they are") {
    CHECK(from_hcmp("change_volume;2;90") == R"(volume "2" "90")");
    CHECK(from_hcmp("play;void") == "play");
    CHECK(from_hcmp("load;/a b;c.mid") == R"(load "/a b;c.mid")");
    CHECK(from_hcmp("seek;4;8") == R"(seek "4" "8")");
    CHECK(from_hcmp("title One; two") == "title One; two");
    CHECK_THROWS_WITH(std::ignore = from_hcmp("change_tempo;void"), "use change_tempo;SCALE");
}

} // namespace midrow::remote
