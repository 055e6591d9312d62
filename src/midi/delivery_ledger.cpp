#include "midrow/midi/delivery_ledger.hpp"

#include <algorithm>
#include <limits>

namespace midrow::midi {

void DeliveryLedger::Key::strike(int most) noexcept {
    strikes.store(std::min(strikes + 1, most), std::memory_order_release);
}

void DeliveryLedger::Key::lift(Ticket ticket, Ticket delivered) noexcept {
    if (strikes > 0) {
        strikes_before_lift.store(owed(delivered), std::memory_order_release);
        last_lift.store(ticket, std::memory_order_release);
        strikes.store(strikes - 1, std::memory_order_release);
    }
}

int DeliveryLedger::Key::owed(Ticket delivered) const noexcept {
    return std::max(strikes.load(), last_lift > delivered ? strikes_before_lift.load() : 0);
}

void DeliveryLedger::queue(Message message, Ticket ticket, Ticket delivered) noexcept {
    Channel& channel = channels_[message.channel()];
    if (message.starts_note()) {
        channel.keys[message.first & 0x7F].strike(std::numeric_limits<std::uint16_t>::max());
    } else if (message.ends_note()) {
        channel.keys[message.first & 0x7F].lift(ticket, delivered);
    } else if (message.type() == Type::control && cc::holds_notes(message.first)) {
        Key& pedal = channel.pedals[message.first - cc::sustain];
        message.second > 0 ? pedal.strike(1) : pedal.lift(ticket, delivered);
    } else if (message.status == sync::start || message.status == sync::resume) {
        transport_.strike(1);
    } else if (message.status == sync::stop) {
        transport_.lift(ticket, delivered);
    }
}

std::vector<Message> DeliveryLedger::owed(Ticket delivered) const {
    // No synthesizer stacks more on one key, and a crash may have scribbled on the counts.
    constexpr int most_strikes = 256;
    std::vector<Message> messages;
    const auto add = [&](const Key& key, Message message) {
        messages.insert(messages.end(), std::clamp(key.owed(delivered), 0, most_strikes), message);
    };
    add(transport_, {sync::stop});
    for (int channel = 0; channel < channels; ++channel) {
        for (int key = 0; key < keys; ++key) {
            add(channels_[channel].keys[key], note_off(channel, key));
        }
        for (const int pedal : {cc::sustain, cc::sostenuto, cc::hold_2}) {
            add(channels_[channel].pedals[pedal - cc::sustain], control(channel, pedal, 0));
        }
    }
    return messages;
}

} // namespace midrow::midi
