#pragma once

#include "module.hpp"

/// How Basic Tracker's waves and scales correspond to Midrow's, for both directions.
namespace midrow::bscm {

inline constexpr int wave_count = 5;
inline constexpr int instrument_count = 2 * wave_count;
inline constexpr int full_velocity = 127;
inline constexpr int full_level = 64;
inline constexpr int centre_pan = 128;
/// The retrigger rule that leaves the volume alone. In Midrow, 0 would repeat the last rule.
inline constexpr int same_volume = 8;
/// Midrow's slides count sixteenths of a semitone, and its extra fine ones sixty-fourths.
inline constexpr double slide_steps = 16;
inline constexpr double extra_fine_steps = 64;

/// The letters of effects whose digits mean the same on both sides.
struct Twin {
    char command;
    char effect;
};
inline constexpr std::array<Twin, 5> twins{
    {{'H', '4'}, {'U', 'U'}, {'I', 'T'}, {'R', '7'}, {'Y', 'Y'}}};

/// `number` is from 1 to `instrument_count`.
[[nodiscard]] Instrument chip_instrument(int number);
/// The number of the instrument that comes nearest to this one.
[[nodiscard]] int nearest_instrument(const Instrument& instrument);

/// From a scale of 0 to `from` onto one of 0 to `to`. Only silence becomes silence.
[[nodiscard]] int rescale(double value, int from, int to) noexcept;
/// From a scale of 0 to `top` onto a byte, in whole steps, so that 80 and C0 come back as they
/// were.
[[nodiscard]] int byte_of(double value, int top) noexcept;
/// The pan that S8x and Midrow's E8x set.
[[nodiscard]] constexpr int coarse_pan(Effect effect) noexcept {
    return effect.low() == 8 ? centre_pan : effect.low() * 0x11;
}
/// The pace with more ticks to a row, if its own are longer than Midrow's can be.
[[nodiscard]] Pace playable(Pace pace) noexcept;
void count_raised_speed(Pace pace, Losses& losses);

/// What a slide that goes up by x or else down by y moves on each tick.
[[nodiscard]] constexpr int step_of(Effect slide) noexcept {
    return slide.high() != 0 ? slide.high() : -slide.low();
}
[[nodiscard]] constexpr Effect slide_by(char letter, int step) noexcept {
    return step > 0 ? effect_of(letter, step, 0) : effect_of(letter, 0, -step);
}

/// Semitones a tick for Fxx, or for Exx as a negative amount; and the reverse.
[[nodiscard]] double slide_semitones(int amount) noexcept;
[[nodiscard]] double slide_amount(double semitones) noexcept;
/// The same for Gxx. Midrow's 3xx has one speed for both directions, so this is their mean.
[[nodiscard]] double glide_semitones(int amount) noexcept;
[[nodiscard]] double glide_amount(double semitones) noexcept;
/// Rounds the size of a slide to a parameter of 1-255, and counts it if that can be heard.
[[nodiscard]] int round_slide(double exact, Losses& losses);

} // namespace midrow::bscm
