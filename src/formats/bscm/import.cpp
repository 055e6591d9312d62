#include "route.hpp"
#include "row_importer.hpp"

#include <algorithm>

namespace midrow::bscm {
namespace {

/// Limits on what a small file can make of itself.
constexpr std::size_t most_versions_of_a_pattern = 128;
constexpr std::size_t most_copied_rows = max_stored_rows / 2;
constexpr std::size_t most_unrolled_rows = max_stored_rows / 8;
constexpr std::size_t most_visits = max_orders;

using Draft = std::vector<ImportedRow>;

void refuse_if(bool is_too_long) {
    if (is_too_long) {
        throw std::runtime_error("the Basic Tracker song is too long; it may be damaged");
    }
}

LaneEvent tempo_event(int row, double bpm) {
    return {.time = static_cast<std::uint32_t>(row * steps_per_row),
            .kind = LaneEvent::Kind::tempo,
            .bpm = bpm};
}

PatternPtr pattern_of(const Draft& draft) {
    Pattern pattern(static_cast<int>(draft.size()), track_count);
    Lane lane;
    for (int row = 0; row < pattern.rows(); ++row) {
        pattern.set_row(row, draft[row].cells);
        if (draft[row].bpm) {
            lane.push_back(tempo_event(row, *draft[row].bpm));
        }
    }
    pattern.set_lane(std::move(lane));
    return std::make_shared<const Pattern>(std::move(pattern));
}

/// A pattern as it would be at the start of the song.
Draft first_draft(const Rows& rows, Pace pace, Losses& losses) {
    // An earlier pattern may name the instrument, and the notes must not be lost for want of it.
    RowImporter importer(pace, 1);
    Draft draft;
    for (const Row& row : rows) {
        draft.push_back(importer.import(row, losses));
    }
    return draft;
}

/// The song with each pattern read alone, which is enough to find the route.
Song first_reading(const Module& module, Losses& losses) {
    const Pace pace = playable(module.pace);
    count_raised_speed(module.pace, losses);
    Song song{.title = module.title,
              .composer = module.author,
              .bpm = std::clamp(pace.bpm(), min_bpm, max_bpm),
              .speed = pace.speed,
              .instruments = {},
              .patterns = {},
              .orders = module.orders};
    if (song.bpm != pace.bpm()) {
        song.setup = std::make_shared<const Lane>(Lane{tempo_event(0, pace.bpm())});
    }
    for (int number = 1; number <= instrument_count; ++number) {
        song.instruments.push_back(chip_instrument(number));
    }
    for (const Rows& rows : module.patterns) {
        song.patterns.push_back(pattern_of(first_draft(rows, module.pace, losses)));
    }
    return song;
}

/// Reads each order again in the state in which the route reaches it. A pattern that comes out in
/// two ways gets a copy.
class Rereading {
public:
    Rereading(const Module& module, const Route& route, Song& song)
        : module_(module), song_(song), visits_(module.orders.size()),
          versions_(module.patterns.size()) {
        find_visits(route);
        for (int order = 0; order < song.order_count(); ++order) {
            if (!visits_[order].empty()) {
                adopt(order, pattern_of(draft_of(order)));
            }
        }
    }

    int uneven_loop_rows = 0; ///< Times that a loop needed other cells than on its first round.
    int orders_without_copy = 0;

private:
    struct Visit {
        RowImporter importer;
        const Position* first;
        std::size_t count;
    };

    void find_visits(const Route& route) {
        RowImporter importer(module_.pace, 0);
        int order = -1;
        std::size_t visits = 0;
        for (const Position& position : route.rows) {
            if (std::exchange(order, position.order) != position.order) {
                refuse_if(++visits > most_visits);
                visits_[order].push_back({importer, &position, 0});
            }
            ++visits_[order].back().count;
            (void)importer.import(rows_at(order)[position.row], counted_before_);
        }
    }

    [[nodiscard]] const Rows& rows_at(int order) const {
        return module_.patterns[module_.orders[order]];
    }

