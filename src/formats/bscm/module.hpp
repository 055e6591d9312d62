#pragma once

#include "bscm.hpp"

namespace midrow::bscm {

inline constexpr int track_count = 8;
inline constexpr int pattern_rows = 32;
inline constexpr int name_characters = 30;
inline constexpr int max_byte = 255;
/// Offsets may overlap, so a file's size sets no limit on what it unpacks to.
inline constexpr std::size_t max_stored_patterns = 8192;
inline constexpr std::size_t max_stored_rows = max_stored_patterns * pattern_rows;

inline constexpr int key_of_note_zero = 12;
inline constexpr int highest_note = 107;
inline constexpr std::uint8_t stop_note = 254;
inline constexpr std::uint8_t no_note = 255;

/// An effect with Basic Tracker's meaning for its letter.
using Command = Effect;

[[nodiscard]] constexpr Effect effect_of(char letter, int value) noexcept {
    return {letter, static_cast<std::uint8_t>(value)};
}
[[nodiscard]] constexpr Effect effect_of(char letter, int high, int low) noexcept {
    return effect_of(letter, high << 4 | low);
}

/// One track of one row.
struct Slot {
    std::uint8_t note = no_note;
    std::optional<std::uint8_t> instrument;
    std::optional<std::uint8_t> volume;
    Command command;

    bool operator==(const Slot&) const = default;
};

using Row = std::array<Slot, track_count>;
using Rows = std::vector<Row>;

struct Pace {
    int speed = 8;
    int tempo = 64;

    /// A row lasts 15 / tempo seconds there, and speed * 2.5 / BPM here.
    [[nodiscard]] double bpm() const noexcept { return tempo * speed / 6.0; }
};

/// A song as the file has it, except that orders count patterns from 0.
struct Module {
    std::string title;
    std::string author;
    Pace pace;
    std::vector<int> orders;
    std::vector<Rows> patterns;
};

/// The mask bits that say that a field's value follows.
namespace mask {
inline constexpr int note = 1;
inline constexpr int instrument = 2;
inline constexpr int volume = 4;
inline constexpr int command = 8;
/// The bit that repeats the field's last value instead.
[[nodiscard]] constexpr int repeat(int field) noexcept {
    return field << 4;
}
} // namespace mask

/// In a track byte: no mask follows.
inline constexpr int same_mask = 0x80;
inline constexpr int volume_type_set = 10;
inline constexpr int reserved_bytes = 6;
inline constexpr int first_version_b = 3;
inline constexpr int newest_version = 4;

/// The result has an order, and every order names a pattern. Throws if too little is whole.
[[nodiscard]] Module read_module(std::string_view bytes, Losses& losses,
                                 std::vector<std::string>& warnings);
/// In layout B.
[[nodiscard]] std::string write_module(const Module& module, Losses& losses);
[[nodiscard]] std::string pack_rows(const Rows& rows);

inline constexpr std::size_t hash_bytes = 32;
/// Empty in a build without libmd.
[[nodiscard]] std::optional<std::string> sha256(std::string_view bytes);

} // namespace midrow::bscm
