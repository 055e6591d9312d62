#pragma once

#include "sound.hpp"

#include <map>

namespace midrow::bscm {

/// What a track keeps from note to note, in Midrow's units.
struct Placing {
    int level = full_level;
    int pan = centre_pan;
};

struct ExportedCell {
    std::vector<Command> commands;      ///< For the track; the most needed comes first.
    std::vector<Command> song_commands; ///< For any track that has room.
    std::optional<int> velocity;
    bool sets_level = false;
    bool sets_pan = false;
};

/// Turns one track's effects into commands, in the order in which they are played. Timing, jumps
/// and the ends of notes are left out, because the score has them.
class TrackExporter {
public:
    [[nodiscard]] ExportedCell export_cell(const Cell& cell, int ticks, Losses& losses);

    /// The last that the cells have set. Slides are for the caller to apply, with `follow`.
    Placing placing;

private:
    /// Fills in the value that 0 repeats, since the track's notes may move to another track.
    [[nodiscard]] Effect recall(Effect effect);
    /// True if the effect sets a volume or the pan.
    bool export_setting(Effect effect, ExportedCell& out) noexcept;

    std::map<int, std::uint8_t> memory_;
};

/// Applies a row of the command, if it slides the level or the pan, or is S8x.
void follow(Placing& placing, Command command, int ticks) noexcept;

} // namespace midrow::bscm
