#include "fifo.hpp"
#include "midrow/drivers/alsa.hpp"

namespace midrow::test {
namespace {

std::string list(const std::vector<Incoming>& messages) {
    std::string text;
    for (const Incoming& in : messages) {
        const std::string bytes{static_cast<char>(in.message.status),
                                static_cast<char>(in.message.first),
                                static_cast<char>(in.message.second)};
        text += text.empty() ? "" : ", ";
        text += to_hex(in.sysex.empty() ? bytes.substr(0, in.message.size()) : in.sysex);
    }
    return text;
}

/// The messages in some bytes, which must be the same wherever the bytes are cut in two.
std::string parsed(const std::string& hex) {
    const std::string bytes = from_hex(hex);
    const auto parse_cut_at = [&](std::size_t cut) {
        IncomingParser parser;
        std::vector<Incoming> messages;
        parser.feed(bytes.substr(0, cut), {}, messages);
        parser.feed(bytes.substr(cut), {}, messages);
        return list(messages);
    };
    for (std::size_t cut = 1; cut < bytes.size(); ++cut) {
        CHECK(parse_cut_at(cut) == parse_cut_at(0));
    }
    return parse_cut_at(0);
}

TEST_CASE("input follows running status") {
    CHECK(parsed("90 3C 64 40 64 3C 00") == "90 3C 64, 90 40 64, 90 3C 00");
    CHECK(parsed("C1 05 06 D1 10 11") == "C1 05, C1 06, D1 10, D1 11");
}

TEST_CASE("a real-time byte may fall inside any message") {
    CHECK(parsed("90 F8 3C FE 64 F8 40 FA 64") == "F8, FE, 90 3C 64, F8, FA, 90 40 64");
    CHECK(parsed("F0 7E F8 01 FE F7") == "F8, FE, F0 7E 01 F7");
}

TEST_CASE("SysEx and system common messages cancel running status") {
    CHECK(parsed("90 3C 64 F0 01 F7 40 64") == "90 3C 64, F0 01 F7");
    CHECK(parsed("90 3C 64 F2 01 02 40 64 F6 40 64") == "90 3C 64, F2 01 02, F6");
}

TEST_CASE("input that is joined late or cut short loses only the broken message") {
    CHECK(parsed("3C 64 F7 90 3C 64") == "90 3C 64");
    CHECK(parsed("90 3C B0 07 64") == "B0 07 64");
    CHECK(parsed("F0 01 02 90 3C 64 F7") == "90 3C 64");
    CHECK(parsed("F0 01 02 F0 03 F7") == "F0 03 F7");
}

TEST_CASE("a 264-byte SysEx is one message, however it is split") {
    const std::string sysex = to_hex('\xF0' + std::string(262, '\x55') + '\xF7');
    CHECK(parsed(sysex) == sysex);
}

TEST_CASE("a SysEx too long to keep is dropped whole") {
    IncomingParser parser;
    std::vector<Incoming> messages;
    parser.feed('\xF0' + std::string(300'000, '\x55') + from_hex("F7 F0 01 F7"), {}, messages);
    CHECK(list(messages) == "F0 01 F7");
}

TEST_CASE("raw input outlives each writer of a FIFO, and stamps what comes") {
    Fifo fifo;
    const auto input = open_raw_input(fifo.path());
    fifo.put("90 3C 64 40");
    fifo.unplug();
    CHECK(list(input->read().messages) == "90 3C 64");
    CHECK_FALSE(input->read().lost);

    fifo.plug();
    const Instant before = now();
    fifo.put("50");
    const auto messages = input->read().messages;
    REQUIRE(list(messages) == "90 40 50");
    CHECK(messages[0].time >= before);
}

TEST_CASE("raw input takes a serial line's bytes as they are, and says when the line goes") {
    Descriptor keyboard(posix_openpt(O_RDWR | O_NOCTTY));
    REQUIRE(unlockpt(keyboard.get()) == 0);
    const auto input = open_raw_input(ptsname(keyboard.get()));
    // A terminal would take these for Enter and Ctrl-C.
    REQUIRE(write(keyboard.get(), "\x90\x0D\x03", 3) == 3);
    std::vector<Incoming> messages;
    for (const Instant limit = now() + std::chrono::seconds(30);
         messages.empty() && now() < limit;) {
        messages = input->read().messages;
    }
    CHECK(list(messages) == "90 0D 03");

    keyboard = {};
    const MidiInput::Batch batch = input->read();
    CHECK(batch.lost);
    CHECK(batch.news.size() == 1);
    CHECK(input->descriptor() == -1);
}

TEST_CASE("an ALSA port is found by address, by name or by a part of its name") {
    const std::vector<AlsaPort> ports{{20, 0, "Volca Keys 2", "MIDI 1", true, false},
                                      {24, 0, "Volca Keys", "MIDI 1", true, true},
                                      {24, 1, "Volca Keys", "MIDI 2", true, true},
                                      {28, 0, "Keystation 88", "Keys", false, true},
                                      {128, 0, "FLUID Synth (714)", "Input (714:0)", true, false}};
    const auto found = [&](std::string_view wanted, Direction direction = Direction::to_device) {
        const AlsaPort* port = match_alsa_port(ports, wanted, direction);
        return port == nullptr ? "nothing" : port->address();
    };
    CHECK(found("24:1") == "24:1");
    CHECK(found("128") == "128:0");
    CHECK(found("fluid") == "128:0");
    CHECK(found("volca keys") == "24:0");
    CHECK(found("Volca Keys:MIDI 2") == "24:1");
    CHECK(found("volca:1") == "24:1");
    CHECK(found("FLUID Synth (90):Input (90:0)") == "128:0");
    CHECK(found("714") == "nothing");
    CHECK(found("28:0") == "nothing");
    CHECK(found("keys", Direction::from_device) == "28:0");
}

} // namespace
} // namespace midrow::test
