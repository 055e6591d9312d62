#include "sound.hpp"

#include "midrow/midi/message.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::bscm {
namespace {

using Wave = Chip::Wave;

constexpr std::array<Wave, wave_count> waves{Wave::sine, Wave::pulse, Wave::triangle, Wave::saw,
                                             Wave::noise};
constexpr std::array<std::string_view, wave_count> names{"Sine", "Square", "Triangle", "Saw",
                                                         "Noise"};
/// A hundredth of the frequency is 79.73 semitones down.
constexpr int lfo_tune = -80;
constexpr int lfo_finetune = 27;
/// A pitch slide moves the frequency by its amount over this.
constexpr double slide_divisor = 600;

Wave nearest_wave(const Instrument& instrument) noexcept {
    if (instrument.voice == Instrument::Voice::chip) {
        return instrument.chip->wave == Wave::fm ? Wave::sine : instrument.chip->wave;
    }
    if (instrument.has_own_sound()) {
        return Wave::pulse;
    }
    constexpr int bass_family = 4;
    return instrument.channel == midi::drum_channel            ? Wave::noise
           : instrument.program.value_or(0) / 8 == bass_family ? Wave::triangle
                                                               : Wave::pulse;
}

} // namespace

Instrument chip_instrument(int number) {
    const int index = number - 1;
    const bool is_lfo = index >= wave_count;
    return {.name = std::string(names[index % wave_count]) + (is_lfo ? " LFO" : ""),
            .voice = Instrument::Voice::chip,
            .volume = full_velocity,
            .tune = is_lfo ? lfo_tune : 0,
            .finetune = is_lfo ? lfo_finetune : 0,
            .channel = index < midi::drum_channel ? index : index + 1,
            .bend_range = 24,
            .chip = Chip{.wave = waves[index % wave_count], .sustain = 100, .release = 10}};
}

int nearest_instrument(const Instrument& instrument) {
    const auto index = std::ranges::find(waves, nearest_wave(instrument)) - waves.begin();
    return static_cast<int>(index) + 1 + (instrument.tune == lfo_tune ? wave_count : 0);
}

int rescale(double value, int from, int to) noexcept {
    return value <= 0 ? 0 : std::clamp(static_cast<int>(std::lround(value * to / from)), 1, to);
}

int byte_of(double value, int top) noexcept {
    const int step = (max_byte + 1) / top;
    return value >= top ? max_byte : rescale(value * step, max_byte, max_byte);
}

Pace playable(Pace pace) noexcept {
    while (pace.bpm() < min_lane_bpm) {
        ++pace.speed;
    }
    return pace;
}

void count_raised_speed(Pace pace, Losses& losses) {
    losses.add("speed", "too low for the tempo (raised; rows keep their length)",
               playable(pace).speed != pace.speed ? 1 : 0);
}

double slide_semitones(int amount) noexcept {
    return 12 * std::log2(1 + amount / slide_divisor);
}

double slide_amount(double semitones) noexcept {
    return slide_divisor * (std::exp2(semitones / 12) - 1);
}

double glide_semitones(int amount) noexcept {
    return (slide_semitones(amount) - slide_semitones(-amount)) / 2;
}

double glide_amount(double semitones) noexcept {
    return slide_divisor * std::tanh(semitones / 12 * std::log(2.0));
}

int round_slide(double exact, Losses& losses) {
    const double rounded = std::clamp<double>(std::round(exact), 1, max_byte);
    if (std::abs(rounded - exact) > exact / 10) {
        losses.add("exact speed", "of pitch slides (rounded by over a tenth)");
    }
    return static_cast<int>(rounded);
}

} // namespace midrow::bscm
