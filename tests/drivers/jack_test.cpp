// Midrow's clients on a real server. tests/system/test_jack.py starts one and runs these.
#include "fifo.hpp"
#include "midrow/drivers/jack.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace midrow::test {
namespace {

using namespace std::chrono_literals;

bool has_own_server() {
    const char* name = std::getenv("JACK_DEFAULT_SERVER");
    return name != nullptr && std::string_view(name).starts_with("midrow-");
}

template <typename Condition>
bool comes_true(const Condition& condition) {
    for (const Instant limit = now() + 30s; now() < limit; std::this_thread::sleep_for(2ms)) {
        if (condition()) {
            return true;
        }
    }
    return false;
}

std::string sysex_of(std::size_t size) {
    return '\xF0' + std::string(size - 2, '\x55') + '\xF7';
}

struct Loop {
    Loop() {
        REQUIRE(output->serve({{0, "", "midrow-in:in"}, {1, "", "midrow-in:in"}}).empty());
        // A connection carries nothing until the cycle after it is made.
        REQUIRE(comes_true([this] {
            output->send(1, {midi::sync::clock}, now());
            return !input->read().messages.empty();
        }));
    }

    /// The next message that is not a clock.
    [[nodiscard]] Incoming receive() const {
        std::vector<Incoming> messages;
        REQUIRE(comes_true([&] {
            messages = input->read().messages;
            std::erase_if(messages, [](const Incoming& in) {
                return in.message.status == midi::sync::clock;
            });
            return !messages.empty();
        }));
        return messages.front();
    }

    std::unique_ptr<MidiInput> input = open_jack_input("");
    std::unique_ptr<MidiOutput> output = open_jack_output("");
};

struct Silence final : AudioSource {
    bool fill(std::span<float* const> channels, int frames, Instant /*time*/) noexcept override {
        for (float* channel : channels) {
            std::fill_n(channel, frames, 0.0F);
        }
        ++begun;
        std::this_thread::sleep_for(work);
        ++ended;
        return true;
    }
    void rest() noexcept override {}
    void alert() noexcept override {}

    Instant work{};
    std::atomic<int> begun = 0;
    std::atomic<int> ended = 0;
};

TEST_SUITE("jack" * doctest::skip(!has_own_server())) {
    TEST_CASE_FIXTURE(Loop, "a port that is held back does not delay another") {
        output->send(0, midi::note_on(0, 60, 100), now() + 1h);
        output->send(1, midi::note_on(0, 62, 100), now());
        CHECK(receive().message.first == 62);
    }

    TEST_CASE_FIXTURE(Loop, "a SysEx in pieces is not mixed up with another port's") {
        output->send_bytes(0, "\xF0\x01", now());
        output->send_bytes(1, "\xF0\x02", now());
        output->send_bytes(0, "\x03\xF7", now());
        CHECK(to_hex(receive().sysex) == "F0 01 03 F7");
    }

    TEST_CASE_FIXTURE(Loop, "a SysEx that JACK cannot carry is reported, and the music goes on") {
        // The first is too long only for the port's buffer, and the second for ours too.
        for (const std::size_t size : {1 << 15, 1 << 16}) {
            output->send_bytes(0, sysex_of(size), now());
            output->send(0, midi::note_on(0, 60, 100), now());
            CHECK(receive().message.first == 60);
            CHECK(output->maintain() ==
                  std::vector<std::string>{
                      "a SysEx message was too long for JACK, and was left out"});
        }
    }

    TEST_CASE_FIXTURE(Loop, "input that is not read in time counts as lost") {
        for (int count = 0; count < 800; ++count) {
            output->send_bytes(0, sysex_of(1500), now());
            REQUIRE(comes_true([this] { return !output->stalled(); }));
        }
        REQUIRE(comes_true([this] { return !output->flush(now()); }));
        CHECK(input->read().lost);
    }

    TEST_CASE_FIXTURE(Loop, "a port that moves to another device counts as gone and back") {
        const auto other = open_jack_input("");
        const unsigned before = output->changes(0);
        CHECK(output->serve({{0, "", "midrow-in-01:in"}}).empty());
        CHECK(output->changes(0) == before + 2);
    }

    TEST_CASE("the latencies follow the server's period") {
        Silence silence;
        const auto sound = open_jack_audio({});
        const auto midi = open_jack_output("");
        sound->start(silence);
        REQUIRE(std::system("jack_bufsize 4096") == 0); // NOLINT(cert-env33-c): a fixed command
        CHECK(comes_true([&] { return sound->latency() > 170ms && midi->latency() > 170ms; }));
    }
}

TEST_SUITE("impatient jack" * doctest::skip(!has_own_server())) {
    TEST_CASE("closing in the middle of a late cycle lets it finish") {
        Silence silence;
        silence.work = 500ms;
        auto sound = open_jack_audio({});
        sound->start(silence);
        REQUIRE(comes_true([&] { return silence.begun > silence.ended; }));
        sound.reset();
        CHECK(silence.begun == silence.ended);
    }
}

} // namespace
} // namespace midrow::test
