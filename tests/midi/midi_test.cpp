#include "midrow/midi/channel_state.hpp"
#include "midrow/midi/delivery_ledger.hpp"
#include "midrow/midi/general_midi.hpp"
#include "midrow/midi/ledger.hpp"
#include "midrow/midi/wire.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <vector>

namespace midrow::midi {
namespace {

using namespace std::string_view_literals;

/// Collects messages as "90 3C 64, C0 05".
struct Heard {
    std::string& text;

    void operator()(Message message) const {
        const std::array bytes{message.status, message.first, message.second};
        text += fmt::format("{}{:02X}", text.empty() ? "" : ", ",
                            fmt::join(bytes.begin(), bytes.begin() + message.size(), " "));
    }
};

std::string parsed(std::string_view bytes) {
    WireParser parser;
    std::string text;
    for (const char byte : bytes) {
        const auto result = parser.feed(byte);
        if (result.message) {
            Heard{text}(*result.message);
        }
        text += result.sysex ? "x" : "";
    }
    return text;
}

std::string released(const std::vector<Message>& played) {
    Ledger ledger;
    for (const Message message : played) {
        ledger.observe(message);
    }
    std::string text;
    ledger.release(Heard{text});
    ledger.release(Heard{text}); // Nothing is owed twice.
    return text;
}

ChannelState after(const std::vector<Message>& messages) {
    ChannelState state;
    for (const Message message : messages) {
        state.observe(message);
    }
    return state;
}

} // namespace

TEST_CASE("running status lasts through a clock, but not through other system messages") {
    WireEncoder wire;
    CHECK(wire.encode(note_on(0, 60, 100)) == "\x90\x3C\x64");
    CHECK(wire.encode(note_on(0, 64, 100)) == "\x40\x64");
    CHECK(wire.encode({0xF8}) == "\xF8");
    CHECK(wire.encode(note_on(0, 67, 100)) == "\x43\x64");
    CHECK(wire.encode({0xF2, 1, 2}) == "\xF2\x01\x02");
    CHECK(wire.encode({0xF2, 1, 2}) == "\xF2\x01\x02");
    CHECK(wire.encode(note_on(0, 60, 100)) == "\x90\x3C\x64");
    wire.restart();
    CHECK(wire.encode(note_on(0, 60, 100)) == "\x90\x3C\x64");
    CHECK(wire.encode(program(9, 5)) == "\xC9\x05");
    CHECK(wire.encode(bend(1, bend_centre + 1)) == "\xE1\x01\x40");
}

TEST_CASE("the parser follows running status and lets a clock interrupt anything") {
    CHECK(parsed("\x90\x3C\x64\x3C\x00\xC1\x05\x06"sv) == "90 3C 64, 90 3C 00, C1 05, C1 06");
    CHECK(parsed("\x90\x3C\xF8\x64") == "F8, 90 3C 64");
    CHECK(parsed("\xF0\x01\xF8\x02\xF7") == "xx, F8xx");
}

TEST_CASE("the parser finds its feet when the cable is plugged in halfway") {
    CHECK(parsed("\x3C\x64\xF7\x80\x3C\x40") == "80 3C 40");
    CHECK(parsed("\x90\x3C\xB0\x07\x64") == "B0 07 64");
    CHECK(parsed("\xF0\x01\x90\x3C\x64") == "xx, 90 3C 64");
    CHECK(parsed("\x90\x3C\x64\xF3\x01\x3C\x64") == "90 3C 64, F3 01");
}

TEST_CASE("stopping halfway through a long note sends a real note-off for that key") {
    CHECK(released({note_on(0, 60, 100), note_on(9, 36, 100)}) == "80 3C 40, 89 24 40");
}

TEST_CASE("the ledger owes one note-off for each strike that has had none") {
    CHECK(released({note_on(0, 60, 100), note_on(0, 60, 90)}) == "80 3C 40, 80 3C 40");
    CHECK(released({note_on(0, 60, 100), note_on(0, 60, 0)}).empty());
    CHECK(released({note_off(0, 60), note_on(0, 60, 100), note_off(1, 60)}) == "80 3C 40");
}

TEST_CASE("the ledger lifts the pedals that are down, even half down") {
    CHECK(released({control(2, cc::sustain, 30), control(2, cc::sostenuto, 127)}) ==
          "B2 40 00, B2 42 00");
    CHECK(released({control(2, cc::sustain, 127), control(2, cc::sustain, 0)}).empty());
}

TEST_CASE("a bank counts only from the program change after it") {
    CHECK(after({program(0, 5), control(0, cc::bank, 8)}).patch == Patch{.program = 5});
    CHECK(after({control(0, cc::bank, 8), program(0, 5)}).patch == Patch{.bank = 8, .program = 5});
}

TEST_CASE("data entry sets the bend range only while RPN 0 is selected") {
    std::vector messages{control(0, cc::rpn, 0), control(0, cc::rpn_lsb, 0),
                         control(0, cc::data_entry, 7)};
    CHECK(after(messages).bend_range == 7);
    messages.insert(messages.end(), {control(0, cc::nrpn, 1), control(0, cc::data_entry, 99)});
    CHECK(after(messages).bend_range == 7);
}

TEST_CASE("a channel retells what outlived Reset All Controllers") {
    std::string text;
    after({control(0, cc::volume, 90), control(0, cc::modulation, 50), bend(0, 0),
           control(0, cc::bank, 1), program(0, 5), control(0, cc::reset_controllers, 0)})
        .retell(3, Heard{text});
    CHECK(text == "B3 00 01, C3 05, B3 07 5A");
}

TEST_CASE("General MIDI, GS and XG resets are known, for any device number") {
    CHECK(is_system_reset("\xF0\x7E\x7F\x09\x01\xF7"));
    CHECK(is_system_reset("\xF0\x41\x11\x42\x12\x40\x00\x7F\x00\x41\xF7"sv));
    CHECK(is_system_reset("\xF0\x43\x10\x4C\x00\x00\x7E\x00\xF7"sv));
    CHECK(!is_system_reset("\xF0\x7E\x7F\x06\x01\xF7"));
    CHECK(!is_system_reset("\xF0\xF7"));
}

TEST_CASE("a note is owed until its note-off has left") {
    const auto ledger = std::make_unique<DeliveryLedger>();
    ledger->queue(note_on(2, 60, 100), 1, 0);
    ledger->queue(note_on(2, 60, 100), 2, 0);
    ledger->queue(control(2, cc::sustain, 127), 3, 0);
    ledger->queue(note_off(2, 60), 4, 3);
    ledger->queue(note_off(2, 60), 5, 3);
    ledger->queue(note_off(2, 61), 6, 3);
    ledger->queue(control(2, cc::sustain, 0), 7, 3);
    CHECK(ledger->owed(3) ==
          std::vector{note_off(2, 60), note_off(2, 60), control(2, cc::sustain, 0)});
    CHECK(ledger->owed(5) == std::vector{control(2, cc::sustain, 0)});
    CHECK(ledger->owed(7).empty());
}

TEST_CASE("a key that is struck again and again is owed one note-off, however slow the queue") {
    const auto ledger = std::make_unique<DeliveryLedger>();
    for (int ticket = 1; ticket < 1000; ticket += 2) {
        ledger->queue(note_on(0, 60, 100), ticket, 0);
        ledger->queue(note_off(0, 60), ticket + 1, 0);
    }
    CHECK(ledger->owed(0) == std::vector{note_off(0, 60)});
}

TEST_CASE("programs have their General MIDI names") {
    CHECK(program_name(40) == "Violin");
    CHECK(program_name(73) == "Flute");
    CHECK(program_name(127) == "Gunshot");
}

} // namespace midrow::midi
