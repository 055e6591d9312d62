#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace midrow {

/// The values of Cell::note that end the track's note. Lower values are MIDI keys.
inline constexpr std::uint8_t off_note = 128;
inline constexpr std::uint8_t cut_note = 129;
inline constexpr std::uint8_t fade_note = 130;

struct Effect {
    char letter = 0; ///< 0 when the column is empty.
    std::uint8_t value = 0;

    [[nodiscard]] constexpr bool empty() const noexcept { return letter == 0; }
    [[nodiscard]] constexpr int high() const noexcept { return value >> 4; }
    [[nodiscard]] constexpr int low() const noexcept { return value & 0xF; }
    /// True for one of the sub-commands of E and X, such as `is('E', 0xD)` for a note delay.
    [[nodiscard]] constexpr bool is(char family, int command) const noexcept {
        return letter == family && high() == command;
    }
    bool operator==(const Effect&) const = default;
};

/// Keeps a note sounding under the track's later notes.
inline constexpr Effect let_ring{'X', 0x74};
/// In a pattern's first cell, ends the song before that pattern.
inline constexpr Effect end_marker{'X', 0x00};

/// The velocity column: a level of 0-127, or one of FastTracker 2's one-digit effects.
struct VolumeColumn {
    static constexpr char level_command = '=';

    char command = 0; ///< 0 when the column is empty.
    std::uint8_t value = 0;

    [[nodiscard]] static constexpr VolumeColumn of_level(int level) noexcept {
        return {level_command, static_cast<std::uint8_t>(level)};
    }
    [[nodiscard]] constexpr bool empty() const noexcept { return command == 0; }
    [[nodiscard]] constexpr bool is_level() const noexcept { return command == level_command; }
    bool operator==(const VolumeColumn&) const = default;
};

struct Cell {
    std::optional<std::uint8_t> note;
    std::optional<std::uint8_t> instrument; ///< From 1.
    VolumeColumn velocity;
    std::optional<std::uint8_t> pan;     ///< 0-127; 64 is the centre.
    std::optional<std::uint8_t> delay;   ///< In steps.
    std::optional<std::uint32_t> length; ///< In steps.
    std::array<Effect, 2> effects{};

    [[nodiscard]] bool empty() const noexcept { return *this == Cell{}; }
    [[nodiscard]] bool has_key() const noexcept { return note && *note < off_note; }
    [[nodiscard]] bool has_effects() const noexcept {
        return !effects[0].empty() || !effects[1].empty();
    }
    [[nodiscard]] bool has(Effect effect) const noexcept {
        return effects[0] == effect || effects[1] == effect;
    }
    bool operator==(const Cell&) const = default;
};

/// A cell's columns, from left to right.
enum class Field : std::uint8_t {
    note,
    instrument,
    velocity,
    pan,
    delay,
    length,
    effect1,
    effect2
};

inline constexpr std::array all_fields{Field::note,    Field::instrument, Field::velocity,
                                       Field::pan,     Field::delay,      Field::length,
                                       Field::effect1, Field::effect2};

void copy_field(const Cell& from, Cell& to, Field field) noexcept;
[[nodiscard]] bool has_field(const Cell& cell, Field field) noexcept;

} // namespace midrow
