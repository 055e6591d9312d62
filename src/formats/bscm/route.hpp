#pragma once

#include "module.hpp"

namespace midrow::bscm {

/// The rows of one pass through a song, in the order in which they are played.
struct Route {
    std::vector<Position> rows;
    std::optional<std::size_t> loop_start; ///< The entry that the last row jumps back to.
};

[[nodiscard]] Route route_of(const Song& song);

/// Music written out from start to end, with no jump, break or loop in it.
struct Reel {
    Rows rows;
    std::vector<bool> starts_pattern; ///< For each row.
    std::optional<std::size_t> loop_start;
};

/// Gives the module the reel's music in patterns of 32 rows, each stored once.
void cut_into_patterns(const Reel& reel, Module& module, Losses& losses);

/// Gives the module the song's own orders, jumps and loops, with `played` for the route's rows and
/// `patterns` for the rest. False, with nothing changed, if the music would then differ.
[[nodiscard]] bool fold_into_patterns(const Song& song, const Route& route, const Rows& played,
                                      std::vector<Rows> patterns, Module& module);
/// True for the effects that choose the next row.
[[nodiscard]] bool steers(Effect effect) noexcept;

/// True for the commands that set how long a row lasts.
[[nodiscard]] bool sets_time(Command command) noexcept;
/// Finds a track for a command that acts on the whole song, if need be at another's cost.
void place_command(Row& row, Command command, Losses& losses);
void count_crowded_effects(Losses& losses, long count = 1);

} // namespace midrow::bscm
