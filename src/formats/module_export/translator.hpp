#pragma once

#include "respell.hpp"

namespace midrow::module_export {

/// Turns a song's played rows into the target's, and keeps what the channels have been told.
class Translator {
public:
    Translator(const Song& song, const Setup& setup, Bank& bank, const Job& job);

    /// With `copies_pace`, the row's own speed and tempo effects are written.
    [[nodiscard]] ScoreRow translate(const TimedRow& timed, Pace pace, bool copies_pace);

private:
    struct Voice {
        Told told;
        bool is_taken = false;      ///< By a track.
        std::optional<int> ringing; ///< The player's number for a note that a track left here.
        bool is_due_to_end = false;
    };
    struct Route {
        int channel = 0;
        std::optional<int> aim;
    };

    [[nodiscard]] int source_steps() const noexcept;
    void leave_ringing(int track, int number, Row& row);
    void follow_ringing_note(int channel, Row& row);
    void follow_ringing_notes(Row& row);
    void write_song_effects(Row& row, std::span<const Cell> cells,
                            const Respeller::Context& context, bool copies_pace);

    const Song& song_;
    const Job& job_;
    const Setup& setup_;
    Bank& bank_;
    Replay replay_;
    int width_;
    std::vector<Voice> channels_;
    std::vector<Route> tracks_;
    std::vector<std::uint8_t> global_slides_;
    int global_volume_; ///< In the song's steps.
    int told_global_volume_;
};

[[nodiscard]] bool sets_pace(Effect effect) noexcept;

} // namespace midrow::module_export
