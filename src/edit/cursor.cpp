#include "midrow/edit/cursor.hpp"

#include <algorithm>

namespace midrow {

Block whole_pattern(const Song& song, int pattern) noexcept {
    return {pattern, 0, song.patterns[pattern]->rows() - 1, 0,
            song.patterns[pattern]->tracks() - 1};
}

Block block_between(const Cursor& from, const Cursor& to) noexcept {
    Block block{0, std::min(from.row, to.row), std::max(from.row, to.row),
                std::min(from.track, to.track), std::max(from.track, to.track)};
    const Field left = std::min(from.field, to.field);
    if (from.track == to.track && left != Field::note) {
        for (const Field field : all_fields) {
            block.fields.set(field, field >= left && field <= std::max(from.field, to.field));
        }
    }
    return block;
}

int digits_in(Field field) noexcept {
    constexpr std::array<int, all_fields.size()> digits{1, 2, 2, 2, 2, 4, 3, 3};
    return digits[static_cast<std::size_t>(field)];
}

Cursor clamp_cursor(const Song& song, Cursor cursor) noexcept {
    const Position position = song.clamp(cursor.position());
    cursor.order = position.order;
    cursor.row = position.row;
    cursor.track = std::clamp(cursor.track, 0, song.pattern_at(cursor.order).tracks() - 1);
    cursor.digit = std::clamp(cursor.digit, 0, digits_in(cursor.field) - 1);
    cursor.instrument = std::clamp(cursor.instrument, 1, static_cast<int>(song.instruments.size()));
    return cursor;
}

Position rows_away(const Song& song, Position from, int rows) noexcept {
    Position to{from.order, from.row + rows};
    while (to.row < 0) {
        to.order = (to.order + song.order_count() - 1) % song.order_count();
        to.row += song.pattern_at(to.order).rows();
    }
    while (to.row >= song.pattern_at(to.order).rows()) {
        to.row -= song.pattern_at(to.order).rows();
        to.order = (to.order + 1) % song.order_count();
    }
    return to;
}

} // namespace midrow
