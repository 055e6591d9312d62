#pragma once

#include "midrow/song/cell.hpp"
#include "midrow/song/lane.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace midrow {

/// A grid of cells and a lane of events. Rows and the lane are shared between copies and empty
/// ones take no room, so an edit costs one row. The const functions are real-time safe.
class Pattern {
public:
    std::string name;
    std::string description;
    /// Ticks per row in this pattern alone, for a finer grid than the rest of the song.
    std::optional<int> speed;
    int rows_per_beat = 4;
    int rows_per_bar = 16;

    explicit Pattern(int rows = 64, int tracks = 8);

    [[nodiscard]] int rows() const noexcept { return static_cast<int>(rows_.size()); }
    [[nodiscard]] int tracks() const noexcept { return tracks_; }
    /// Drops the cells and events that fall outside.
    void resize(int rows, int tracks);

    /// The row up to its last filled cell. Outside the pattern, rows and cells are empty.
    [[nodiscard]] std::span<const Cell> row(int row) const noexcept;
    [[nodiscard]] const Cell& cell(int row, int track) const noexcept;
    void set_row(int row, std::vector<Cell> cells);
    void set_cell(int row, int track, const Cell& cell);

    [[nodiscard]] std::span<const LaneEvent> lane() const noexcept;
    void set_lane(Lane lane);

    bool operator==(const Pattern& other) const;

private:
    int tracks_;
    std::vector<std::shared_ptr<const std::vector<Cell>>> rows_;
    std::shared_ptr<const Lane> lane_;
};

using PatternPtr = std::shared_ptr<const Pattern>;

} // namespace midrow
