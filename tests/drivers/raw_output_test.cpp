#include "fifo.hpp"
#include "midrow/drivers/midi_input.hpp"
#include "midrow/drivers/raw_output.hpp"

#include <fstream>

namespace midrow::test {
namespace {

using namespace std::chrono_literals;
using Lines = std::vector<std::string>;

struct Cable {
    void overfill(int times, Instant due) const {
        REQUIRE(output->send_bytes(0, std::string(times * fifo.room(), '\xFE'), due));
    }

    Fifo fifo;
    std::unique_ptr<MidiOutput> output = open_raw_output(fifo.path());
};

TEST_CASE_FIXTURE(Cable, "raw output holds each message until its time") {
    output->send(0, midi::note_on(0, 60, 100), 10ms);
    output->send(0, midi::note_off(0, 60), 20ms);
    CHECK(output->flush(9ms) == 10ms);
    CHECK(fifo.take() == "");
    CHECK(output->flush(10ms) == 20ms);
    CHECK(fifo.take() == "90 3C 64");
    CHECK_FALSE(output->flush(25ms));
    CHECK(fifo.take() == "80 3C 40");
}

TEST_CASE_FIXTURE(Cable, "running status starts afresh after SysEx and after a pause") {
    output->send(0, midi::note_on(0, 60, 100), 0s);
    output->send(0, midi::note_on(0, 61, 100), 0s);
    output->send_bytes(0, from_hex("F0 01 F7"), 0s);
    output->send(0, midi::note_on(0, 62, 100), 0s);
    output->send(0, midi::note_on(0, 63, 100), 2s);
    output->flush(2s);
    CHECK(fifo.take() == "90 3C 64 3D 64 F0 01 F7 90 3E 64 90 3F 64");
}

TEST_CASE_FIXTURE(Cable, "a reader that pauses stalls the output, and loses nothing") {
    overfill(1, 0ms);
    output->send(0, midi::note_off(0, 60), 0ms);
    CHECK(output->flush(0ms));
    output->flush(200ms);
    CHECK_FALSE(output->stalled());
    output->flush(300ms);
    CHECK(output->stalled());
    CHECK(output->stuck());

    CHECK(std::ssize(fifo.take_bytes()) == fifo.room());
    CHECK_FALSE(output->flush(320ms));
    CHECK_FALSE(output->stalled());
    CHECK(fifo.take() == "80 3C 40");
}

TEST_CASE_FIXTURE(Cable, "a cable too slow for the song stalls, but is worth waiting for") {
    overfill(10, 0ms);
    for (Instant time = 0ms; time <= 600ms; time += 100ms) {
        output->flush(time);
        CHECK_FALSE(fifo.take_bytes().empty());
        CHECK(output->stalled() == (time == 600ms));
        CHECK_FALSE(output->stuck());
    }
}

TEST_CASE_FIXTURE(Cable,
                  "a full output still has room for note-offs, and leaves them in the pipe") {
    for (std::size_t size = 1 << 16; size > 0; size /= 2) {
        while (output->send_bytes(0, std::string(size, '\xFE'), 0ms)) {
        }
    }
    CHECK_FALSE(output->send(0, midi::note_on(0, 62, 100), 0ms));
    CHECK(output->send(0, midi::note_off(0, 60), 0ms));
    CHECK(output->send(0, midi::control(0, midi::cc::sustain, 0), 0ms));
    output->flush(0ms);
    output->finish();
    CHECK(fifo.take_bytes().ends_with(from_hex("80 3C 40 B0 40 00")));
}

TEST_CASE_FIXTURE(Cable, "a reader that returns gets a whole message first, and nothing stale") {
    output->send(0, midi::note_on(0, 60, 100), 0ms);
    output->flush(0ms);
    fifo.unplug();
    output->send(0, midi::note_on(0, 61, 100), 1ms);
    output->flush(1ms);
    CHECK(output->is_away(0));
    CHECK_FALSE(output->send(0, midi::note_on(0, 62, 100), 2ms));
    CHECK(output->maintain() ==
          Lines{fifo.path() + " is gone; it will be used again when it returns"});
    CHECK(output->maintain().empty());

    fifo.plug();
    CHECK(output->maintain() == Lines{fifo.path() + " is connected"});
    CHECK_FALSE(output->polls());
    output->send(0, midi::note_on(0, 63, 100), 3ms);
    output->flush(3ms);
    CHECK(fifo.take() == "90 3F 64");
}

TEST_CASE("raw output does not let a serial line change its bytes") {
    const Descriptor synth(posix_openpt(O_RDWR | O_NOCTTY));
    REQUIRE(unlockpt(synth.get()) == 0);
    const auto output = open_raw_output(ptsname(synth.get()));
    output->send(0, midi::control(0, midi::cc::pan, '\t'), 0ms);
    output->flush(0ms);
    std::string bytes(3, '\0');
    for (char& byte : bytes) {
        REQUIRE(read(synth.get(), &byte, 1) == 1);
    }
    CHECK(to_hex(bytes) == "B0 0A 09");
}

TEST_CASE("raw output will not write over a file, and raw input will not read one") {
    const Fifo fifo;
    const std::string song = fifo.path() + ".mid";
    std::ofstream(song) << "MThd";
    CHECK_THROWS_WITH(std::ignore = open_raw_output(song), doctest::Contains("overwritten"));
    CHECK_THROWS_WITH(std::ignore = open_raw_input(song), doctest::Contains("not a MIDI device"));
    CHECK(std::filesystem::file_size(song) == 4);
}

} // namespace
} // namespace midrow::test
