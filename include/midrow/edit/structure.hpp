#pragma once

#include "midrow/edit/cells.hpp"

/// Adding and removing the things that cells, cues and lanes refer to by number. Every reference
/// follows. They throw at a limit, and when the last of a kind would go.
namespace midrow {

void insert_order(Song& song, int order, int pattern);
void delete_order(Song& song, int order);
void swap_orders(Song& song, int first, int second);

/// Returns its number.
int add_pattern(Song& song, PatternPtr pattern);
/// An empty pattern of the same size and meter.
[[nodiscard]] PatternPtr blank_like(const Pattern& model);
void delete_pattern(Song& song, int pattern);

/// Tracks have one name and volume in the whole song, so these act on every pattern.
void insert_track(Song& song, int track);
void delete_track(Song& song, int track);

/// Returns its number.
int add_instrument(Song& song, const Instrument& instrument);
/// Its notes go with it.
void delete_instrument(Song& song, int number);

/// Whatever used the port moves to the one before it.
void delete_port(Song& song, int port);
/// In the set-up and in every pattern.
void edit_lane_events(Song& song, const std::function<void(LaneEvent&)>& edit);

} // namespace midrow
