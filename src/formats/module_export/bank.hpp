#pragma once

#include "pace.hpp"

#include <map>

namespace midrow::module_export {

/// One of a note's layers, as the module plays it.
struct Placement {
    int number = 0;
    int note = 0;
    Zone zone;      ///< Has no frames if the key is silent.
    int volume = 0; ///< What the instrument's number sets, from 0 to 64.
};

/// Deals samplers out to the module's instruments. Each keeps its number, and gets further ones for
/// velocity layers, zones that overlap or are too many, and keys beyond the target's range.
class Bank {
public:
    struct Sound {
        Instrument instrument;
        bool is_played = false;
    };
    /// The usual tempo, by which times become the module's ticks.
    struct Tempo {
        double of_song = 125;
        double of_module = 125;
    };

    Bank(std::vector<Sound> sounds, Tempo tempo, const Job& job);

    /// A silent key has one placement. A note that finds no instrument has none, and is counted.
    [[nodiscard]] std::vector<Placement> place(int sound, int key, int velocity);
    /// A copy of an instrument with about that pan, for a cell that has no room to set it.
    [[nodiscard]] std::optional<int> panned(int number, int pan);
    /// A copy whose envelopes start at that tick, for IT, which has no effect to move them.
    [[nodiscard]] std::optional<int> starting_at(int number, int tick);
    /// True if every sound is just the instrument of its own number.
    [[nodiscard]] bool is_one_to_one() const noexcept;
    [[nodiscard]] std::vector<Instrument> instruments() const;

private:
    struct Use {
        int sound = 0;
        int layer = 0;
        int shift = 0; ///< Semitones added to the keys.
        std::optional<int> pan;
        int first_tick = 0;

        bool operator==(const Use&) const = default;
    };

    [[nodiscard]] std::optional<int> number_of(Use use);
    [[nodiscard]] std::optional<int> number_of_copy(Use use);

    const Job& job_;
    std::vector<Sound> sounds_;
    std::vector<std::vector<std::vector<Zone>>> layers_; ///< By sound.
    std::vector<Use> uses_;                              ///< By number, from 1.
};

/// The usual tempos of a song's rows and of the module's.
[[nodiscard]] Bank::Tempo usual_tempo(std::span<const TimedRow> rows, std::span<const Pace> paces);

/// True if two zones could be one sample of a module.
[[nodiscard]] bool share_sample(Zone one, const Zone& other);
/// Frames a second at that key.
[[nodiscard]] double rate_at(const Zone& zone, double key) noexcept;
/// Until a held note's sample runs out; a very long time if it loops.
[[nodiscard]] double seconds_to_run_out(const Zone& zone, double key) noexcept;
/// IT's nearest cutoff to one of Midrow's own filter.
[[nodiscard]] int it_cutoff(double cutoff, const Rules& rules) noexcept;

/// Makes an envelope start at a later tick, and go on as it would have from there.
void skip_start(Envelope& envelope, int tick, const Target& target);

/// Gives a sampler envelopes, loops and a filter that do in the target what they did in the song.
[[nodiscard]] Sampler fit_sampler(Sampler sampler, Bank::Tempo tempo, const Job& job);

} // namespace midrow::module_export
