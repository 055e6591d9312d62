#include "midrow/song/pattern.hpp"

#include "midrow/song/limits.hpp"

#include <algorithm>
#include <tuple>

namespace midrow {

Pattern::Pattern(int rows, int tracks) : tracks_(tracks), rows_(rows) {}

void Pattern::resize(int rows, int tracks) {
    const bool shorter = rows < this->rows();
    rows_.resize(rows);
    tracks_ = tracks;
    for (int index = 0; index < rows; ++index) {
        if (const auto cells = row(index); std::ssize(cells) > tracks) {
            set_row(index, {cells.begin(), cells.end()});
        }
    }
    if (shorter) {
        set_lane({lane().begin(), lane().end()});
    }
}

std::span<const Cell> Pattern::row(int row) const noexcept {
    if (row < 0 || row >= rows() || !rows_[row]) {
        return {};
    }
    return *rows_[row];
}

const Cell& Pattern::cell(int row, int track) const noexcept {
    static constexpr Cell empty;
    const auto cells = this->row(row);
    return track >= 0 && track < std::ssize(cells) ? cells[track] : empty;
}

void Pattern::set_row(int row, std::vector<Cell> cells) {
    while (!cells.empty() && (std::ssize(cells) > tracks_ || cells.back().empty())) {
        cells.pop_back();
    }
    cells.shrink_to_fit();
    rows_.at(row) =
        cells.empty() ? nullptr : std::make_shared<const std::vector<Cell>>(std::move(cells));
}

void Pattern::set_cell(int row, int track, const Cell& cell) {
    const auto old = this->row(row);
    std::vector<Cell> cells(old.begin(), old.end());
    cells.resize(std::max<std::size_t>(cells.size(), track + 1));
    cells[track] = cell;
    set_row(row, std::move(cells));
}

std::span<const LaneEvent> Pattern::lane() const noexcept {
    return lane_ ? std::span<const LaneEvent>(*lane_) : std::span<const LaneEvent>();
}

void Pattern::set_lane(Lane lane) {
    const auto end = static_cast<std::uint32_t>(rows() * steps_per_row);
    std::erase_if(lane, [end](const LaneEvent& event) { return event.time >= end; });
    sort_lane(lane);
    lane_ = lane.empty() ? nullptr : std::make_shared<const Lane>(std::move(lane));
}

bool Pattern::operator==(const Pattern& other) const {
    const auto header = [](const Pattern& p) {
        return std::tie(p.name, p.description, p.speed, p.rows_per_beat, p.rows_per_bar, p.tracks_);
    };
    const auto same = [](const auto& a, const auto& b) { return a == b || (a && b && *a == *b); };
    return header(*this) == header(other) && std::ranges::equal(rows_, other.rows_, same) &&
           same(lane_, other.lane_);
}

} // namespace midrow
