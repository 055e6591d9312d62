#include "route.hpp"

#include "midrow/play/flow.hpp"

#include <algorithm>
#include <map>

namespace midrow::bscm {

bool sets_time(Command command) noexcept {
    return command.letter == 'A' || command.letter == 'T' || command.is('S', 6) ||
           command.is('S', 0xE);
}

Route route_of(const Song& song) {
    Route route;
    Flow flow;
    auto move = Flow::Move::onward;
    for (int left = measure_pass(song).rows; left > 0; --left) {
        route.rows.push_back(flow.position());
        move = flow.advance(song);
    }
    if (const auto target = std::ranges::find(route.rows, flow.position());
        move != Flow::Move::song_again && target != route.rows.end()) {
        route.loop_start = target - route.rows.begin();
    }
    return route;
}

void count_crowded_effects(Losses& losses, long count) {
    losses.add("effect", "with no room in the one effect column", count);
}

void place_command(Row& row, Command command, Losses& losses) {
    auto slot = std::ranges::find_if(row, [](const Slot& next) { return next.command.empty(); });
    if (slot == row.end()) {
        count_crowded_effects(losses);
        do {
            --slot;
        } while (slot != row.begin() && sets_time(slot->command));
    }
    slot->command = command;
}

void cut_into_patterns(const Reel& reel, Module& module, Losses& losses) {
    std::map<std::string, int> numbers;
    std::optional<std::size_t> loop_order;
    for (std::size_t next = 0; next < reel.rows.size();) {
        if (next == reel.loop_start) {
            loop_order = module.orders.size();
        }
        Rows rows;
        do {
            rows.push_back(reel.rows[next++]);
        } while (next < reel.rows.size() && rows.size() < pattern_rows &&
                 !reel.starts_pattern[next] && next != reel.loop_start);
        const bool loops = next == reel.rows.size() && loop_order.has_value();
        if (loops && *loop_order <= max_byte) {
            place_command(rows.back(), effect_of('B', static_cast<int>(*loop_order)), losses);
        } else {
            losses.add("jump", "to an order past the 256th", loops ? 1 : 0);
            if (rows.size() < pattern_rows) {
                place_command(rows.back(), {'C', 0}, losses);
            }
        }
        rows.resize(pattern_rows);
        const auto [entry, is_new] = numbers.emplace(pack_rows(rows), module.patterns.size());
        if (is_new) {
            module.patterns.push_back(std::move(rows));
        }
        module.orders.push_back(entry->second);
    }
}

} // namespace midrow::bscm
