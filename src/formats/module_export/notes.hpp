#pragma once

#include "bank.hpp"
#include "pace.hpp"

/// A song as the built-in voices hear it. Places count played rows, with a fraction.
namespace midrow::module_export {

/// What effects and controllers make of a note, from some place on.
struct Moment {
    double place = 0;
    double gain = 1;  ///< Amplitude.
    double pitch = 0; ///< Semitones from the key.
    int arpeggio = 0;
    double pan = 0; ///< Percent, from the sound's own pan unless `replaces_pan`.
    bool replaces_pan = false;
    double wheel = 0; ///< Semitones of vibrato.
    /// Vibrato, and tremolo or tremor. These are too quick to follow row by row.
    std::array<Effect, 2> waves{};

    bool operator==(const Moment&) const = default;
};

struct Note {
    int sound = 0;
    int track = 0;
    int key = 0;
    int velocity = 0;
    int offset = 0;    ///< In frames.
    double lifted = 0; ///< Where its key came up. A pedal may hold it until `end`.
    double end = 0;
    Ending ending = Ending::released;
    std::vector<Moment> moments; ///< The first is at its start.

    [[nodiscard]] double start() const noexcept { return moments.front().place; }
};

struct Performed {
    std::vector<TimedRow> rows;
    /// The song's instruments, and then one for each further program or filter that they had.
    std::vector<Bank::Sound> sounds;
    /// In order. In another tracker's style, samplers' notes are left to `Replay`.
    std::vector<Note> notes;

    [[nodiscard]] double seconds_at(double place) const noexcept;
};

[[nodiscard]] Performed perform(const Job& job);
/// Gives the chips and fonts that are played samplers in their place.
void record_voices(Performed& performed, const Job& job);

} // namespace midrow::module_export
