#pragma once

#include "midrow/song/song.hpp"

namespace midrow {

/// Adds up what it would take to play a pass, without playing it. Loops and the order list multiply
/// whatever a row holds, so a count of rows alone lets a tiny song run for hours.
class Workload {
public:
    /// A retrigger counts on every tick, and long data once more for each `bytes_per_event`.
    static constexpr std::int64_t most_events = 1 << 22;
    static constexpr std::size_t bytes_per_event = 32;
    /// A cell counts once, and again for each tick on which its effects run.
    static constexpr std::int64_t most_cell_ticks = 1 << 27;

    explicit Workload(const Song& song) noexcept : song_(song), speed_(song.speed) {}

    /// Throws past either limit.
    void add_row(Position position);

private:
    void add_cells(std::span<const Cell> cells) noexcept;
    void add_lane(std::span<const LaneEvent> lane, int row) noexcept;

    const Song& song_;
    int speed_;
    int order_ = -1;
    std::optional<int> pattern_speed_;
    int width_ = 0;
    std::int64_t events_ = 0;
    std::int64_t cell_ticks_ = 0;
};

} // namespace midrow
