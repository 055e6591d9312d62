#pragma once

#include "midrow/song/song.hpp"

namespace midrow {

/// Decides which row comes next: the order list, jumps, breaks and pattern loops. It knows
/// nothing of notes, so a song can be measured without being played. Real-time safe.
class Flow {
public:
    enum class Move : std::uint8_t { onward, loop_back, pattern_again, song_again };

    [[nodiscard]] Position position() const noexcept { return position_; }
    void go_to(Position position) noexcept;
    /// Makes every way out of the pattern lead to its first row.
    void stay_in_pattern() noexcept { staying_ = true; }

    /// Obeys the current row and leaves it.
    Move advance(const Song& song) noexcept;

    /// Tells the rounds of pattern loops apart: 0 when none is under way.
    [[nodiscard]] std::uint64_t loop_round() const noexcept;

    bool operator==(const Flow&) const = default;

private:
    struct Loop {
        std::uint16_t mark = 0;
        std::uint16_t start = 0; ///< The mark, or the row after the track's last finished loop.
        std::uint8_t left = 0;

        bool operator==(const Loop&) const = default;
    };

    /// Where a row's effects lead.
    struct Exits {
        std::optional<int> loop_row;
        std::optional<int> order;
        std::optional<int> row;
        bool is_delayed = false;
    };

    [[nodiscard]] std::optional<int> run_loop(Loop& loop, int repeats, Tracker rule) const noexcept;
    [[nodiscard]] Exits read_row(const Song& song) noexcept;
    [[nodiscard]] Move leave_pattern(const Song& song, int order, int row) noexcept;

    Position position_;
    std::array<Loop, max_tracks> loops_{};
    int next_first_row_ = 0; ///< FastTracker starts the next pattern where the last loop did.
    int running_loops_ = 0;
    bool staying_ = false;
};

/// One pass through a song: until it ends, or until it would play a row again for good.
struct Pass {
    int rows = 0;
    std::optional<int> rows_before_target; ///< Empty if the pass never comes to the target.
};

/// Throws if the pass is longer than `max_played_rows`.
[[nodiscard]] Pass measure_pass(const Song& song, Position from = {}, Position target = {});

} // namespace midrow
