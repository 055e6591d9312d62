#include "midrow/edit/document.hpp"

#include <algorithm>

namespace midrow {
namespace {

/// The first cell that differs, unless the one under the cursor does.
std::optional<Cursor> find_changed_cell(const Pattern& before, const Pattern& after,
                                        Cursor cursor) {
    if (before.cell(cursor.row, cursor.track) != after.cell(cursor.row, cursor.track)) {
        return cursor;
    }
    for (cursor.row = 0; cursor.row < after.rows(); ++cursor.row) {
        if (before.row(cursor.row).data() == after.row(cursor.row).data()) {
            continue;
        }
        for (cursor.track = 0; cursor.track < after.tracks(); ++cursor.track) {
            if (before.cell(cursor.row, cursor.track) != after.cell(cursor.row, cursor.track)) {
                return cursor;
            }
        }
    }
    return std::nullopt;
}

/// A block or a take can change cells far from where the cursor stood.
Cursor find_change(const Song& before, const Song& after, Cursor cursor) {
    cursor = clamp_cursor(after, cursor);
    if (before.orders != after.orders || before.patterns.size() != after.patterns.size() ||
        before.instruments != after.instruments) {
        return cursor;
    }
    for (int step = 0; step < after.order_count(); ++step) {
        Cursor there = cursor;
        there.order = (cursor.order + step) % after.order_count();
        if (const auto found = find_changed_cell(before.pattern_at(there.order),
                                                 after.pattern_at(there.order), there)) {
            return *found;
        }
    }
    return cursor;
}

} // namespace

Document::Document(Song song)
    : song_(std::make_shared<const Song>(std::move(song))), saved_(song_) {}

void Document::move_to(Cursor cursor) {
    cursor = clamp_cursor(*song_, cursor);
    if (anchor_ && anchor_->order != cursor.order) {
        anchor_.reset();
    }
    cursor_ = cursor;
    if (anchor_) {
        selection_ = block_between(*anchor_, cursor_);
    }
}

void Document::move_to_row(Position position) {
    Cursor cursor = cursor_;
    cursor.order = position.order;
    cursor.row = position.row;
    move_to(cursor);
}

void Document::begin_marking() {
    select(block_between(cursor_, cursor_));
    anchor_ = cursor_;
}

void Document::select(std::optional<Block> block) {
    anchor_.reset();
    selection_ = block;
    song_selected_ = false;
}

void Document::select_song() {
    select(Block{0, 0, max_rows - 1, 0, max_tracks - 1});
    song_selected_ = true;
}

std::optional<Block> Document::selection() const noexcept {
    if (!selection_ || selection_->first_row >= pattern().rows() ||
        selection_->first_track >= pattern().tracks()) {
        return std::nullopt;
    }
    Block block = *selection_;
    block.pattern = pattern_number();
    block.last_row = std::min(block.last_row, pattern().rows() - 1);
    block.last_track = std::min(block.last_track, pattern().tracks() - 1);
    return block;
}

std::vector<Block> Document::blocks() const {
    if (!song_selected_) {
        return {selection().value_or(
            Block{pattern_number(), cursor_.row, cursor_.row, cursor_.track, cursor_.track})};
    }
    std::vector<Block> blocks(song_->patterns.size());
    for (int pattern = 0; pattern < std::ssize(blocks); ++pattern) {
        blocks[pattern] = whole_pattern(*song_, pattern);
    }
    return blocks;
}

bool Document::change(const std::string& name, const std::function<void(Song&)>& edit) {
    Song song = *song_;
    edit(song);
    anchor_.reset();
    if (song == *song_) {
        return false;
    }
    if (group_ == 0 || undo_.empty() || undo_.back().group != group_) {
        undo_.push_back({name, song_, cursor_, group_});
    }
    redo_.clear();
    song_ = std::make_shared<const Song>(std::move(song));
    move_to(cursor_);
    return true;
}

std::optional<std::string> Document::travel(std::vector<Step>& from, std::vector<Step>& to) {
    if (from.empty()) {
        return std::nullopt;
    }
    Step step = std::move(from.back());
    from.pop_back();
    anchor_.reset();
    cursor_ = find_change(*song_, *step.song, step.cursor);
    song_.swap(step.song);
    step.group = 0;
    to.push_back(std::move(step));
    return to.back().name;
}

std::optional<std::string> Document::undo() {
    return travel(undo_, redo_);
}

std::optional<std::string> Document::redo() {
    return travel(redo_, undo_);
}

} // namespace midrow
