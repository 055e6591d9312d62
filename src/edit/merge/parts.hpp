#pragma once

#include "midrow/edit/cells.hpp"
#include "midrow/edit/structure.hpp"

/// The steps of a merge. Each changes the other song to fit, before its patterns are appended.
namespace midrow::merging {

using Remarks = std::vector<std::string>;

/// Gives the other song this one's port numbers, and free channels where the two would clash.
void fit_routing(Song& song, Song& other, Remarks& remarks);
/// Writes into the first rows of the other song what it took for granted at its start: its tempo,
/// speed and set-up, silent tracks, and the instrument of a note that names none.
void write_opening(const Song& song, Song& other, std::uint8_t first_instrument, Remarks& remarks);

[[nodiscard]] bool any_cell(const Song& song, const std::function<bool(const Cell&)>& test);
[[nodiscard]] bool any_effect(const Song& song, const std::function<bool(Effect)>& test);
void each_event(const Song& song, const std::function<void(const LaneEvent&)>& visit);
/// Each row up to its last filled cell.
void change_cells(Song& song, const std::function<void(Cell&)>& edit);
/// Throws a refusal if the merged song would have too many.
void require_at_most(std::size_t count, std::size_t limit, std::string_view things);

} // namespace midrow::merging
