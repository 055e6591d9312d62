#include "send_order.hpp"

#include <algorithm>

namespace midrow::smf {

std::int64_t SendOrder::tick_for(const RawEvent& event, int port, int track) {
    const midi::Message message = event.message;
    PortPlaces& places = ports_[port];
    Channel& channel = places.channels[message.channel()];
    Place place{event.tick, track};
    const auto after = [&place](Place earlier) {
        if (place < earlier) {
            place.first = earlier.first + (place.second < earlier.second ? 1 : 0);
        }
    };
    const auto record = [&place](Place& latest) { latest = std::max(latest, place); };
    if (message.type() == midi::Type::system) {
        after(places.anything);
        record(places.sysex);
    } else if (message.starts_note() || message.ends_note()) {
        Place& key = channel.keys[message.first];
        after(std::max({places.sysex, channel.setting, key}));
        record(key);
        record(message.starts_note() ? channel.note_on : channel.note_off);
    } else {
        const bool is_pedal =
            message.type() == midi::Type::control && midi::cc::holds_notes(message.first);
        after(std::max({places.sysex, channel.setting, channel.note_on,
                        is_pedal ? channel.note_off : Place{}}));
        record(channel.setting);
    }
    record(places.anything);
    return place.first;
}

} // namespace midrow::smf
