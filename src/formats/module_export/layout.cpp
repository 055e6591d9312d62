#include "midrow/play/flow.hpp"
#include "slots.hpp"

#include <fmt/format.h>

namespace midrow::module_export {
namespace {

constexpr int last_xm_break_row = 63;

Row trimmed(Row row) {
    while (!row.empty() && row.back().empty()) {
        row.pop_back();
    }
    return row;
}

/// No fewer than either format packs it into.
int bytes_of(const Row& row) {
    return 1 + Target::channels +
           6 * static_cast<int>(std::ranges::count_if(row, std::not_fn(&Slot::empty)));
}

constexpr int most_pattern_bytes = 0xFFFF;

bool fits(const Grid& grid, const Target& target) {
    int bytes = 0;
    for (const Row& row : grid) {
        bytes += bytes_of(row);
    }
    return std::ssize(grid) <= target.rows && bytes <= most_pattern_bytes;
}

bool is_end_marker(const Pattern& pattern) noexcept {
    return pattern.cell(0, 0).has(end_marker);
}

/// Where a pass goes, and then where it goes on.
std::vector<Position> route_of(const Song& song) {
    std::vector<Position> route;
    Flow flow;
    for (int rows = measure_pass(song).rows; rows > 0; --rows) {
        route.push_back(flow.position());
        flow.advance(song);
    }
    route.push_back(flow.position());
    return route;
}

int width_of(const Score& score) {
    return static_cast<int>(score.setup.channels.size());
}

/// Keeps the song's own patterns, orders, jumps and loops. A pattern gets a copy where it has to
/// differ from one order to another.
class Keeper {
public:
    Keeper(const Score& score, const Job& job) : score_(score), job_(job), song_(job.song) {}

    /// Empty if the target would play other rows, or cannot hold these.
    std::optional<Layout> run() {
        if (!list_orders() || !gather_visits()) {
            return std::nullopt;
        }
        std::vector<Draft> drafts;
        drafts.reserve(song_.patterns.size());
        for (int pattern = 0; pattern < std::ssize(song_.patterns); ++pattern) {
            drafts.push_back({pattern, Visit(song_.patterns[pattern]->rows())});
        }
        for (int order = 0; order < std::ssize(layout_.orders); ++order) {
            if (layout_.orders[order] != marker) {
                layout_.orders[order] = merge(visits_[order], song_.orders[order], drafts);
            }
        }
        return finish(drafts) ? std::optional(std::move(layout_)) : std::nullopt;
    }

private:
    static constexpr int marker = -1;
    /// The rows of a pattern that one order plays.
    using Visit = std::vector<std::optional<Row>>;
    struct Draft {
        int pattern = 0;
        Visit rows;
    };

    bool list_orders() {
        for (const int pattern : song_.orders) {
            const bool ends = is_end_marker(*song_.patterns[pattern]);
            if (ends && !job_.target.is_it()) {
                break;
            }
            layout_.orders.push_back(ends ? marker : pattern);
        }
        layout_.restart =
            song_.rules.restart < std::ssize(layout_.orders) ? song_.rules.restart : 0;
        return std::ssize(layout_.orders) <= Target::orders;
    }

    [[nodiscard]] std::optional<Row> with_flow(const ScoreRow& from) const {
        Row row = from.slots;
        for (const auto& [channel, effect] : from.flow) {
            if (effect.letter == 'F' || (effect.letter == 'D' && !job_.target.is_it() &&
                                         effect.value > last_xm_break_row)) {
                return std::nullopt;
            }
            if (channel < Target::channels && put(slot_at(row, channel), effect, job_.target)) {
                continue;
            }
            // Loops belong to their channel, and a jump and a break depend on which comes first.
            if (effect.is('E', 6) || from.flow.size() > 1) {
                return std::nullopt;
            }
            put_anywhere(row, {channel, effect}, width_of(score_), job_);
        }
        return trimmed(std::move(row));
    }

    bool gather_visits() {
        for (int order = 0; order < std::ssize(layout_.orders); ++order) {
            visits_.emplace_back(song_.pattern_at(order).rows());
        }
        for (const ScoreRow& played : score_.played) {
            const auto row = with_flow(played);
            if (!row || played.position.order >= std::ssize(visits_)) {
                return false;
            }
            auto& known = visits_[played.position.order][played.position.row];
            if (known && known != row) {
                return false;
            }
            known = row;
        }
        // IT has no restart position.
        const ScoreRow& last = score_.played.back();
        if (job_.target.is_it() && layout_.restart != 0 &&
            std::ranges::none_of(last.flow, [](auto one) { return one.effect.letter == 'B'; })) {
            put_anywhere(*visits_[last.position.order][last.position.row],
                         {0, make_effect('B', layout_.restart)}, width_of(score_), job_);
        }
        return true;
    }

    static int merge(const Visit& visit, int pattern, std::vector<Draft>& drafts) {
        const auto agrees = [&](const Draft& draft) {
            return draft.pattern == pattern &&
                   std::ranges::equal(visit, draft.rows, [](const auto& one, const auto& other) {
                       return !one || !other || one == other;
                   });
        };
        const auto index = std::ranges::find_if(drafts, agrees) - drafts.begin();
        if (index == std::ssize(drafts)) {
            drafts.push_back({pattern, visit});
        }
        for (std::size_t row = 0; row < visit.size(); ++row) {
            drafts[index].rows[row] = visit[row] ? visit[row] : drafts[index].rows[row];
        }
        return static_cast<int>(index);
    }

