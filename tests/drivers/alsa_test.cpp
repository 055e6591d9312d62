// Midrow's output into Midrow's input, through the kernel. Where there is no sequencer these are
// skipped here, and tests/system/test_alsa.py runs them in its guest.
#include "fifo.hpp"
#include "midrow/drivers/alsa.hpp"

#include <poll.h>

#include <algorithm>

namespace midrow::test {
namespace {

using namespace std::chrono_literals;

struct Loop {
    Loop() {
        const std::string own_port = input->describe();
        REQUIRE(output->serve({{0, "Loop", own_port.substr(own_port.rfind(' ') + 1)}}).empty());
    }

    std::vector<Incoming> receive(std::size_t count) const {
        std::vector<Incoming> messages;
        for (const Instant limit = now() + 60s; messages.size() < count && now() < limit;) {
            output->flush(now());
            pollfd ready{input->descriptor(), POLLIN, 0};
            poll(&ready, 1, 5);
            std::ranges::move(input->read().messages, std::back_inserter(messages));
        }
        REQUIRE(messages.size() == count);
        return messages;
    }

    std::unique_ptr<MidiInput> input = open_alsa_input("");
    std::unique_ptr<MidiOutput> output = open_alsa_output();
};

TEST_SUITE("sequencer" * doctest::skip(access("/dev/snd/seq", R_OK | W_OK) != 0)) {
    TEST_CASE_FIXTURE(Loop, "every kind of message comes through unchanged") {
        const std::vector<midi::Message> sent{
            {0x81, 60, 10}, {0x92, 61, 11}, {0xA3, 62, 12}, {0xB4, 7, 13}, {0xC5, 14}, {0xD6, 15},
            {0xE7, 0, 0},   {0xE7, 1, 127}, {0xF1, 0x23},   {0xF2, 3, 4},  {0xF3, 5},  {0xF6},
            {0xF8},         {0xFA},         {0xFB},         {0xFC},        {0xFE}};
        for (const midi::Message message : sent) {
            output->send(0, message, now());
        }
        CHECK(std::ranges::equal(receive(sent.size()), sent, {}, &Incoming::message));
    }

    TEST_CASE_FIXTURE(Loop, "a 264-byte SysEx that comes as two events is one message") {
        const std::string sysex = '\xF0' + std::string(262, '\x55') + '\xF7';
        output->send_bytes(0, sysex.substr(0, 256), now());
        output->send(0, {0xF8}, now());
        output->send_bytes(0, sysex.substr(256), now());
        CHECK(receive(2).back().sysex == sysex);
    }

    TEST_CASE_FIXTURE(Loop, "the kernel holds messages until their time, and keeps their order") {
        const Instant start = now() + 200ms;
        constexpr int count = 1000;
        for (int index = 0; index < count; ++index) {
            output->send(0, midi::bend(0, index), start + index / 100 * 1ms);
        }
        const auto messages = receive(count);
        CHECK(messages.front().time > start - 50ms);
        CHECK(std::ranges::is_sorted(messages, {},
                                     [](const Incoming& in) { return in.message.bend(); }));
    }

    TEST_CASE_FIXTURE(Loop, "the queue's timer stops when there is no work, and starts again") {
        for (const int key : {60, 62}) {
            output->send(0, midi::note_on(0, key, 100), now() + 5ms);
            CHECK(receive(1).front().message.first == key);
            CHECK_FALSE(output->flush(now() + 1s));
        }
    }
}

} // namespace
} // namespace midrow::test
