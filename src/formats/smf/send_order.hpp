#pragma once

#include "reader.hpp"

#include <map>
#include <unordered_map>

namespace midrow::smf {

/// A player merges a file's tracks by tick and then by track, which can swap two messages of one
/// instant. Where that would be heard, this delays the second by one fine tick: 16 µs at 120 BPM.
class SendOrder {
public:
    /// Takes the messages in playing order, and gives the tick for each.
    [[nodiscard]] std::int64_t tick_for(const RawEvent& event, int port, int track);

private:
    using Place = std::pair<std::int64_t, int>;
    struct Channel {
        Place setting, note_on, note_off;
        std::unordered_map<int, Place> keys;
    };
    struct PortPlaces {
        Place sysex, anything;
        std::array<Channel, midi::channels> channels;
    };

    std::map<int, PortPlaces> ports_;
};

} // namespace midrow::smf
