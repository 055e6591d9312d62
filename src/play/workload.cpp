#include "workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace midrow {

void Workload::add_row(Position position) {
    const Pattern& pattern = song_.pattern_at(position.order);
    if (std::exchange(order_, position.order) != position.order) {
        pattern_speed_ = pattern.speed;
    }
    add_cells(pattern.row(position.row));
    add_lane(pattern.lane(), position.row);
    if (events_ > most_events || cell_ticks_ > most_cell_ticks) {
        throw std::runtime_error(fmt::format(
            "the song plays more than {} {}; shorten it, or look for pattern loops (E6x) inside "
            "each other",
            events_ > most_events ? most_events : most_cell_ticks,
            events_ > most_events ? "notes and events" : "ticks, counted on every track"));
    }
}

void Workload::add_cells(std::span<const Cell> cells) noexcept {
    constexpr int first_tempo = 0x20;
    // A tick costs about this many tracks' work, however few there are.
    constexpr int least_width = 8;
    int moving = 0;
    int restruck = 0;
    int extra_rows = 0;
    int extra_ticks = 0;
    for (const Cell& cell : cells) {
        events_ += cell.has_key() ? 1 : 0;
        if (!cell.has_effects()) {
            continue;
        }
        ++moving;
        for (const Effect effect : cell.effects) {
            if (effect.value != 0 &&
                (effect.letter == 'S' || (effect.letter == 'F' && effect.value < first_tempo))) {
                (pattern_speed_ ? *pattern_speed_ : speed_) = effect.value;
            }
            restruck += effect.letter == 'R' || effect.is('E', 9) ? 1 : 0;
            extra_rows = std::max(extra_rows, effect.is('E', 0xE) ? effect.low() : 0);
            extra_ticks += effect.is('X', 6) ? effect.low() : 0;
        }
    }
    // Other trackers follow every track on every tick.
    width_ = std::max(width_, static_cast<int>(cells.size()));
    moving = song_.rules.is_foreign() ? std::max(width_, 1) : moving;
    const std::int64_t ticks = (pattern_speed_.value_or(speed_) + extra_ticks) * (1 + extra_rows);
    events_ += ticks * restruck;
    cell_ticks_ += std::ssize(cells) + (moving == 0 ? 0 : ticks * std::max(moving, least_width));
}

void Workload::add_lane(std::span<const LaneEvent> lane, int row) noexcept {
    const auto start = static_cast<std::uint32_t>(row * steps_per_row);
    for (auto event = std::ranges::lower_bound(lane, start, {}, &LaneEvent::time);
         event != lane.end() && event->time < start + steps_per_row; ++event) {
        events_ += static_cast<std::int64_t>(1 + event->data.size() / bytes_per_event);
    }
}

} // namespace midrow
