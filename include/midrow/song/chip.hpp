#pragma once

#include "midrow/song/knob.hpp"

#include <array>

namespace midrow {

enum class FilterKind : std::uint8_t { lowpass, highpass, bandpass };
enum class LfoWave : std::uint8_t { sine, triangle, square, rise, fall, random };

inline constexpr std::array<std::string_view, 6> chip_wave_names{"sine", "pulse", "triangle",
                                                                 "saw",  "noise", "fm"};
inline constexpr std::array<std::string_view, 3> filter_names{"lowpass", "highpass", "bandpass"};
inline constexpr std::array<std::string_view, 6> lfo_wave_names{"sine", "triangle", "square",
                                                                "rise", "fall",     "random"};
/// Cutoffs count as a controller does: 0 is 20 Hz, and each 12.7 is an octave more.
inline constexpr int open_cutoff = 127;

/// One oscillator, a filter, an envelope and an LFO. `chip_knobs` gives each setting's unit.
struct Chip {
    enum class Wave : std::uint8_t { sine, pulse, triangle, saw, noise, fm };

    Wave wave = Wave::pulse;
    int width = 50;
    double fm_ratio = 2;
    double fm_depth = 2;
    double fm_decay = 0;
    double attack = 1;
    double decay = 1000;
    int sustain = 70;
    double release = 120;
    int sweep = 0;
    double sweep_time = 100;
    FilterKind filter = FilterKind::lowpass;
    int cutoff = open_cutoff;
    int resonance = 0;
    int filter_sweep = 0;
    double filter_time = 680;
    LfoWave lfo_wave = LfoWave::sine;
    double lfo_rate = 5.6;
    double lfo_delay = 0;
    int lfo_pitch = 0;
    int lfo_volume = 0;
    int lfo_cutoff = 0;
    int lfo_width = 0;

    bool operator==(const Chip&) const = default;
};

[[nodiscard]] Knobs<Chip> chip_knobs() noexcept;

} // namespace midrow
