#pragma once

#include "midrow/song/song.hpp"

#include <bitset>

namespace midrow {

/// Where the next edit goes.
struct Cursor {
    int order = 0;
    int row = 0;
    int track = 0;
    Field field = Field::note;
    int digit = 0;
    int instrument = 1;

    [[nodiscard]] Position position() const noexcept { return {order, row}; }
    bool operator==(const Cursor&) const = default;
};

class Fields {
public:
    Fields() = default;
    Fields(std::initializer_list<Field> fields) noexcept {
        for (const Field field : fields) {
            set(field);
        }
    }
    [[nodiscard]] static Fields all() noexcept {
        Fields fields;
        fields.bits_.set();
        return fields;
    }

    [[nodiscard]] bool has(Field field) const noexcept {
        return bits_[static_cast<std::size_t>(field)];
    }
    void set(Field field, bool on = true) noexcept { bits_[static_cast<std::size_t>(field)] = on; }
    Fields& operator|=(Fields other) noexcept {
        bits_ |= other.bits_;
        return *this;
    }
    bool operator==(const Fields&) const = default;

private:
    std::bitset<all_fields.size()> bits_;
};

/// A rectangle of one pattern. The last row and track are part of it.
struct Block {
    int pattern = 0;
    int first_row = 0;
    int last_row = 0;
    int first_track = 0;
    int last_track = 0;
    Fields fields = Fields::all();

    [[nodiscard]] int rows() const noexcept { return last_row - first_row + 1; }
    [[nodiscard]] int tracks() const noexcept { return last_track - first_track + 1; }
    [[nodiscard]] bool holds(int row, int track) const noexcept {
        return row >= first_row && row <= last_row && track >= first_track && track <= last_track;
    }
    bool operator==(const Block&) const = default;
};

[[nodiscard]] Block whole_pattern(const Song& song, int pattern) noexcept;
/// Whole cells, unless both corners are in one track and right of its note.
[[nodiscard]] Block block_between(const Cursor& from, const Cursor& to) noexcept;

/// The places that the cursor can take in a field.
[[nodiscard]] int digits_in(Field field) noexcept;
[[nodiscard]] Cursor clamp_cursor(const Song& song, Cursor cursor) noexcept;
/// Runs on through the order list, and round its ends.
[[nodiscard]] Position rows_away(const Song& song, Position from, int rows) noexcept;

} // namespace midrow
