#pragma once

#include "notes.hpp"

/// A performed note on its way into a module's channel. Ticks count from the song's start.
namespace midrow::module_export {

class TickGrid {
public:
    TickGrid(std::span<const TimedRow> timed_rows, std::vector<Pace> row_paces);

    [[nodiscard]] int tick_at(double place) const noexcept;
    /// The end of the song is in the row after the last.
    [[nodiscard]] int row_of(int tick) const noexcept;
    [[nodiscard]] int first_tick(int row) const noexcept { return first_ticks_[row]; }
    [[nodiscard]] int end() const noexcept { return first_ticks_.back(); }
    /// The tick that comes so much later, or the end.
    [[nodiscard]] int after(int tick, double seconds) const noexcept;

    std::span<const TimedRow> rows;
    std::vector<Pace> paces;

private:
    std::vector<int> first_ticks_;
};

/// One layer of a note.
struct Stroke {
    const Note* note = nullptr;
    Placement placement;
    double full_gain = 1; ///< The gain that is written as 64.
    double usual_pan = 0; ///< What was added to its zone's.
    int start = 0;
    int lifted = 0;
    int end = 0;
    int silent = 0;
    std::optional<std::uint8_t> ending; ///< The note that ends it, if it needs one.
    bool is_brief = false;              ///< Its release is so short that a cut will do.
    /// In IT the next note does to it what its ending would, or leaves its release alone.
    bool ends_by_next = false;
    bool outlasts_next = false;
};

/// Gives each stroke a channel, in order of their starts. A channel's stroke ends the one before.
[[nodiscard]] std::vector<std::vector<Stroke>> deal_strokes(std::span<const Stroke> strokes,
                                                            const TickGrid& grid, const Job& job);
void write_channel(Score& score, int channel, std::span<const Stroke> strokes, const TickGrid& grid,
                   Bank& bank, const Job& job);

} // namespace midrow::module_export
