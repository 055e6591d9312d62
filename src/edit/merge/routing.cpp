#include "parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bitset>
#include <map>
#include <set>

namespace midrow::merging {
namespace {

constexpr int channels = 16;
constexpr int drum_channel = 9;

using Address = std::pair<int, int>; ///< Port and channel.

bool has_port(const LaneEvent& event) noexcept {
    return event.kind != LaneEvent::Kind::tempo && event.kind != LaneEvent::Kind::meta;
}

/// The one with its device, or else with its name, or else in its place.
int match_port(const std::vector<Port>& ports, const Port& port, int place,
               const std::set<int>& taken) {
    for (const bool by_name : {true, false}) {
        for (int index = 0; index < std::ssize(ports); ++index) {
            if (ports[index].device == port.device && !taken.contains(index) &&
                (by_name ? ports[index].name == port.name
                         : !port.device.empty() || index == place)) {
                return index;
            }
        }
    }
    return static_cast<int>(ports.size());
}

void fit_ports(Song& song, Song& other) {
    std::map<int, int> numbers;
    for (const Instrument& instrument : other.instruments) {
        numbers[instrument.port] = 0;
    }
    each_event(other, [&](const LaneEvent& event) {
        if (has_port(event)) {
            numbers[event.port] = 0;
        }
    });
    std::set<int> taken;
    for (auto& [old, number] : numbers) {
        Port port = old < std::ssize(other.ports) ? other.ports[old] : other.ports.back();
        number = match_port(song.ports, port, old, taken);
        taken.insert(number);
        if (number == std::ssize(song.ports)) {
            port.file_number.reset();
            if (std::ranges::count(song.ports, port.name, &Port::name) > 0) {
                port.name = fmt::format("Out {}", number + 1);
            }
            song.ports.push_back(std::move(port));
        }
    }
    require_at_most(song.ports.size(), max_ports, "ports");
    for (Instrument& instrument : other.instruments) {
        instrument.port = numbers.at(instrument.port);
    }
    edit_lane_events(other, [&](LaneEvent& event) {
        event.port = has_port(event) ? numbers.at(event.port) : 0;
    });
}

struct Use {
    std::vector<const Instrument*> players;
    bool has_events = false;

    [[nodiscard]] bool has_programs() const {
        return !std::ranges::all_of(players, &Instrument::has_own_sound);
    }
};

/// The channels that the song's cells and lanes play on.
std::map<Address, Use> uses_of(const Song& song) {
    std::bitset<max_instruments + 1> played;
    Song copy = song;
    std::vector<Block> blocks(song.patterns.size());
    for (int pattern = 0; pattern < std::ssize(blocks); ++pattern) {
        blocks[pattern] = whole_pattern(song, pattern);
    }
    edit_notes(copy, blocks, [&](Cell& /*cell*/, int instrument) { played[instrument] = true; });
    std::map<Address, Use> uses;
    for (std::size_t index = 0; index < song.instruments.size(); ++index) {
        const Instrument& instrument = song.instruments[index];
        // A module's samplers roam over every channel, and own none.
        const int count = instrument.has_own_sound() ? 1 : instrument.channel_count;
        for (int step = 0; played[index + 1] && step < count; ++step) {
            uses[{instrument.port, instrument.channel + step}].players.push_back(&instrument);
        }
    }
    each_event(song, [&](const LaneEvent& event) {
        if (event.kind == LaneEvent::Kind::channel) {
            uses[{event.port, event.message[0] % channels}].has_events = true;
        }
    });
    return uses;
}

bool clash(const Use& ours, const Use& theirs) {
    const auto is_ours = [&](const Instrument* one) {
        return std::ranges::any_of(ours.players, [&](const Instrument* it) { return *it == *one; });
    };
    return !std::ranges::all_of(theirs.players, is_ours) &&
           (ours.has_events || theirs.has_events || (ours.has_programs() && theirs.has_programs()));
}

/// A named device, or an instrument with no program, may listen on that channel alone.
bool may_move(const Port& port, int channel, const Use& use) {
    const bool is_general = port.device.empty() || port.device == Port::built_in;
    return channel != drum_channel && std::ranges::all_of(use.players, [&](const Instrument* one) {
               return one->channel_count == 1 &&
                      (one->is_built_in() || (is_general && one->program));
           });
}

void fit_channels(const Song& song, Song& other, Remarks& remarks) {
    const auto ours = uses_of(song);
    const auto theirs = uses_of(other);
    std::set<Address> taken;
    std::map<Address, int> moves;
    std::vector<std::string> moved;
    std::vector<std::string> shared;
    for (const auto& [address, use] : theirs) {
        if (!ours.contains(address) || !clash(ours.at(address), use)) {
            continue;
        }
        const auto [port, channel] = address;
        const std::string where = song.ports.size() > 1 ? " on " + song.ports[port].name : "";
        Address free{port, 0};
        while (free.second < channels && (free.second == drum_channel || ours.contains(free) ||
                                          theirs.contains(free) || taken.contains(free))) {
            ++free.second;
        }
        if (free.second < channels && may_move(song.ports[port], channel, use)) {
            taken.insert(free);
            moves[address] = free.second;
            moved.push_back(fmt::format("{} to {}{}", channel + 1, free.second + 1, where));
        } else {
            shared.push_back(fmt::format("{}{}", channel + 1, where));
        }
    }
    const auto channel_for = [&](int port, int channel) {
        const auto move = moves.find({port, channel});
        return move != moves.end() ? move->second : channel;
    };
    for (Instrument& instrument : other.instruments) {
        if (instrument.channel_count == 1) {
            instrument.channel = channel_for(instrument.port, instrument.channel);
        }
    }
    edit_lane_events(other, [&](LaneEvent& event) {
        if (std::uint8_t& status = event.message[0]; event.kind == LaneEvent::Kind::channel) {
            status += channel_for(event.port, status % channels) - status % channels;
        }
    });
    if (!moved.empty()) {
        remarks.push_back(
            fmt::format("Its MIDI channels moved to free ones: {}", fmt::join(moved, ", ")));
    }
    if (!shared.empty()) {
        remarks.push_back(fmt::format(
            "Both songs use MIDI channel {}, so programs and controllers may carry over",
            fmt::join(shared, ", ")));
    }
}

} // namespace

void fit_routing(Song& song, Song& other, Remarks& remarks) {
    fit_ports(song, other);
    fit_channels(song, other, remarks);
}

} // namespace midrow::merging
