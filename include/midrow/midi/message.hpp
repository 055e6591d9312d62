#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace midrow::midi {

inline constexpr int channels = 16;
inline constexpr int keys = 128;
inline constexpr int drum_channel = 9;
inline constexpr int bend_centre = 8192;
inline constexpr int bend_top = 16383;
inline constexpr int usual_release_velocity = 64;
inline constexpr std::uint8_t sysex_start = 0xF0;
inline constexpr std::uint8_t sysex_end = 0xF7;
inline constexpr std::uint8_t first_real_time = 0xF8;

enum class Type : std::uint8_t {
    note_off = 0x80,
    note_on = 0x90,
    key_pressure = 0xA0,
    control = 0xB0,
    program = 0xC0,
    pressure = 0xD0,
    bend = 0xE0,
    system = 0xF0,
};

namespace cc {
inline constexpr int bank = 0;
inline constexpr int modulation = 1;
inline constexpr int data_entry = 6;
inline constexpr int volume = 7;
inline constexpr int pan = 10;
inline constexpr int expression = 11;
inline constexpr int bank_lsb = 32;
inline constexpr int data_entry_lsb = 38;
inline constexpr int sustain = 64;
inline constexpr int portamento = 65;
inline constexpr int sostenuto = 66;
inline constexpr int legato = 68;
inline constexpr int hold_2 = 69;
inline constexpr int resonance = 71;
inline constexpr int cutoff = 74;
inline constexpr int portamento_key = 84;
inline constexpr int reverb = 91;
inline constexpr int chorus = 93;
inline constexpr int data_increment = 96;
inline constexpr int data_decrement = 97;
inline constexpr int nrpn_lsb = 98;
inline constexpr int nrpn = 99;
inline constexpr int rpn_lsb = 100;
inline constexpr int rpn = 101;
inline constexpr int all_sound_off = 120;
inline constexpr int reset_controllers = 121;
inline constexpr int all_notes_off = 123;
inline constexpr int mono = 126;

/// The pedals that keep a released note sounding.
[[nodiscard]] constexpr bool holds_notes(int number) noexcept {
    return number == sustain || number == sostenuto || number == hold_2;
}
/// Controllers that write to whichever RPN or NRPN is selected.
[[nodiscard]] constexpr bool writes_parameter(int number) noexcept {
    return number == data_entry || number == data_entry_lsb || number == data_increment ||
           number == data_decrement;
}
[[nodiscard]] constexpr bool selects_parameter(int number) noexcept {
    return number >= nrpn_lsb && number <= rpn;
}
} // namespace cc

namespace sync {
inline constexpr std::uint8_t position = 0xF2;
inline constexpr std::uint8_t clock = 0xF8;
inline constexpr std::uint8_t start = 0xFA;
inline constexpr std::uint8_t resume = 0xFB; ///< Continue.
inline constexpr std::uint8_t stop = 0xFC;
} // namespace sync

/// The bytes in a message that starts with `status`, SysEx aside.
[[nodiscard]] constexpr int message_size(std::uint8_t status) noexcept {
    if (status < 0xF0) {
        return (status & 0xE0) == 0xC0 ? 2 : 3;
    }
    return status == 0xF2 ? 3 : status == 0xF1 || status == 0xF3 ? 2 : 1;
}

/// Any message but SysEx.
struct Message {
    std::uint8_t status = 0;
    std::uint8_t first = 0;
    std::uint8_t second = 0;

    [[nodiscard]] constexpr Type type() const noexcept { return static_cast<Type>(status & 0xF0); }
    [[nodiscard]] constexpr int channel() const noexcept { return status & 0x0F; }
    [[nodiscard]] constexpr int size() const noexcept { return message_size(status); }
    [[nodiscard]] constexpr int bend() const noexcept { return second << 7 | first; }
    [[nodiscard]] constexpr bool starts_note() const noexcept {
        return type() == Type::note_on && second != 0;
    }
    [[nodiscard]] constexpr bool ends_note() const noexcept {
        return type() == Type::note_off || (type() == Type::note_on && second == 0);
    }
    [[nodiscard]] constexpr bool is_control(int number) const noexcept {
        return type() == Type::control && first == number;
    }
    bool operator==(const Message&) const = default;
};

[[nodiscard]] constexpr Message make(Type type, int channel, int first, int second = 0) noexcept {
    return {static_cast<std::uint8_t>(static_cast<int>(type) | channel),
            static_cast<std::uint8_t>(first & 0x7F), static_cast<std::uint8_t>(second & 0x7F)};
}
[[nodiscard]] constexpr Message note_on(int channel, int key, int velocity) noexcept {
    return make(Type::note_on, channel, key, velocity);
}
[[nodiscard]] constexpr Message note_off(int channel, int key,
                                         int velocity = usual_release_velocity) noexcept {
    return make(Type::note_off, channel, key, velocity);
}
[[nodiscard]] constexpr Message control(int channel, int number, int value) noexcept {
    return make(Type::control, channel, number, value);
}
[[nodiscard]] constexpr Message program(int channel, int number) noexcept {
    return make(Type::program, channel, number);
}
[[nodiscard]] constexpr Message bend(int channel, int value) noexcept {
    return make(Type::bend, channel, value, value >> 7);
}

[[nodiscard]] constexpr Message song_position(int sixteenths) noexcept {
    return make(Type::system, sync::position & 0xF, sixteenths, sixteenths >> 7);
}

/// Pedals go first, because All Notes Off does not end a note that one holds.
[[nodiscard]] constexpr std::array<Message, 6> silence_messages(int channel) noexcept {
    return {control(channel, cc::sustain, 0),       control(channel, cc::sostenuto, 0),
            control(channel, cc::hold_2, 0),        control(channel, cc::all_notes_off, 0),
            control(channel, cc::all_sound_off, 0), bend(channel, bend_centre)};
}

/// True for the General MIDI, GS and XG messages that put a synth back to its defaults.
[[nodiscard]] bool is_system_reset(std::string_view sysex) noexcept;

} // namespace midrow::midi
