#pragma once

#include "midrow/edit/cursor.hpp"

#include <functional>

namespace midrow {

/// A song being edited. Each change makes a new song and keeps the old one, so undo has no limit
/// and a change that throws leaves no trace.
class Document {
public:
    explicit Document(Song song = {});

    [[nodiscard]] const Song& song() const noexcept { return *song_; }
    [[nodiscard]] const SongPtr& shared_song() const noexcept { return song_; }
    [[nodiscard]] int pattern_number() const noexcept { return song_->orders[cursor_.order]; }
    [[nodiscard]] const Pattern& pattern() const noexcept {
        return song_->pattern_at(cursor_.order);
    }
    [[nodiscard]] const Cell& cell() const noexcept {
        return pattern().cell(cursor_.row, cursor_.track);
    }
    [[nodiscard]] const Instrument& instrument() const noexcept {
        return song_->instruments[cursor_.instrument - 1];
    }

    [[nodiscard]] const Cursor& cursor() const noexcept { return cursor_; }
    /// Goes to the nearest place that exists. A block being marked grows to it.
    void move_to(Cursor cursor);
    void move_to_row(Position position);

    /// Starts a block at the cursor, which follows the cursor until `end_marking`.
    void begin_marking();
    void end_marking() noexcept { anchor_.reset(); }
    [[nodiscard]] bool marking() const noexcept { return anchor_.has_value(); }
    /// The block's rows and tracks count in whichever pattern the cursor is in.
    void select(std::optional<Block> block);
    void select_song();
    [[nodiscard]] bool song_selected() const noexcept { return song_selected_; }
    /// What is selected in the cursor's pattern.
    [[nodiscard]] std::optional<Block> selection() const noexcept;
    /// What an operation works on: the selection, or else the cell under the cursor.
    [[nodiscard]] std::vector<Block> blocks() const;

    /// `name` is what undo will call it. Returns false if the song came out the same.
    bool change(const std::string& name, const std::function<void(Song&)>& edit);
    /// Changes in a row with the same group, other than 0, are undone as one.
    void set_group(int group) noexcept { group_ = group; }
    /// These give the name of the change, and put the cursor on it.
    std::optional<std::string> undo();
    std::optional<std::string> redo();
    [[nodiscard]] std::size_t changes() const noexcept { return undo_.size(); }

    [[nodiscard]] bool changed() const noexcept { return song_ != saved_; }
    void mark_saved() noexcept { saved_ = song_; }

private:
    struct Step {
        std::string name;
        SongPtr song;
        Cursor cursor;
        int group = 0;
    };

    std::optional<std::string> travel(std::vector<Step>& from, std::vector<Step>& to);

    SongPtr song_;
    SongPtr saved_;
    Cursor cursor_;
    std::optional<Cursor> anchor_;
    std::optional<Block> selection_;
    bool song_selected_ = false;
    std::vector<Step> undo_;
    std::vector<Step> redo_;
    int group_ = 0;
};

} // namespace midrow
