#pragma once

#include "module.hpp"

/// Fitting effects into a cell's two columns, and what each format calls them.
namespace midrow::module_export {

[[nodiscard]] constexpr Effect make_effect(char letter, int value) noexcept {
    return {letter, static_cast<std::uint8_t>(value)};
}
[[nodiscard]] constexpr Effect make_effect(char letter, int high, int low) noexcept {
    return make_effect(letter, high << 4 | low);
}

[[nodiscard]] constexpr bool is_one_of(Effect effect, std::string_view letters) noexcept {
    return letters.find(effect.letter) != std::string_view::npos;
}

struct Spelling {
    int command = 0;
    int value = 0;
};

/// Empty if the column cannot say it.
[[nodiscard]] std::optional<int> spell_column(Effect effect, const Target& target) noexcept;
[[nodiscard]] std::optional<Spelling> spell_effect(Effect effect, const Target& target) noexcept;

/// Makes the row as wide as it has to be.
[[nodiscard]] Slot& slot_at(Row& row, int channel);

/// Finds the effect a column, and may move or join the one that is there. False if it cannot.
bool put(Slot& slot, Effect effect, const Target& target) noexcept;
/// As `put`, but tries the volume column first.
bool put_in_column(Slot& slot, Effect effect, const Target& target) noexcept;
/// As `put`, and counts an effect that is left out.
bool put_or_count(Slot& slot, Effect effect, const Job& job);
void count_unknown(Effect effect, Losses& losses);
/// For an effect on the whole song: in its own channel, another of the first `width`, or a new one.
void put_anywhere(Row& row, ChannelEffect wanted, int width, const Job& job);
/// Ends the channel's note on a tick, by `off_note`, `cut_note` or `fade_note`.
bool put_ending(Slot& slot, std::uint8_t ending, int tick, const Target& target) noexcept;

[[nodiscard]] bool is_flow(Effect effect) noexcept;
[[nodiscard]] std::vector<ChannelEffect> flow_of(const Pattern& pattern, int row);

struct Slide {
    Effect effect;
    int steps = 0; ///< How far up it goes in all, in the units of X1x.
};

/// The slide that comes nearest to `steps` in a row with so many later and first ticks. Unless it
/// `is_gradual`, it is made at once if a fine slide reaches that far.
[[nodiscard]] Slide pitch_slide(double steps, int ticks, int firsts, bool is_gradual,
                                const Target& target) noexcept;
/// Axy for so many 64ths a tick, as near as the target's plain slides come.
[[nodiscard]] Effect volume_slide(int step, const Target& target) noexcept;
/// What Axy and its kin do on each tick.
[[nodiscard]] int step_of(Effect slide) noexcept;
/// Scales a wave's speed and depth. Empty if no depth is left.
[[nodiscard]] Effect scale_wave(Effect wave, double speed, double depth) noexcept;
/// FastTracker 2 counts an arpeggio's ticks from the end of the row.
[[nodiscard]] Effect mirror_arpeggio(Effect arpeggio, int speed) noexcept;

} // namespace midrow::module_export
