#pragma once

#include "midrow/play/offline.hpp"
#include "module.hpp"

/// Finding whole speeds and tempos that keep a song's time.
namespace midrow::module_export {

/// A row as Midrow plays it.
struct TimedRow {
    Position position;
    int ticks = 0;
    double start = 0; ///< In seconds, as is the length.
    double length = 0;

    [[nodiscard]] double bpm() const noexcept { return 2.5 * ticks / length; }
};

/// Notes the rows of one pass.
class RowTimer : public Listener {
public:
    void begin(const Event& event, TimeMap::Time time) override;
    void send(int /*port*/, midi::Message /*message*/) override {}
    void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}

    std::vector<TimedRow> rows;
};

/// Throws before any work is done on a song that has more rows than the target could hold.
void check_length(const Job& job);

/// A row as the module plays it.
struct Pace {
    int speed = 6;
    int tempo = 125;
    int repeats = 1;

    [[nodiscard]] int ticks() const noexcept { return speed * repeats; }
};

/// With `finest`, rows get as many ticks as note delays can count, to place notes more exactly.
[[nodiscard]] std::vector<Pace> pace_rows(std::span<const TimedRow> rows, bool finest,
                                          const Job& job);
/// Writes the changes of pace into the score's rows, in a channel after the first `channel` if it
/// can.
void write_pace(Score& score, std::span<const Pace> paces, int channel, const Job& job);

} // namespace midrow::module_export
