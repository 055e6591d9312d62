#pragma once

#include "midrow/midi/message.hpp"

#include <atomic>
#include <vector>

namespace midrow::midi {

/// What would be left sounding on one port if its sender died now. A message waits in a queue
/// before it leaves, so a note counts from when it is queued until its note-off is known to have
/// left. A *ticket* is a place in that queue: any measure that is positive and never goes back.
///
/// It lives in memory that another process reads after the death, and all zeros is its empty state.
/// Whichever store the writer is stopped at, the reader gets no note-off too few.
class DeliveryLedger {
public:
    using Ticket = std::int64_t;

    /// `delivered` is the last ticket that is known to have left. Real-time safe.
    void queue(Message message, Ticket ticket, Ticket delivered) noexcept;
    /// Note-offs, pedals, and Stop for those that follow our clock.
    [[nodiscard]] std::vector<Message> owed(Ticket delivered) const;

private:
    struct Key {
        void strike(int most) noexcept;
        void lift(Ticket ticket, Ticket delivered) noexcept;
        [[nodiscard]] int owed(Ticket delivered) const noexcept;

        std::atomic<int> strikes;
        std::atomic<int> strikes_before_lift; ///< The most since the last lift that has left.
        std::atomic<Ticket> last_lift;
    };

    struct Channel {
        std::array<Key, midi::keys> keys;
        std::array<Key, cc::hold_2 - cc::sustain + 1> pedals;
    };

    std::array<Channel, channels> channels_{};
    Key transport_{};
};

} // namespace midrow::midi
