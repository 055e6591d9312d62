#include "midrow/song/notation.hpp"

#include "midrow/song/effect_table.hpp"
#include "midrow/song/limits.hpp"
#include "midrow/song/text.hpp"

#include <fmt/compile.h>

#include <algorithm>

namespace midrow {
namespace {

constexpr std::string_view digits = "0123456789ABCDEF";
constexpr std::string_view blank_cell = "--- .. ..";
constexpr std::array<std::string_view, 12> key_names{"C-", "C#", "D-", "D#", "E-", "F-",
                                                     "F#", "G-", "G#", "A-", "A#", "B-"};

/// From `off_note` up, as Midrow and as Impulse Tracker write them.
constexpr std::array<std::string_view, 3> ending_names{"OFF", "CUT", "FAD"};
constexpr std::array<std::string_view, 3> ending_signs{"===", "^^^", "~~~"};

[[noreturn]] void refuse(std::string_view text, std::string_view what, const std::string& advice) {
    throw NotationError(fmt::format("\"{}\" is not {}", text, what), advice);
}

std::string byte_text(std::optional<std::uint8_t> value) {
    return value ? std::string{digits[*value >> 4], digits[*value & 0xF]} : "..";
}

std::string effect_text(Effect effect) {
    return effect.empty() ? "..." : effect.letter + byte_text(effect.value);
}

std::string velocity_text(VolumeColumn column) {
    if (column.empty()) {
        return "..";
    }
    return column.is_level() ? byte_text(column.value)
                             : std::string{column.command, digits[column.value & 0xF]};
}

bool is_blank(std::string_view text) {
    return text.find_first_not_of(".-") == std::string_view::npos;
}

std::uint8_t parse_note(std::string_view text) {
    const std::string name = upper_case(text);
    for (std::size_t index = 0; index < ending_names.size(); ++index) {
        if (name == ending_names[index] || name == ending_signs[index]) {
            return static_cast<std::uint8_t>(off_note + index);
        }
    }
    if (name.size() == 3) {
        const auto* key = std::ranges::find(key_names, std::string_view(name).substr(0, 2));
        const auto octave = parse_hex(name.substr(2));
        if (key != key_names.end() && octave) {
            if (const auto note = *octave * 12L + (key - key_names.begin()); note < off_note) {
                return static_cast<std::uint8_t>(note);
            }
        }
    }
    refuse(text, "a note", "use C-0 to G-A, OFF or ---");
}

std::uint8_t parse_byte(std::string_view text, int low, int high, std::string_view what) {
    const auto value = text.size() <= 2 ? parse_hex(text) : std::nullopt;
    if (!value || *value < low || *value > high) {
        refuse(text, what, fmt::format("use {:02X} to {:02X} or ..", low, high));
    }
    return static_cast<std::uint8_t>(*value);
}

VolumeColumn parse_velocity(std::string_view text) {
    const char command = upper_case(text).front();
    const auto digit = text.size() == 2 ? parse_hex(text.substr(1)) : std::nullopt;
    if (digit && find_volume_effect(command) != nullptr) {
        return {command, static_cast<std::uint8_t>(*digit)};
    }
    return VolumeColumn::of_level(parse_byte(text, 0, 127, "a velocity"));
}

Effect parse_effect(std::string_view text) {
    const char letter = upper_case(text).front();
    const auto value = text.size() == 3 ? parse_hex(text.substr(1)) : std::nullopt;
    if (!value || !((letter >= '0' && letter <= '9') || (letter >= 'A' && letter <= 'Z'))) {
        refuse(text, "an effect", "use a letter or digit and two hex digits, such as A04, or ...");
    }
    return {letter, static_cast<std::uint8_t>(*value)};
}

/// Unused fields may be left out, so a word's shape says which field it is.
Field field_of_word(std::string_view word, Field next) {
    if (next == Field::note) {
        return next;
    }
    const bool has_point = word.find('.') != std::string_view::npos;
    if (word.size() > 3 ? has_point : word.size() == 3 && has_point && !is_blank(word)) {
        return std::max(next, Field::length);
    }
    return word.size() >= 3 ? std::max(next, Field::effect1) : next;
}

} // namespace

std::string note_name(int note) {
    return note >= off_note ? std::string(ending_names[note - off_note])
                            : std::string(key_names[note % 12]) + digits[note / 12];
}

std::string steps_text(std::uint32_t steps) {
    return fmt::format(FMT_COMPILE("{:02X}.{:02X}"), steps / steps_per_row, steps % steps_per_row);
}

std::uint32_t parse_steps(std::string_view text) {
    const auto point = text.find('.');
    const auto rows = parse_hex(text.substr(0, point));
    const auto fraction = point == std::string_view::npos ? "00" : text.substr(point + 1);
    const auto steps = fraction.size() == 2 ? parse_hex(fraction) : std::nullopt;
    if (!rows || !steps || *rows > max_played_rows) {
        refuse(text, "a number of rows", "use hex rows and 256ths of a row, such as 04.80");
    }
    return *rows * steps_per_row + *steps;
}

std::string_view field_name(Field field) noexcept {
    constexpr std::array<std::string_view, all_fields.size()> names{
        "note", "instrument", "velocity", "pan", "delay", "length", "effect1", "effect2"};
    return names[static_cast<std::size_t>(field)];
}

std::string field_text(const Cell& cell, Field field) {
    switch (field) {
    case Field::note:
        return cell.note ? note_name(*cell.note) : "---";
    case Field::instrument:
        return byte_text(cell.instrument);
    case Field::velocity:
        return velocity_text(cell.velocity);
    case Field::pan:
        return byte_text(cell.pan);
    case Field::delay:
        return byte_text(cell.delay);
    case Field::length:
        return cell.length ? steps_text(*cell.length) : ".....";
    case Field::effect1:
        return effect_text(cell.effects[0]);
    case Field::effect2:
        return effect_text(cell.effects[1]);
    }
    return {};
}

void parse_field(std::string_view text, Field field, Cell& cell) {
    if (is_blank(text)) {
        copy_field({}, cell, field);
        return;
    }
    switch (field) {
    case Field::note:
        cell.note = parse_note(text);
        break;
    case Field::instrument:
        cell.instrument = parse_byte(text, 1, max_instruments, "an instrument");
        break;
    case Field::velocity:
        cell.velocity = parse_velocity(text);
        break;
    case Field::pan:
        cell.pan = parse_byte(text, 0, 127, "a pan");
        break;
    case Field::delay:
        cell.delay = parse_byte(text, 0, 255, "a delay");
        break;
    case Field::length:
        cell.length = parse_steps(text);
        break;
    case Field::effect1:
        cell.effects[0] = parse_effect(text);
        break;
    case Field::effect2:
        cell.effects[1] = parse_effect(text);
        break;
    }
}

std::string cell_text(const Cell& cell) {
    std::string text = field_text(cell, Field::note);
    const auto add = [&](Field field, bool used) {
        if (used) {
            text += ' ';
            text += field_text(cell, field);
        }
    };
    add(Field::instrument, true);
    add(Field::velocity, true);
    add(Field::pan, cell.pan || cell.delay);
    add(Field::delay, cell.delay.has_value());
    add(Field::length, cell.length.has_value());
    add(Field::effect1, cell.has_effects());
    add(Field::effect2, !cell.effects[1].empty());
    return text;
}

Cell parse_cell(std::string_view text) {
    Cell cell;
    std::size_t next = 0;
    text = trim(text);
    if (text == blank_cell) {
        return cell;
    }
    while (!text.empty()) {
        const auto word = text.substr(0, text.find_first_of(" \t"));
        if (next == all_fields.size()) {
            refuse(word, "part of the cell", "a cell ends after two effects; put | between tracks");
        }
        const Field field = field_of_word(word, all_fields[next]);
        parse_field(word, field, cell);
        next = static_cast<std::size_t>(field) + 1;
        text = trim(text.substr(word.size()));
    }
    return cell;
}

std::string cells_text(std::span<const Cell> cells) {
    std::string text;
    for (const Cell& cell : cells) {
        text += text.empty() ? "" : " | ";
        text += cell_text(cell);
    }
    return text;
}

std::vector<Cell> parse_cells(std::string_view text) {
    std::vector<Cell> cells;
    for (const auto piece : split(text, '|')) {
        try {
            cells.push_back(parse_cell(piece));
        } catch (NotationError& error) {
            error.track = static_cast<int>(cells.size());
            throw;
        }
    }
    return cells;
}

} // namespace midrow
