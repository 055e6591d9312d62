#include "midrow/play/flow.hpp"

#include "workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>
#include <stdexcept>
#include <utility>

namespace midrow {

void Flow::go_to(Position position) noexcept {
    position_ = position;
    loops_ = {};
    next_first_row_ = running_loops_ = 0;
}

std::uint64_t Flow::loop_round() const noexcept {
    std::uint64_t round = 0;
    int unseen = running_loops_;
    for (std::size_t track = 0; unseen > 0 && track < loops_.size(); ++track) {
        if (loops_[track].left > 0) {
            --unseen;
            round = round * 0x100000001B3 + (track << 4 | loops_[track].left);
        }
    }
    return round;
}

std::optional<int> Flow::run_loop(Loop& loop, int repeats, Tracker rule) const noexcept {
    if (repeats == 0) {
        loop.start = loop.mark = position_.row;
        return std::nullopt;
    }
    loop.left = loop.left == 0 ? repeats : loop.left - 1;
    if (loop.left > 0) {
        // An outer loop may have brought a finished one round again.
        return loop.start <= position_.row || rule != Tracker::midrow
                   ? loop.start
                   : std::min<int>(loop.mark, position_.row);
    }
    // Otherwise a second loop end on the track never finishes, as in the two older trackers.
    if (rule != Tracker::protracker && rule != Tracker::fasttracker) {
        loop.start = position_.row + 1;
    }
    return std::nullopt;
}

Flow::Exits Flow::read_row(const Song& song) noexcept {
    const Tracker rule = song.rules.loops;
    const bool goes_left_to_right = rule == Tracker::protracker || rule == Tracker::fasttracker;
    Exits exits;
    const auto cells = song.pattern_at(position_.order).row(position_.row);
    for (std::size_t track = 0; track < cells.size(); ++track) {
        // Most cells of a wide song have none, and a seek reads every row twice.
        if (!cells[track].has_effects()) {
            continue;
        }
        for (const Effect effect : cells[track].effects) {
            if (effect.letter == 'B') {
                exits.order = effect.value;
                exits.row = goes_left_to_right ? std::nullopt : exits.row;
            } else if (effect.letter == 'D') {
                exits.row = effect.value;
            } else if (effect == Effect{'F', 0}) {
                exits.order = song.order_count();
            } else if (effect.is('E', 0xE)) {
                exits.is_delayed = effect.low() > 0;
            } else if (effect.is('E', 6)) {
                Loop& loop = loops_[rule == Tracker::scream_tracker ? 0 : track];
                running_loops_ -= loop.left > 0 ? 1 : 0;
                if (const auto start = run_loop(loop, effect.low(), rule)) {
                    exits.loop_row = start;
                    exits.row = exits.row && rule == Tracker::fasttracker ? start : exits.row;
                    exits.order = rule == Tracker::impulse_tracker ? std::nullopt : exits.order;
                }
                running_loops_ += loop.left > 0 ? 1 : 0;
            }
        }
    }
    return exits;
}

Flow::Move Flow::leave_pattern(const Song& song, int order, int row) noexcept {
    if (staying_) {
        go_to({position_.order, 0});
        return Move::pattern_again;
    }
    if (order >= song.order_count() || song.pattern_at(order).cell(0, 0).has(end_marker)) {
        order = song.rules.restart < song.order_count() ? song.rules.restart : 0;
        go_to({order, 0});
        return order == 0 ? Move::song_again : Move::onward;
    }
    const Position next{order, row < song.pattern_at(order).rows() ? row : 0};
    // The other trackers carry a loop's mark and count into the next pattern.
    if (song.rules.loops == Tracker::midrow || song.rules.loops == Tracker::scream_tracker) {
        go_to(next);
    }
    position_ = next;
    next_first_row_ = 0;
    return Move::onward;
}

Flow::Move Flow::advance(const Song& song) noexcept {
    position_.order = song.clamp(position_).order;
    const Tracker rule = song.rules.loops;
    const int rows = song.pattern_at(position_.order).rows();
    const auto [loop_row, order, row, is_delayed] = read_row(song);
    const bool jump_wins = (rule == Tracker::fasttracker && (order || row)) ||
                           (rule == Tracker::impulse_tracker && order);
    if (loop_row && !jump_wins) {
        // In these two a delayed row moves on once more after its loop or break.
        const bool slips = rule == Tracker::protracker || rule == Tracker::fasttracker;
        const int start = *loop_row + (slips && is_delayed ? 1 : 0);
        if (start >= rows) {
            return leave_pattern(song, position_.order + 1, 0);
        }
        next_first_row_ = rule == Tracker::fasttracker ? *loop_row : 0;
        position_.row = start;
        return Move::loop_back;
    }
    if (!order && !row) {
        if (position_.row + 1 >= rows) {
            return leave_pattern(song, position_.order + 1, next_first_row_);
        }
        ++position_.row;
        return Move::onward;
    }
    const Move move = leave_pattern(song, order.value_or(position_.order + 1), row.value_or(0));
    if (rule == Tracker::protracker && is_delayed && move == Move::onward &&
        ++position_.row >= song.pattern_at(position_.order).rows()) {
        return leave_pattern(song, position_.order + 1, 0);
    }
    return move;
}

namespace {

/// Knows when a pass has come to a row that it has played, and would only repeat itself.
class Footprints {
public:
    explicit Footprints(const Song& song) : song_(song), played_(song.orders.size()) {}

