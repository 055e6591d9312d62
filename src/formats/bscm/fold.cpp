#include "route.hpp"

#include <algorithm>
#include <map>

namespace midrow::bscm {
namespace {

bool suits_any_track(Command command) noexcept {
    return sets_time(command) || std::string_view("BCVW").find(command.letter) != std::string::npos;
}

/// False if the row has no room for it, or the format no word.
bool add_steering(Row& row, std::size_t track, Effect effect) {
    const bool is_loop = effect.letter == 'E';
    if (effect.letter == 'F' || effect == end_marker || track >= track_count) {
        return false;
    }
    Command spare = is_loop                ? effect_of('S', 0xB, effect.low())
                    : effect.letter == 'D' ? Command{'C', effect.value}
                                           : effect;
    // A loop belongs to its track, so whatever is there makes way.
    if (is_loop || row[track].command.empty()) {
        std::swap(spare, row[track].command);
    }
    if (spare.empty()) {
        return true;
    }
    auto* slot = std::ranges::find(row, Command{}, &Slot::command);
    if (slot == row.end() || !suits_any_track(spare)) {
        return false;
    }
    slot->command = spare;
    return true;
}

bool add_steering(Row& row, std::span<const Cell> cells) {
    // The last of two jumps or breaks wins, so neither could change its track.
    int jumps = 0;
    int breaks = 0;
    for (std::size_t track = 0; track < cells.size(); ++track) {
        for (const Effect effect : cells[track].effects) {
            jumps += effect.letter == 'B' ? 1 : 0;
            breaks += effect.letter == 'D' ? 1 : 0;
            if (steers(effect) && !add_steering(row, track, effect)) {
                return false;
            }
        }
    }
    return jumps <= 1 && breaks <= 1;
}

/// For each order, the row that was played at each place; null where none was.
using Takes = std::vector<std::array<const Row*, pattern_rows>>;

/// Empty if one place was played in two ways.
Takes takes_of(const Song& song, const Route& route, const Rows& played) {
    Takes takes(song.orders.size());
    for (std::size_t index = 0; index < played.size(); ++index) {
        const Row*& take = takes[route.rows[index].order][route.rows[index].row];
        if (take != nullptr && *take != played[index]) {
            return {};
        }
        take = &played[index];
    }
    return takes;
}

bool add_steering(Rows& rows, const Pattern& pattern) {
    for (int row = 0; row < pattern_rows; ++row) {
        if (!add_steering(rows[row], pattern.row(row))) {
            return false;
        }
    }
    return true;
}

} // namespace

bool steers(Effect effect) noexcept {
    return effect.letter == 'B' || effect.letter == 'D' || effect.is('E', 6) ||
           effect == Effect{'F', 0} || effect == end_marker;
}

bool fold_into_patterns(const Song& song, const Route& route, const Rows& played,
                        std::vector<Rows> patterns, Module& module) {
    const Takes takes = takes_of(song, route, played);
    if (song.rules.loops != Tracker::midrow || song.rules.restart != 0 || takes.empty() ||
        patterns.size() != song.patterns.size()) {
        return false;
    }
    // A pattern keeps its number for its first version, and the others go at the end.
    std::vector<Rows> stored(patterns.size());
    std::map<std::pair<int, std::string>, int> numbers;
    std::vector<int> orders;
    for (int order = 0; order < song.order_count(); ++order) {
        const int number = song.orders[order];
        Rows rows = patterns[number];
        for (int row = 0; row < pattern_rows; ++row) {
            rows[row] = takes[order][row] != nullptr ? *takes[order][row] : rows[row];
        }
        if (!add_steering(rows, *song.patterns[number]) || stored.size() >= max_stored_patterns) {
            return false;
        }
        const auto [entry, is_new] = numbers.emplace(
            std::pair{number, pack_rows(rows)}, stored[number].empty() ? number : stored.size());
        if (is_new) {
            (entry->second == number ? stored[number] : stored.emplace_back()) = std::move(rows);
        }
        orders.push_back(entry->second);
    }
    for (std::size_t number = 0; number < patterns.size(); ++number) {
        if (stored[number].empty()) {
            stored[number] = std::move(patterns[number]);
            if (!add_steering(stored[number], *song.patterns[number])) {
                return false;
            }
        }
    }
    module.orders = std::move(orders);
    module.patterns = std::move(stored);
    return true;
}

} // namespace midrow::bscm
