#include "midrow/edit/clipboard.hpp"

#include "midrow/edit/structure.hpp"
#include "midrow/edit/timing.hpp"

#include <algorithm>
#include <map>

namespace midrow {
namespace {

Pattern cut_out(const Song& song, const Block& block) {
    const Pattern& source = *song.patterns[block.pattern];
    Pattern piece(block.rows(), block.tracks());
    for (int row = 0; row < block.rows(); ++row) {
        std::vector<Cell> cells(block.tracks());
        for (int track = 0; track < block.tracks(); ++track) {
            cells[track] = only_fields(
                source.cell(block.first_row + row, block.first_track + track), block.fields);
        }
        piece.set_row(row, std::move(cells));
    }
    Lane lane;
    for (const LaneEvent& event : source.lane()) {
        if (spans_lane(song, block) &&
            block.holds(static_cast<int>(event.time) / steps_per_row, 0)) {
            lane.push_back(event);
            lane.back().time -= block.first_row * steps_per_row;
        }
    }
    piece.set_lane(std::move(lane));
    return piece;
}

/// A note brings all its fields or none, so that it does not change the note it would land on.
void mix_cell(const Cell& from, Cell& to) noexcept {
    if (from.note && to.note) {
        return;
    }
    for (const Field field : all_fields) {
        if (!has_field(to, field)) {
            copy_field(from, to, field);
        }
    }
}

/// An event for a port that the song lacks would make a file that cannot be opened.
void add_lane(Song& song, int number, std::span<const LaneEvent> events, int row) {
    edit_pattern(song, number, [&](Pattern& pattern) {
        Lane lane(pattern.lane().begin(), pattern.lane().end());
        for (LaneEvent event : events) {
            event.time += row * steps_per_row;
            event.port = std::min<int>(event.port, static_cast<int>(song.ports.size()) - 1);
            lane.push_back(std::move(event));
        }
        pattern.set_lane(std::move(lane));
    });
}

void paste_song(Song& song, const Clip& clip, int order) {
    std::map<const Pattern*, int> numbers;
    for (const PatternPtr& pattern : clip.patterns) {
        if (!numbers.contains(pattern.get())) {
            Pattern bare = *pattern;
            bare.set_lane({});
            numbers[pattern.get()] =
                add_pattern(song, std::make_shared<const Pattern>(std::move(bare)));
            add_lane(song, numbers[pattern.get()], pattern->lane(), 0);
        }
        insert_order(song, ++order, numbers[pattern.get()]);
    }
}

int find_or_add(Song& song, Instrument instrument) {
    instrument.port = std::min(instrument.port, static_cast<int>(song.ports.size()) - 1);
    const auto found = std::ranges::find(song.instruments, instrument);
    return found == song.instruments.end() ? add_instrument(song, instrument)
                                           : static_cast<int>(found - song.instruments.begin()) + 1;
}

} // namespace

Clip copy_selection(const Document& document) {
    const Song& song = document.song();
    Clip clip{.whole_song = document.song_selected(), .instruments = song.instruments};
    if (clip.whole_song) {
        for (const int pattern : song.orders) {
            clip.patterns.push_back(song.patterns[pattern]);
        }
    } else {
        const Block block = document.blocks().front();
        clip.patterns = {std::make_shared<const Pattern>(cut_out(song, block))};
        clip.fields = block.fields;
    }
    return clip;
}

Clip adopt_clip(Song& song, const Clip& clip) {
    Clip adopted = clip;
    std::map<const Pattern*, PatternPtr> done;
    for (PatternPtr& pattern : adopted.patterns) {
        PatternPtr& renumbered = done[pattern.get()];
        if (!renumbered) {
            Song holder{.patterns = {pattern}};
            edit_cells(holder, std::array{whole_pattern(holder, 0)}, [&](Cell& cell) {
                if (cell.instrument && *cell.instrument <= clip.instruments.size()) {
                    cell.instrument = find_or_add(song, clip.instruments[*cell.instrument - 1]);
                }
            });
            renumbered = holder.patterns.front();
        }
        pattern = renumbered;
    }
    return adopted;
}

void paste(Song& song, const Clip& clip, const Cursor& cursor, PasteMode mode) {
    if (clip.whole_song) {
        paste_song(song, clip, cursor.order);
        return;
    }
    const Pattern& piece = *clip.patterns.front();
    const int number = song.orders[cursor.order];
    const int last_track = std::min(cursor.track + piece.tracks(), max_tracks) - 1;
    edit_pattern(song, number, [&](Pattern& pattern) {
        pattern.resize(pattern.rows(), std::max(pattern.tracks(), last_track + 1));
    });
    const int end = song.patterns[number]->rows();
    const Block block{number,
                      cursor.row,
                      (mode == PasteMode::flood ? end : std::min(end, cursor.row + piece.rows())) -
                          1,
                      cursor.track,
                      last_track,
                      clip.fields};
    if (mode == PasteMode::insert) {
        shift_rows(song, block, piece.rows());
    } else if (mode != PasteMode::mix && !piece.lane().empty()) {
        move_lane(song, block, [](int /*time*/) { return std::nullopt; });
    }
    edit_columns(song, block, [&](Column& column, int track) {
        for (int row = 0; row < block.rows(); ++row) {
            const Cell& cell = piece.cell(row % piece.rows(), track - cursor.track);
            if (mode == PasteMode::mix) {
                mix_cell(cell, column[row]);
            } else if (const int index = track - cursor.track;
                       index < std::ssize(clip.track_fields)) {
                copy_fields(cell, column[row], clip.track_fields[index]);
            } else {
                column[row] = cell;
            }
        }
    });
    for (int row = block.first_row; row <= block.last_row && !piece.lane().empty();
         row += piece.rows()) {
        add_lane(song, number, piece.lane(), row);
    }
}

} // namespace midrow
