#include "midrow/edit/values.hpp"

#include "midrow/song/notation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace midrow {
namespace {

int velocity_of(const Song& song, const Cell& cell, int instrument) noexcept {
    const Instrument* found = song.instrument(instrument);
    return cell.velocity.is_level() ? cell.velocity.value
           : found != nullptr       ? found->volume
                                    : Instrument{}.volume;
}

/// The number in a field, and the letter that two ends must share.
std::optional<std::pair<char, int>> slope_end(const Cell& cell, Field field) noexcept {
    if (field == Field::note) {
        return cell.has_key() ? std::optional(std::pair<char, int>(0, *cell.note)) : std::nullopt;
    }
    if (!has_field(cell, field)) {
        return std::nullopt;
    }
    const Effect effect = cell.effects[field == Field::effect2 ? 1 : 0];
    return field == Field::velocity
               ? std::pair<char, int>(cell.velocity.command, cell.velocity.value)
           : field == Field::pan ? std::pair<char, int>(0, *cell.pan)
                                 : std::pair<char, int>(effect.letter, effect.value);
}

bool draw_slope(Column& column, Field field) {
    const auto first = slope_end(column.front(), field);
    const auto last = slope_end(column.back(), field);
    if (column.size() < 3 || !first || !last || first->first != last->first) {
        return false;
    }
    for (std::size_t row = 1; row + 1 < column.size(); ++row) {
        const double along = static_cast<double>(row) / static_cast<double>(column.size() - 1);
        const auto value =
            static_cast<std::uint8_t>(std::lround(std::lerp(first->second, last->second, along)));
        const Effect effect{first->first, value};
        copy_field({.note = value,
                    .velocity = {first->first, value},
                    .pan = value,
                    .effects = {effect, effect}},
                   column[row], field);
    }
    return true;
}

/// Key pressure names its key, so it must follow the notes.
void transpose_key_pressure(Song& song, const Block& block, int semitones, bool drums_too) {
    edit_pattern(song, block.pattern, [&](Pattern& pattern) {
        Lane lane(pattern.lane().begin(), pattern.lane().end());
        for (LaneEvent& event : lane) {
            const bool presses =
                event.kind == LaneEvent::Kind::channel && (event.message[0] & 0xF0) == 0xA0;
            if (presses && block.holds(static_cast<int>(event.time) / steps_per_row, 0) &&
                (drums_too || !is_drums({.channel = event.message[0] & 0xF}))) {
                event.message[1] = std::clamp(event.message[1] + semitones, 0, 127);
            }
        }
        pattern.set_lane(std::move(lane));
    });
}

} // namespace

int transpose(Song& song, Blocks blocks, int semitones, bool drums_too) {
    int moved = 0;
    edit_notes(song, blocks, [&](Cell& cell, int number) {
        const Instrument* instrument = song.instrument(number);
        if (!blocks.front().fields.has(Field::note) ||
            (!drums_too && instrument != nullptr && is_drums(*instrument))) {
            return;
        }
        const int key = *cell.note + semitones;
        if (key < 0 || key >= off_note) {
            throw std::runtime_error(
                fmt::format("nothing was transposed, because {} would leave the range C-0 to G-A",
                            note_name(*cell.note)));
        }
        cell.note = key;
        ++moved;
    });
    for (const Block& block : blocks) {
        if (spans_lane(song, block)) {
            transpose_key_pressure(song, block, semitones, drums_too);
        }
    }
    return moved;
}

void scale_velocity(Song& song, Blocks blocks, double factor) {
    edit_notes(song, blocks, [&](Cell& cell, int instrument) {
        if (cell.velocity.empty()) {
            cell.velocity = VolumeColumn::of_level(velocity_of(song, cell, instrument));
        }
    });
    edit_cells(song, blocks, [factor](Cell& cell) {
        if (cell.velocity.is_level() && cell.velocity.value > 0) {
            // Rounding must not silence a note.
            cell.velocity.value =
                std::clamp(std::lround(cell.velocity.value * factor), factor > 0 ? 1L : 0L, 127L);
        }
    });
}

void set_instrument(Song& song, Blocks blocks, int instrument) {
    edit_cells(song, blocks, [instrument](Cell& cell) {
        if (cell.has_key() || cell.instrument) {
            cell.instrument = instrument;
        }
    });
}

void interpolate(Song& song, Blocks blocks) {
    bool drawn = false;
    for (const auto& fields : {Fields{Field::velocity, Field::pan, Field::effect1, Field::effect2},
                               Fields{Field::note}}) {
        for (const Block& block : blocks) {
            edit_columns(song, block, [&](Column& column, int /*track*/) {
                for (const Field field : all_fields) {
                    drawn = (fields.has(field) && block.fields.has(field) &&
                             draw_slope(column, field)) ||
                            drawn;
                }
            });
        }
        if (drawn) {
            return;
        }
    }
    throw std::runtime_error(
        "select three rows or more, with a value of the same kind in the first and the last");
}

void humanise(Song& song, Blocks blocks, int velocity, int steps, unsigned seed) {
    std::mt19937 dice(seed);
    const auto roll = [&](int low, int high) {
        return low + static_cast<int>(dice() % (high - low + 1));
    };
    edit_notes(song, blocks, [&](Cell& cell, int instrument) {
        const int level = velocity_of(song, cell, instrument);
        if (velocity > 0 && level > 0 && (cell.velocity.empty() || cell.velocity.is_level())) {
            cell.velocity = VolumeColumn::of_level(
                roll(std::max(level - velocity, 1), std::min(level + velocity, 127)));
        }
        if (const int delay = cell.delay.value_or(0); steps > 0) {
            cell.delay =
                roll(std::max(delay - steps, 0), std::min(delay + steps, steps_per_row - 1));
        }
    });
}

void clear(Song& song, Blocks blocks) {
    edit_cells(song, blocks, [](Cell& cell) { cell = {}; });
    for (const Block& block : blocks) {
        move_lane(song, block, [](int /*time*/) { return std::nullopt; });
    }
}

} // namespace midrow
