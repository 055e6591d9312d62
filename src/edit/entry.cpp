#include "midrow/edit/entry.hpp"

#include "midrow/song/notation.hpp"

#include <algorithm>

namespace midrow {
namespace {

bool belongs_to_another(const Pattern& pattern, int track, int instrument) noexcept {
    for (int row = 0; row < pattern.rows(); ++row) {
        if (pattern.cell(row, track).instrument.value_or(instrument) != instrument) {
            return true;
        }
    }
    return false;
}

} // namespace

std::optional<Cell> with_digit(Cell cell, Field field, int digit, char character) {
    if (field == Field::note || character == '.') {
        return std::nullopt;
    }
    std::string text = has_field(cell, field)   ? field_text(cell, field)
                       : field == Field::length ? "00.00"
                                                : std::string(digits_in(field), '0');
    // The digits of a length are its last two on each side of the point.
    text[field == Field::length ? text.size() - 5 + digit + digit / 2 : digit] = character;
    try {
        parse_field(field == Field::instrument && text == "00" ? ".." : text, field, cell);
    } catch (const NotationError&) {
        return std::nullopt;
    }
    return cell;
}

int track_for_chord(Song& song, int pattern, int after, int instrument,
                    const std::function<bool(int)>& is_free) {
    for (int track = after + 1; track < max_tracks; ++track) {
        if (is_free(track) && !song.track(track).mute &&
            !belongs_to_another(*song.patterns[pattern], track, instrument)) {
            edit_pattern(song, pattern, [track](Pattern& wider) {
                wider.resize(wider.rows(), std::max(wider.tracks(), track + 1));
            });
            return track;
        }
    }
    throw std::runtime_error("no track is free for that note");
}

} // namespace midrow
