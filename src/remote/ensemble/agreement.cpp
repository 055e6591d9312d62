#include "midrow/remote/messages.hpp"

#include <algorithm>
#include <bit>

namespace midrow::remote {
namespace {

/// FNV-1a over whole numbers, since the standard library's hashes differ between machines.
struct Hash {
    void add(auto... numbers) noexcept {
        ((value = std::rotl((value ^ static_cast<std::uint64_t>(numbers)) * 0x100000001B3, 23)),
         ...);
    }

    std::uint64_t value = 0xCBF29CE484222325;
};

void add_pattern(const Pattern& pattern, Hash& hash) {
    hash.add(pattern.rows(), pattern.speed.value_or(0), pattern.rows_per_beat,
             pattern.rows_per_bar);
    for (int row = 0; row < pattern.rows(); ++row) {
        hash.add(pattern.row(row).size());
        for (const Cell& cell : pattern.row(row)) {
            hash.add(cell.note.has_value(), cell.note.value_or(0), cell.instrument.value_or(0),
                     cell.velocity.value, cell.delay.value_or(0), cell.length.value_or(0),
                     cell.effects[0].letter, cell.effects[0].value, cell.effects[1].letter,
                     cell.effects[1].value);
        }
    }
    for (const LaneEvent& event : pattern.lane()) {
        hash.add(event.time, event.kind, event.message[1], event.message[2],
                 std::bit_cast<std::uint64_t>(event.bpm));
    }
}

} // namespace

std::int64_t fingerprint(const Song& song) {
    Hash hash;
    hash.add(std::bit_cast<std::uint64_t>(song.bpm), song.speed, song.rules.style,
             song.rules.loops);
    for (const int order : song.orders) {
        hash.add(order);
    }
    for (const LaneEvent& event : *song.setup) {
        hash.add(std::bit_cast<std::uint64_t>(event.bpm));
    }
    for (const PatternPtr& pattern : song.patterns) {
        add_pattern(*pattern, hash);
    }
    return static_cast<std::int64_t>(hash.value >> 1);
}

void ClockOffset::add(Instant sent, Instant answered, Instant received) {
    // Six seconds' worth. Two crystals drift by a third of a millisecond in that time.
    constexpr std::size_t remembered = 64;
    const Trip trip{answered - sent, received - answered};
    // A clock that was suspended has jumped, and only that makes a trip take less than no time.
    if (std::ranges::any_of(trips_, [&](const Trip& old) {
            return std::min(old.out + trip.back, trip.out + old.back) <
                   -std::chrono::milliseconds(10);
        })) {
        trips_.clear();
    }
    trips_.push_back(trip);
    if (trips_.size() > remembered) {
        trips_.pop_front();
    }
}

Instant ClockOffset::offset() const noexcept {
    return (std::ranges::min(trips_, {}, &Trip::out).out -
            std::ranges::min(trips_, {}, &Trip::back).back) /
           2;
}

Instant ClockOffset::round_trip() const {
    std::vector<Instant> times(trips_.size());
    std::ranges::transform(trips_, times.begin(),
                           [](const Trip& trip) { return trip.out + trip.back; });
    std::ranges::sort(times);
    return times[(times.size() - 1) * 9 / 10];
}

Plan on_our_clock(Plan plan, Instant offset) {
    for (Gesture& gesture : plan.gestures) {
        gesture.at -= offset;
        gesture.pacing.anchor->time -= offset;
        if (gesture.fade) {
            gesture.fade->start -= offset;
        }
    }
    return plan;
}

} // namespace midrow::remote