    Draft draft_of(int order) {
        const Rows& rows = rows_at(order);
        Draft draft = first_draft(rows, module_.pace, counted_before_);
        std::vector<bool> played(rows.size());
        for (Visit& visit : visits_[order]) {
            for (const Position position : std::span(visit.first, visit.count)) {
                ImportedRow row = visit.importer.import(rows[position.row], counted_before_);
                if (played[position.row]) {
                    uneven_loop_rows += row != draft[position.row] ? 1 : 0;
                } else {
                    draft[position.row] = std::move(row);
                    played[position.row] = true;
                }
            }
        }
        return draft;
    }

    void adopt(int order, PatternPtr pattern) {
        const int original = module_.orders[order];
        std::vector<int>& versions = versions_[original];
        const auto same = std::ranges::find_if(
            versions, [&](int number) { return *song_.patterns[number] == *pattern; });
        if (same != versions.end()) {
            song_.orders[order] = *same;
        } else if (versions.empty()) {
            song_.patterns[original] = std::move(pattern);
            versions.push_back(original);
        } else if (versions.size() < most_versions_of_a_pattern &&
                   copied_rows_ < most_copied_rows && song_.patterns.size() < max_patterns) {
            copied_rows_ += pattern->rows();
            song_.orders[order] = versions.emplace_back(song_.patterns.size());
            song_.patterns.push_back(std::move(pattern));
        } else {
            ++orders_without_copy;
        }
    }

    const Module& module_;
    Song& song_;
    std::vector<std::vector<Visit>> visits_;
    std::vector<std::vector<int>> versions_;
    std::size_t copied_rows_ = 0;
    Losses counted_before_;
};

/// The same music with its loops written out, and after it the patterns that it does not play.
Module unrolled(const Module& module, const Route& route, Losses& losses) {
    Reel reel{.loop_start = route.loop_start};
    std::vector<bool> played(module.patterns.size());
    int order = -1;
    for (const Position position : route.rows) {
        reel.starts_pattern.push_back(std::exchange(order, position.order) != position.order);
        played[module.orders[order]] = true;
        reel.rows.push_back(module.patterns[module.orders[order]][position.row]);
        for (Slot& slot : reel.rows.back()) {
            slot.command = flow_effect(slot.command).empty() ? slot.command : Command{};
        }
    }
    Module result{module.title, module.author, module.pace};
    cut_into_patterns(reel, result, losses);
    for (std::size_t number = 0; number < played.size(); ++number) {
        if (!played[number] && result.patterns.size() < max_patterns) {
            result.patterns.push_back(module.patterns[number]);
        }
    }
    return result;
}

/// Finishes a first reading.
Song settle(const Module& module, Song song, Losses& losses) {
    const Route route = route_of(song);
    // A long pattern that is left at once is still read whole for each of its orders.
    std::size_t listed_rows = 0;
    for (const int number : module.orders) {
        listed_rows += module.patterns[number].size();
    }
    refuse_if(listed_rows > max_played_rows);
    const Rereading reading(module, route, song);
    if (reading.uneven_loop_rows > 0 && route.rows.size() <= most_unrolled_rows) {
        const Module flat = unrolled(module, route, losses);
        Losses counted_before;
        return settle(flat, first_reading(flat, counted_before), losses);
    }
    losses.add("change", "of volume or tempo between a loop's rounds", reading.uneven_loop_rows);
    losses.add("change", "of volume or tempo between a pattern's repeats",
               reading.orders_without_copy);
    return song;
}

} // namespace

Song import_song(std::string_view bytes, std::vector<std::string>& warnings) {
    Losses losses;
    const Module module = read_module(bytes, losses, warnings);
    Song song = settle(module, first_reading(module, losses), losses);
    for (std::string& report : losses.report("not carried over")) {
        warnings.push_back(std::move(report));
    }
    return song;
}

} // namespace midrow::bscm
