#pragma once

#include "midrow/midi/message.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace midrow::midi {

/// A sound on a synth. A bank counts only from the program change that follows it.
struct Patch {
    std::optional<int> bank;
    std::optional<int> bank_lsb;
    std::optional<int> program;

    /// True if selecting `wanted` would change nothing. What it leaves open does not count.
    [[nodiscard]] bool satisfies(const Patch& wanted) const noexcept {
        return (!wanted.bank || wanted.bank == bank) &&
               (!wanted.bank_lsb || wanted.bank_lsb == bank_lsb) &&
               (!wanted.program || wanted.program == program);
    }
    auto operator<=>(const Patch&) const = default;
};

/// RPN 0. The last two messages deselect it, so that a stray data entry cannot change it.
[[nodiscard]] constexpr std::array<Message, 6> bend_range_messages(int channel,
                                                                   int semitones) noexcept {
    return {control(channel, cc::rpn, 0),
            control(channel, cc::rpn_lsb, 0),
            control(channel, cc::data_entry, semitones),
            control(channel, cc::data_entry_lsb, 0),
            control(channel, cc::rpn, 127),
            control(channel, cc::rpn_lsb, 127)};
}

/// What a synth's channel holds after the messages seen so far. Empty means never set.
/// Real-time safe.
struct ChannelState {
    std::array<std::optional<std::uint8_t>, 128> controllers{};
    Patch patch;
    std::optional<int> bend_range;
    int bend = bend_centre;
    int pressure = 0;
    bool registered = true; ///< Whether the parameter selected last was an RPN, not an NRPN.

    void observe(Message message) noexcept;

    /// Calls `send` with messages that bring a synth from its defaults to this state.
    template <typename Send>
    void retell(int channel, const Send& send) const {
        const auto tell = [&](int number, std::optional<int> value) {
            if (value) {
                send(control(channel, number, *value));
            }
        };
        if (patch.program) {
            tell(cc::bank, patch.bank);
            tell(cc::bank_lsb, patch.bank_lsb);
            send(program(channel, *patch.program));
        }
        for (int number = cc::modulation; number < cc::all_sound_off; ++number) {
            if (number != cc::bank_lsb && number != cc::portamento_key &&
                !cc::writes_parameter(number) && !cc::selects_parameter(number)) {
                tell(number, controllers[number]);
            }
        }
        if (bend_range) {
            std::ranges::for_each(bend_range_messages(channel, *bend_range), send);
        }
        if (bend != bend_centre) {
            send(midi::bend(channel, bend));
        }
    }
};

/// The value that General MIDI gives a controller at power-on, if it gives one.
[[nodiscard]] std::optional<int> default_controller_value(int number) noexcept;
/// True if Reset All Controllers puts this controller back to its default.
[[nodiscard]] bool is_reset_with_controllers(int number) noexcept;

} // namespace midrow::midi
