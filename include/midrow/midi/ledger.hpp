#pragma once

#include "midrow/midi/message.hpp"

#include <array>
#include <bitset>

namespace midrow::midi {

/// The notes and pedals that are down on one port. A key struck twice is owed two note-offs,
/// because some synths stack their voices. Real-time safe.
class Ledger {
public:
    void observe(Message message) noexcept;
    [[nodiscard]] bool is_sounding(int channel, int key) const noexcept {
        return strikes_[channel][key] > 0;
    }

    /// Calls `send` with the messages that end everything, and forgets it.
    template <typename Send>
    void release(const Send& send) noexcept {
        for (int channel = 0; channel < channels; ++channel) {
            // Some synths ignore All Notes Off, so each key gets its own note-off.
            for (int key = 0; totals_[channel] > 0 && key < keys; ++key) {
                for (auto& strikes = strikes_[channel][key]; strikes > 0;
                     --strikes, --totals_[channel]) {
                    send(note_off(channel, key));
                }
            }
            for (const int pedal : {cc::sustain, cc::sostenuto, cc::hold_2}) {
                if (pedals_[channel][pedal - cc::sustain]) {
                    send(control(channel, pedal, 0));
                }
            }
            pedals_[channel].reset();
        }
    }

private:
    std::array<std::array<std::uint16_t, keys>, channels> strikes_{};
    std::array<int, channels> totals_{};
    std::array<std::bitset<8>, channels> pedals_{};
};

} // namespace midrow::midi
