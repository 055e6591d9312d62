#pragma once

#include "sound.hpp"

namespace midrow::bscm {

struct ImportedRow {
    std::vector<Cell> cells;
    std::optional<double> bpm; ///< If the row sets the speed or the tempo.

    bool operator==(const ImportedRow&) const = default;
};

/// The jump, break or loop that the command stands for; empty for any other command.
[[nodiscard]] Effect flow_effect(Command command) noexcept;

/// Turns rows into cells, in the order in which they are played. Midrow's notes start at their own
/// volume and its tempo goes with the speed, so the cells depend on what came before.
class RowImporter {
public:
    /// `instrument` is for notes that come before their track has named one.
    RowImporter(Pace pace, int instrument);

    [[nodiscard]] ImportedRow import(const Row& row, Losses& losses);

private:
    using Effects = std::array<Effect, 2>;

    /// In Midrow's units.
    struct TrackState {
        int instrument = 0;
        double volume = full_level;
        int level = full_level;
        int pan = centre_pan;
        /// The values that 00 repeats.
        std::uint8_t volume_slide = 0, pitch_slide = 0, level_slide = 0, global_slide = 0;
        std::uint8_t pan_slide = 0;
    };

    /// True if the row sets the pace.
    bool time_row(const Row& row) noexcept;
    [[nodiscard]] static Cell note_cell(const Slot& slot, TrackState& track, Losses& losses);
    [[nodiscard]] Effects effects(Command command, TrackState& track, Losses& losses);
    [[nodiscard]] Effects volume_slide(Command command, TrackState& track) const noexcept;
    [[nodiscard]] Effects pitch_slide(int amount) const noexcept;
    /// Moves `value` within 0 to `top`. Midrow has no fine form of these, so one becomes a `set`.
    [[nodiscard]] Effect slide(Effect slide, int direction, char set, int& value,
                               int top) const noexcept;

    Pace pace_;
    int sliding_ticks_ = 0; ///< All of this row's but the first.
    int global_volume_ = full_level;
    std::array<TrackState, track_count> tracks_;
};

} // namespace midrow::bscm