    [[nodiscard]] bool is_new(const Flow& flow) {
        const Position here = flow.position();
        if (const auto round = song_.rules.loops == Tracker::midrow ? 0 : flow.loop_round()) {
            // Bounds the memory that loops inside each other can cost.
            constexpr std::size_t most = 1 << 16;
            const std::pair print(here.order * max_rows + here.row, round);
            return looped_.size() < most ? looped_.insert(print).second : !looped_.contains(print);
        }
        auto& rows = played_[here.order];
        rows.resize(song_.pattern_at(here.order).rows());
        const bool was_played = rows[here.row];
        rows[here.row] = true;
        return !was_played;
    }

    /// Returns false for a loop that would never end.
    [[nodiscard]] bool loop_back(const Flow& flow, Position from) {
        if (song_.rules.loops != Tracker::midrow) {
            return true;
        }
        // Loops can be written so that their counts never run out together. Brent's method finds
        // the circle without keeping every state.
        if (flow == landmark_) {
            return false;
        }
        if (std::has_single_bit(++loops_)) {
            landmark_ = flow;
        }
        auto& rows = played_[from.order];
        std::fill(rows.begin() + flow.position().row, rows.begin() + from.row + 1, false);
        return true;
    }

private:
    const Song& song_;
    std::vector<std::vector<bool>> played_;
    std::set<std::pair<int, std::uint64_t>> looped_;
    std::optional<Flow> landmark_;
    unsigned loops_ = 0;
};

} // namespace

Pass measure_pass(const Song& song, Position from, Position target) {
    Footprints footprints(song);
    Flow flow;
    flow.go_to(from);
    Workload workload(song);
    Pass pass;
    while (pass.rows < max_played_rows) {
        const Position here = flow.position();
        if (!footprints.is_new(flow)) {
            return pass;
        }
        if (here == target && !pass.rows_before_target) {
            pass.rows_before_target = pass.rows;
        }
        ++pass.rows;
        workload.add_row(here);
        const auto move = flow.advance(song);
        if (move == Flow::Move::song_again ||
            (move == Flow::Move::loop_back && !footprints.loop_back(flow, here))) {
            return pass;
        }
    }
    throw std::runtime_error(fmt::format(
        "the song is longer than {} rows; look for pattern loops (E6x) inside each other",
        max_played_rows));
}

} // namespace midrow
