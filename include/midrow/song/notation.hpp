#pragma once

#include "midrow/song/cell.hpp"

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// Cells as text: the same on screen, in the song file and in tests.
namespace midrow {

/// A mistake in text, with what is wrong and what to write instead, so that the caller can put
/// the place between them.
struct NotationError : std::runtime_error {
    NotationError(const std::string& wrong, const std::string& hint)
        : std::runtime_error(wrong + "; " + hint), fault(wrong), advice(hint) {}

    std::string fault;
    std::string advice;
    int track = -1;
};

[[nodiscard]] std::string note_name(int note);
/// Steps as hex rows, a point and hex steps: "0C.80".
[[nodiscard]] std::string steps_text(std::uint32_t steps);
[[nodiscard]] std::uint32_t parse_steps(std::string_view text);

[[nodiscard]] std::string_view field_name(Field field) noexcept;
[[nodiscard]] std::string field_text(const Cell& cell, Field field);
void parse_field(std::string_view text, Field field, Cell& cell);

/// Note, instrument and velocity, and the other fields as far as they are used.
[[nodiscard]] std::string cell_text(const Cell& cell);
[[nodiscard]] Cell parse_cell(std::string_view text);

/// Cells with a bar between them.
[[nodiscard]] std::string cells_text(std::span<const Cell> cells);
[[nodiscard]] std::vector<Cell> parse_cells(std::string_view text);

} // namespace midrow
