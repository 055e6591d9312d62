#include "midrow/midi/ledger.hpp"

#include <limits>

namespace midrow::midi {

void Ledger::observe(Message message) noexcept {
    const int channel = message.channel();
    auto& strikes = strikes_[channel][message.first & 0x7F];
    if (message.starts_note() && strikes < std::numeric_limits<std::uint16_t>::max()) {
        ++strikes;
        ++totals_[channel];
    } else if (message.ends_note() && strikes > 0) {
        --strikes;
        --totals_[channel];
    } else if (message.type() == Type::control && cc::holds_notes(message.first)) {
        // A half pedal holds notes on a piano that follows it, so anything above 0 is down.
        pedals_[channel][message.first - cc::sustain] = message.second > 0;
    }
}

} // namespace midrow::midi
