#include "midrow/edit/cells.hpp"

#include <algorithm>

namespace midrow {
namespace {

using Instruments = std::array<std::uint8_t, max_tracks>;

void follow_instruments(const Pattern& pattern, int rows, Instruments& instruments) noexcept {
    for (int row = 0; row < rows; ++row) {
        const auto cells = pattern.row(row);
        for (std::size_t track = 0; track < cells.size(); ++track) {
            instruments[track] = cells[track].instrument.value_or(instruments[track]);
        }
    }
}

/// Each track's instrument when the order list first comes to each pattern.
std::vector<Instruments> instruments_on_entry(const Song& song) {
    Instruments current{};
    current.fill(1);
    std::vector<Instruments> entries(song.patterns.size(), current);
    std::vector<bool> entered(song.patterns.size());
    for (const int pattern : song.orders) {
        if (!entered[pattern]) {
            entered[pattern] = true;
            entries[pattern] = current;
        }
        follow_instruments(*song.patterns[pattern], song.patterns[pattern]->rows(), current);
    }
    return entries;
}

} // namespace

void edit_pattern(Song& song, int pattern, const std::function<void(Pattern&)>& edit) {
    Pattern copy = *song.patterns[pattern];
    edit(copy);
    if (!(copy == *song.patterns[pattern])) {
        song.patterns[pattern] = std::make_shared<const Pattern>(std::move(copy));
    }
}

void edit_columns(Song& song, const Block& block, const std::function<void(Column&, int)>& edit) {
    edit_pattern(song, block.pattern, [&](Pattern& pattern) {
        std::vector<Column> columns(block.tracks(), Column(block.rows()));
        for (int track = block.first_track; track <= block.last_track; ++track) {
            Column& column = columns[track - block.first_track];
            for (int row = 0; row < block.rows(); ++row) {
                column[row] = pattern.cell(block.first_row + row, track);
            }
            edit(column, track);
            column.resize(block.rows());
        }
        for (int row = 0; row < block.rows(); ++row) {
            const auto old = pattern.row(block.first_row + row);
            std::vector<Cell> cells(old.begin(), old.end());
            cells.resize(pattern.tracks());
            bool differs = false;
            for (int track = block.first_track; track <= block.last_track; ++track) {
                copy_fields(columns[track - block.first_track][row], cells[track], block.fields);
                differs = differs || cells[track] != pattern.cell(block.first_row + row, track);
            }
            if (differs) {
                pattern.set_row(block.first_row + row, std::move(cells));
            }
        }
    });
}

void edit_cells(Song& song, Blocks blocks, const std::function<void(Cell&)>& edit) {
    for (const Block& block : blocks) {
        edit_columns(song, block, [&](Column& column, int /*track*/) {
            std::ranges::for_each(column, std::cref(edit));
        });
    }
}

void edit_notes(Song& song, Blocks blocks, const std::function<void(Cell&, int)>& edit) {
    const std::vector<Instruments> entries = instruments_on_entry(song);
    for (const Block& block : blocks) {
        Instruments current = entries[block.pattern];
        follow_instruments(*song.patterns[block.pattern], block.first_row, current);
        edit_columns(song, block, [&](Column& column, int track) {
            for (Cell& cell : column) {
                current[track] = cell.instrument.value_or(current[track]);
                if (cell.has_key()) {
                    edit(cell, current[track]);
                }
            }
        });
    }
}

bool spans_lane(const Song& song, const Block& block) noexcept {
    return block.fields == Fields::all() &&
           block.tracks() == song.patterns[block.pattern]->tracks();
}

void move_lane(Song& song, const Block& block,
               const std::function<std::optional<int>(int)>& time_for) {
    if (!spans_lane(song, block)) {
        return;
    }
    edit_pattern(song, block.pattern, [&](Pattern& pattern) {
        const int start = block.first_row * steps_per_row;
        const auto inside = [&](int time) {
            return time >= 0 && time < block.rows() * steps_per_row;
        };
        Lane lane;
        for (LaneEvent event : pattern.lane()) {
            if (const int old = static_cast<int>(event.time) - start; inside(old)) {
                const auto time = time_for(old);
                if (!time || !inside(*time)) {
                    continue;
                }
                event.time = start + *time;
            }
            lane.push_back(std::move(event));
        }
        pattern.set_lane(std::move(lane));
    });
}

void copy_fields(const Cell& from, Cell& to, Fields fields) noexcept {
    if (fields == Fields::all()) {
        to = from;
        return;
    }
    for (const Field field : all_fields) {
        if (fields.has(field)) {
            copy_field(from, to, field);
        }
    }
}

Cell only_fields(const Cell& cell, Fields fields) noexcept {
    Cell kept;
    copy_fields(cell, kept, fields);
    return kept;
}

int count_notes(const Song& song) noexcept {
    std::ptrdiff_t count = 0;
    for (const PatternPtr& pattern : song.patterns) {
        for (int row = 0; row < pattern->rows(); ++row) {
            count += std::ranges::count_if(pattern->row(row), &Cell::has_key);
        }
    }
    return static_cast<int>(count);
}

bool is_drums(const Instrument& instrument) noexcept {
    constexpr int general_midi_drums = 9;
    return instrument.channel == general_midi_drums && instrument.channel_count == 1 &&
           !instrument.has_own_sound();
}

} // namespace midrow
