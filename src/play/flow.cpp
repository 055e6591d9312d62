#include "midrow/play/flow.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace midrow {

void Flow::go_to(Position position) noexcept {
    position_ = position;
    loops_ = {};
}

std::optional<int> Flow::run_loop(Loop& loop, int repeats) const noexcept {
    if (repeats == 0) {
        loop.start = loop.mark = position_.row;
        return std::nullopt;
    }
    loop.left = loop.left == 0 ? repeats : loop.left - 1;
    if (loop.left > 0) {
        // An outer loop may have brought a finished one round again.
        return loop.start <= position_.row ? loop.start : std::min<int>(loop.mark, position_.row);
    }
    // As in Scream Tracker 3. Otherwise a second loop end on the track would never finish.
    loop.start = position_.row + 1;
    return std::nullopt;
}

Flow::Move Flow::advance(const Song& song) noexcept {
    position_.order = song.clamp(position_).order;
    const Pattern& pattern = song.pattern_at(position_.order);
    std::optional<int> loop_row;
    std::optional<int> order;
    std::optional<int> row;
    const auto cells = pattern.row(position_.row);
    for (std::size_t track = 0; track < cells.size(); ++track) {
        for (const Effect effect : cells[track].effects) {
            if (effect.empty()) {
                continue;
            }
            if (effect.letter == 'B') {
                order = effect.value;
            } else if (effect.letter == 'D') {
                row = effect.value;
            } else if (effect == Effect{'F', 0}) {
                order = song.order_count();
            } else if (effect.is('E', 6)) {
                const auto start = run_loop(loops_[track], effect.low());
                loop_row = start ? start : loop_row;
            }
        }
    }
    if (loop_row) {
        position_.row = *loop_row;
        return Move::loop_back;
    }
    if (!order && !row && position_.row + 1 < pattern.rows()) {
        ++position_.row;
        return Move::onward;
    }
    if (staying_) {
        go_to({position_.order, 0});
        return Move::pattern_again;
    }
    const int next = order.value_or(position_.order + 1);
    if (next >= song.order_count()) {
        go_to({});
        return Move::song_again;
    }
    go_to({next, row.value_or(0) < song.pattern_at(next).rows() ? row.value_or(0) : 0});
    return Move::onward;
}

Pass measure_pass(const Song& song, Position from, Position target) {
    std::vector<std::vector<bool>> played(song.orders.size());
    Flow flow;
    flow.go_to(from);
    Pass pass;
    std::optional<Flow> landmark;
    unsigned loops = 0;
    while (pass.rows < max_played_rows) {
        const Position here = flow.position();
        auto& rows = played[here.order];
        rows.resize(song.pattern_at(here.order).rows());
        if (rows[here.row]) {
            return pass;
        }
        rows[here.row] = true;
        if (here == target && !pass.rows_before_target) {
            pass.rows_before_target = pass.rows;
        }
        ++pass.rows;
        const auto move = flow.advance(song);
        if (move == Flow::Move::song_again) {
            return pass;
        }
        if (move == Flow::Move::loop_back) {
            // Loops can be written so that their counts never run out together. Brent's method
            // finds the circle without keeping every state.
            if (flow == landmark) {
                return pass;
            }
            if (std::has_single_bit(++loops)) {
                landmark = flow;
            }
            std::fill(rows.begin() + flow.position().row, rows.begin() + here.row + 1, false);
        }
    }
    throw std::runtime_error(fmt::format(
        "the song is longer than {} rows; look for pattern loops (E6x) inside each other",
        max_played_rows));
}

} // namespace midrow
