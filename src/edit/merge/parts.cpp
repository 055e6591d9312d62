#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace midrow::merging {

bool any_cell(const Song& song, const std::function<bool(const Cell&)>& test) {
    for (const PatternPtr& pattern : song.patterns) {
        for (int row = 0; row < pattern->rows(); ++row) {
            if (std::ranges::any_of(pattern->row(row), std::cref(test))) {
                return true;
            }
        }
    }
    return false;
}

bool any_effect(const Song& song, const std::function<bool(Effect)>& test) {
    return any_cell(
        song, [&](const Cell& cell) { return test(cell.effects[0]) || test(cell.effects[1]); });
}

void each_event(const Song& song, const std::function<void(const LaneEvent&)>& visit) {
    std::ranges::for_each(*song.setup, std::cref(visit));
    for (const PatternPtr& pattern : song.patterns) {
        std::ranges::for_each(pattern->lane(), std::cref(visit));
    }
}

void change_cells(Song& song, const std::function<void(Cell&)>& edit) {
    for (int number = 0; number < std::ssize(song.patterns); ++number) {
        edit_pattern(song, number, [&](Pattern& pattern) {
            for (int row = 0; row < pattern.rows(); ++row) {
                std::vector<Cell> cells(pattern.row(row).begin(), pattern.row(row).end());
                std::ranges::for_each(cells, std::cref(edit));
                if (!std::ranges::equal(cells, pattern.row(row))) {
                    pattern.set_row(row, std::move(cells));
                }
            }
        });
    }
}

void require_at_most(std::size_t count, std::size_t limit, std::string_view things) {
    if (count > limit) {
        throw std::runtime_error(
            fmt::format("nothing was merged: the song would have {} {}, and holds at most {}",
                        count, things, limit));
    }
}

} // namespace midrow::merging