    [[nodiscard]] Grid complete(const Draft& draft) const {
        Grid grid;
        for (std::size_t row = 0; row < draft.rows.size(); ++row) {
            grid.push_back(draft.rows[row] ? *draft.rows[row]
                           : score_.unplayed.empty() || score_.unplayed[draft.pattern].empty()
                               ? Row{}
                               : with_flow(score_.unplayed[draft.pattern][row])
                                     .value_or(score_.unplayed[draft.pattern][row].slots));
        }
        return grid;
    }

    bool finish(const std::vector<Draft>& drafts) {
        std::vector<int> numbers;
        for (const Draft& draft : drafts) {
            numbers.push_back(static_cast<int>(layout_.patterns.size()));
            if (!is_end_marker(*song_.patterns[draft.pattern])) {
                layout_.patterns.push_back(complete(draft));
            }
        }
        for (int& order : layout_.orders) {
            order = order == marker ? Layout::end_of_song : numbers[order];
        }
        return std::ssize(layout_.patterns) <= job_.target.patterns &&
               std::ranges::all_of(layout_.patterns,
                                   [&](const Grid& grid) { return fits(grid, job_.target); });
    }

    const Score& score_;
    const Job& job_;
    const Song& song_;
    Layout layout_;
    std::vector<Visit> visits_;
};

/// Cuts the played rows into patterns of at most `most_rows`, and at each new order if `by_order`.
/// Row `again` follows the last.
std::optional<Layout> write_out(const Score& score, std::size_t again, int most_rows, bool by_order,
                                const Job& job) {
    Layout layout;
    std::vector<Grid> pieces;
    int bytes = 0;
    for (std::size_t index = 0; index < score.played.size(); ++index) {
        const ScoreRow& row = score.played[index];
        bytes += bytes_of(row.slots);
        if (index == 0 || index == again || std::ssize(pieces.back()) == most_rows ||
            bytes > most_pattern_bytes - Target::channels ||
            (by_order && row.position.order != score.played[index - 1].position.order)) {
            layout.restart = index == again ? static_cast<int>(pieces.size()) : layout.restart;
            pieces.emplace_back();
            bytes = bytes_of(row.slots);
        }
        if (std::ssize(pieces) > Target::orders) {
            return std::nullopt;
        }
        pieces.back().push_back(trimmed(row.slots));
    }
    if (job.target.is_it() && layout.restart != 0) {
        put_anywhere(pieces.back().back(), {0, make_effect('B', layout.restart)}, width_of(score),
                     job);
    }
    for (Grid& piece : pieces) {
        const auto number = std::ranges::find(layout.patterns, piece) - layout.patterns.begin();
        layout.orders.push_back(static_cast<int>(number));
        if (number == std::ssize(layout.patterns)) {
            layout.patterns.push_back(std::move(piece));
        }
    }
    return std::ssize(layout.patterns) <= job.target.patterns ? std::optional(std::move(layout))
                                                              : std::nullopt;
}

void count_unplayed(const Score& score, const Job& job) {
    const auto played = played_rows(score, job.song);
    for (std::size_t index = 0; index < played.size(); ++index) {
        const Pattern& pattern = *job.song.patterns[index];
        for (int row = 0; row < pattern.rows() && !is_end_marker(pattern); ++row) {
            job.losses.add("row", "that the song never plays",
                           !played[index][row] && !pattern.row(row).empty() ? 1 : 0);
        }
    }
}

bool plays_alike(const Song& song, const std::vector<Position>& route, const Target& target) {
    Song there = song;
    there.rules.loops = target.tracker;
    there.rules.style = target.tracker;
    there.rules.quirks = song.rules.quirks || song.rules.style != target.tracker;
    try {
        return route_of(there) == route;
    } catch (const std::runtime_error&) {
        // By the target's rules its loops never end.
        return false;
    }
}

} // namespace

std::vector<std::vector<bool>> played_rows(const Score& score, const Song& song) {
    std::vector<std::vector<bool>> played;
    played.reserve(song.patterns.size());
    for (const PatternPtr& pattern : song.patterns) {
        played.emplace_back(pattern->rows());
    }
    for (const ScoreRow& row : score.played) {
        played[song.orders[row.position.order]][row.position.row] = true;
    }
    return played;
}

Layout lay_out(const Score& score, const Job& job) {
    const std::vector<Position> route = route_of(job.song);
    if (auto kept =
            plays_alike(job.song, route, job.target) ? Keeper(score, job).run() : std::nullopt) {
        if (score.unplayed.empty()) {
            count_unplayed(score, job);
        }
        job.losses.add("order", "after the end marker",
                       std::count_if(job.song.orders.begin() + std::ssize(kept->orders),
                                     job.song.orders.end(), [&](int pattern) {
                                         return !is_end_marker(*job.song.patterns[pattern]);
                                     }));
        return std::move(*kept);
    }
    count_unplayed(score, job);
    const auto again =
        static_cast<std::size_t>(std::ranges::find(route, route.back()) - route.begin());
    // Whole bars of four, as long as they fit.
    const int bars = job.target.rows / 64 * 64;
    for (const auto& [rows, by_order] :
         {std::pair(bars, true), {64, false}, {bars, false}, {job.target.rows, false}}) {
        if (auto layout = write_out(score, again, rows, by_order, job)) {
            return std::move(*layout);
        }
    }
    throw std::runtime_error(fmt::format(
        "the song plays {} rows, and an {} file holds {} patterns of {} in {} orders; shorten it",
        score.played.size(), job.target.name, job.target.patterns, job.target.rows,
        Target::orders));
}

} // namespace midrow::module_export
