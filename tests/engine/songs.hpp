#pragma once

#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/song.hpp"
#include "midrow/song/text.hpp"

namespace midrow::test {

/// Sixteen rows of 120 ms, written as in a song file. Instrument 1 is on channel 1, 2 on channel 2,
/// and 3 on channel 1 of a second port.
inline Song song_of(std::string_view cells, std::string_view events = "") {
    Pattern pattern(16, 8);
    for (const std::string_view line : split(cells, '\n')) {
        if (!line.empty()) {
            pattern.set_row(std::stoi(std::string(line.substr(0, 2)), nullptr, 16),
                            parse_cells(line.substr(line.find('|') + 1)));
        }
    }
    Lane lane;
    for (const std::string_view line : split(events, '\n')) {
        if (const auto event = parse_lane_event(line)) {
            lane.push_back(*event);
        }
    }
    pattern.set_lane(lane);
    return {.instruments = {{}, {.channel = 1}, {.port = 1}},
            .patterns = {std::make_shared<const Pattern>(pattern)},
            .ports = {{"Out 1"}, {"Out 2"}}};
}

inline Song with_cell(Song song, int row, int track, std::string_view cell) {
    Pattern pattern = *song.patterns[0];
    pattern.set_cell(row, track, parse_cell(cell));
    song.patterns[0] = std::make_shared<const Pattern>(pattern);
    return song;
}

inline SongPtr shared(Song song) {
    return std::make_shared<const Song>(std::move(song));
}

} // namespace midrow::test
