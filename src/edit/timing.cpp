#include "midrow/edit/timing.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {
namespace {

int time_of(const Cell& cell, int row) noexcept {
    return row * steps_per_row + cell.delay.value_or(0);
}

std::optional<std::uint8_t> delay_at(int time) noexcept {
    return time % steps_per_row == 0 ? std::nullopt
                                     : std::optional<std::uint8_t>(time % steps_per_row);
}

/// The pattern that always comes after this one and after no other, if there is one.
std::optional<int> sole_successor(const Song& song, int pattern) {
    if (song.order_count() == 1) {
        return song.orders.front() == pattern ? std::optional(pattern) : std::nullopt;
    }
    const auto first = std::ranges::find(song.orders, pattern);
    if (first == song.orders.end() || song.orders.back() == pattern ||
        first[1] == song.orders.front()) {
        return std::nullopt;
    }
    for (int order = 1; order < song.order_count(); ++order) {
        if ((song.orders[order - 1] == pattern) != (song.orders[order] == first[1])) {
            return std::nullopt;
        }
    }
    return first[1];
}

/// A note may take the place of a bare OFF, which it makes needless.
bool has_room(const Cell& cell, const Cell& newcomer) noexcept {
    return cell.empty() || (cell == Cell{.note = off_note} && newcomer.note);
}

/// Returns false if the note has to stay where it is.
bool snap_note(Song& song, int number, int row, int track, int grid) {
    Cell cell = song.patterns[number]->cell(row, track);
    const int rows = song.patterns[number]->rows();
    const int span = grid * steps_per_row;
    const int target = std::min((time_of(cell, row) + span / 2) / span * grid, rows);
    // A downbeat played a little early belongs to the next pattern.
    const auto home = target == rows ? sole_successor(song, number) : number;
    if (!home || track >= song.patterns[*home]->tracks()) {
        return false;
    }
    const bool moves = *home != number || target % rows != row;
    if (moves && !has_room(song.patterns[*home]->cell(target % rows, track), cell)) {
        return false;
    }
    cell.delay.reset();
    edit_pattern(song, number, [&](Pattern& pattern) { pattern.set_cell(row, track, {}); });
    edit_pattern(song, *home,
                 [&](Pattern& pattern) { pattern.set_cell(target % rows, track, cell); });
    return true;
}

void resize_rows(Song& song, int number, int rows) {
    edit_pattern(song, number,
                 [rows](Pattern& pattern) { pattern.resize(rows, pattern.tracks()); });
}

/// Scales the times in the first `rows` of a block by `halves` / 2.
void stretch(Song& song, const Block& block, int rows, int halves) {
    edit_columns(song, block, [&](Column& column, int /*track*/) {
        Column stretched(column.size());
        for (int row = 0; row < rows; ++row) {
            Cell cell = column[row];
            const int time = time_of(cell, row) * halves / 2;
            if (cell.empty() || time / steps_per_row >= std::ssize(column)) {
                continue;
            }
            cell.delay = delay_at(time);
            if (cell.length) {
                cell.length = std::min<std::uint32_t>(std::uint64_t{*cell.length} * halves / 2,
                                                      max_played_rows * steps_per_row);
            }
            if (Cell& place = stretched[time / steps_per_row];
                place.empty() || (cell.has_key() && !place.has_key())) {
                place = cell;
            }
        }
        column = std::move(stretched);
    });
    move_lane(song, block, [halves](int time) { return time * halves / 2; });
}

} // namespace

int quantise(Song& song, Blocks blocks, int rows) {
    int stayed = 0;
    for (const Block& block : blocks) {
        // From the bottom up, so that a run of early notes makes room for itself.
        for (int row = block.last_row; row >= block.first_row; --row) {
            for (int track = block.first_track; track <= block.last_track; ++track) {
                const Cell& cell = song.patterns[block.pattern]->cell(row, track);
                if (cell.note && (cell.delay || row % rows != 0)) {
                    stayed += snap_note(song, block.pattern, row, track, rows) ? 0 : 1;
                }
            }
        }
    }
    return stayed;
}

void reverse(Song& song, Blocks blocks) {
    for (const Block& block : blocks) {
        // A note that leans on the instrument above it would find another one there.
        edit_notes(song, {&block, 1},
                   [](Cell& cell, int instrument) { cell.instrument = instrument; });
        edit_columns(song, block,
                     [](Column& column, int /*track*/) { std::ranges::reverse(column); });
    }
}

void double_length(Song& song, Blocks blocks) {
    for (Block block : blocks) {
        const int rows = block.rows();
        if (block == whole_pattern(song, block.pattern)) {
            if (rows * 2 > max_rows) {
                throw std::runtime_error(
                    fmt::format("pattern {} cannot grow past {} rows", block.pattern, max_rows));
            }
            resize_rows(song, block.pattern, rows * 2);
        }
        block.last_row = std::min(block.last_row + rows, song.patterns[block.pattern]->rows() - 1);
        stretch(song, block, rows, 4);
    }
}

void halve_length(Song& song, Blocks blocks) {
    for (const Block& block : blocks) {
        stretch(song, block, block.rows(), 1);
        if (block == whole_pattern(song, block.pattern)) {
            resize_rows(song, block.pattern, (block.rows() + 1) / 2);
        }
    }
}

void shift_rows(Song& song, Block block, int rows) {
    block.last_row = song.patterns[block.pattern]->rows() - 1;
    edit_columns(song, block, [&](Column& column, int /*track*/) {
        if (rows > 0) {
            column.insert(column.begin(), rows, Cell{});
        } else {
            column.erase(column.begin(), column.begin() + std::min(-rows, block.rows()));
        }
    });
    move_lane(song, block, [rows](int time) { return time + rows * steps_per_row; });
}

} // namespace midrow
