#include "pace.hpp"

#include "slots.hpp"

#include <fmt/format.h>

namespace midrow::module_export {
namespace {

constexpr int most_repeats = 16;
constexpr int finest_speed = Target::max_delay + 1;
/// Seconds that the module may run ahead or behind before its tempo is changed for that.
constexpr double slack = 0.004;
/// The share of a pattern's time that it may be off by, so that it is the same each time it plays.
constexpr double forgiven = 0.0005;

double seconds_of(int ticks, int tempo) noexcept {
    return 2.5 * ticks / tempo;
}

/// The speed and repeats nearest to `ticks` that leave the tempo in range.
Pace divide_row(int ticks, double seconds, const Target& target) noexcept {
    const int fewest = nearest(std::ceil(seconds * Target::min_tempo / 2.5 - 0.01));
    const int most = nearest(std::floor(seconds * Target::max_tempo / 2.5 + 0.01));
    const int count = std::max({std::min(ticks, most), fewest, 1});
    const int repeats = std::min((count - 1) / target.max_speed + 1, most_repeats);
    return {.speed = std::min((count - 1) / repeats + 1, target.max_speed), .repeats = repeats};
}

/// As many as delays can count and the tempo allows, or a few less if that makes the tempo whole.
int finest_ticks(double seconds) noexcept {
    const int most = nearest(std::floor(seconds * Target::max_tempo / 2.5 + 0.01), 1, finest_speed);
    for (int ticks = most; 3 * ticks >= 2 * most; --ticks) {
        if (const double tempo = 2.5 * ticks / seconds;
            std::abs(tempo - std::round(tempo)) < 0.02) {
            return ticks;
        }
    }
    return most;
}

/// `owed` is how far the module is ahead of the song.
int choose_tempo(int ticks, double seconds, double owed, std::optional<int> last) noexcept {
    const double exact = 2.5 * ticks / seconds;
    const int steady = last && std::abs(*last - exact) < 0.99 ? *last : nearest(exact, 1, 1000);
    const double would_owe = owed + seconds - seconds_of(ticks, steady);
    const double tempo = std::abs(would_owe) <= slack ? steady
                         : std::abs(owed) > 2 * slack ? 2.5 * ticks / std::max(seconds + owed, 1e-3)
                         : would_owe > 0              ? std::floor(exact)
                                                      : std::ceil(exact);
    return nearest(tempo, Target::min_tempo, Target::max_tempo);
}

bool starts_pattern(Position position, Position last) noexcept {
    return position.order != last.order || position.row != last.row + 1;
}

} // namespace

void RowTimer::begin(const Event& event, TimeMap::Time time) {
    if (event.kind != Event::Kind::row && event.kind != Event::Kind::end) {
        return;
    }
    if (!rows.empty()) {
        rows.back().length = std::max(to_seconds(time) - rows.back().start, 1e-9);
    }
    if (event.kind == Event::Kind::row) {
        rows.push_back({event.position, event.ticks, to_seconds(time)});
    }
}

void check_length(const Job& job) {
    // A pattern loop can play a row 16 times without being written out.
    const int most = Target::orders * job.target.rows * most_repeats;
    if (const int rows = measure_pass(job.song).rows; rows > most) {
        throw std::runtime_error(
            fmt::format("the song plays {} rows, which is more than an {} file holds; shorten it",
                        rows, job.target.name));
    }
}

std::vector<Pace> pace_rows(std::span<const TimedRow> rows, bool finest, const Job& job) {
    std::vector<Pace> paces;
    double owed = 0;
    double pattern_start = 0;
    for (std::size_t index = 0; index < rows.size(); ++index) {
        const TimedRow& row = rows[index];
        const bool is_first = index == 0 || starts_pattern(row.position, rows[index - 1].position);
        if (is_first) {
            const double length = row.start - std::exchange(pattern_start, row.start);
            owed = std::abs(owed) <= std::min(length * forgiven, 2 * slack) ? 0 : owed;
        }
        const int ticks = finest ? finest_ticks(row.length) : row.ticks;
        const double seconds = row.length + (std::abs(owed) > 4 * slack ? owed : 0);
        Pace pace = divide_row(ticks, seconds, job.target);
        pace.tempo = choose_tempo(pace.ticks(), row.length, owed,
                                  is_first ? std::nullopt : std::optional(paces.back().tempo));
        const double played = seconds_of(pace.ticks(), pace.tempo);
        owed += row.length - played;
        if (std::abs(owed) > 0.1) {
            job.losses.add("row", "too short or too long for any tempo");
            owed = 0;
        }
        paces.push_back(pace);
    }
    return paces;
}

void write_pace(Score& score, std::span<const Pace> paces, int channel, const Job& job) {
    const int own = channel < job.target.own_channels ? channel : channel - 1;
    score.setup.speed = paces.front().speed;
    score.setup.tempo = paces.front().tempo;
    for (const auto& [letter, member] : {std::pair('F', &Pace::tempo), {'S', &Pace::speed}}) {
        const bool varies =
            std::ranges::count(paces, paces.front().*member, member) != std::ssize(paces);
        for (std::size_t index = 0; varies && index < paces.size(); ++index) {
            ScoreRow& row = score.played[index];
            // Each pattern states its pace, so that it can be played from its start.
            if (index == 0 || starts_pattern(row.position, score.played[index - 1].position) ||
                paces[index].*member != paces[index - 1].*member) {
                put_anywhere(row.slots, {own, make_effect(letter, paces[index].*member)}, channel,
                             job);
            }
        }
    }
    for (std::size_t index = 0; index < paces.size(); ++index) {
        if (const int repeats = paces[index].repeats; repeats > 1) {
            put_anywhere(score.played[index].slots, {own, make_effect('E', 0xE, repeats - 1)},
                         channel, job);
        }
    }
}

} // namespace midrow::module_export
