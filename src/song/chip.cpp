#include "midrow/song/chip.hpp"

namespace midrow {
namespace {

template <auto Member>
constexpr auto knob = make_knob<Chip, Member>;

constexpr KnobScale duration{0, 30'000, KnobScale::by_ratio, "ms"};
constexpr KnobScale percent{0, 100, 2, "%"};

constexpr std::array knobs{
    knob<&Chip::wave>("wave", "Wave", KnobScale::of_words(chip_wave_names),
                      "Choose the oscillator"),
    knob<&Chip::width>("width", "Pulse width", {1, 99, 1, "%"}, "Set how long a pulse is high"),
    knob<&Chip::fm_ratio>("fm_ratio", "FM ratio", {0.25, 32, 0.25, "x"},
                          "Set the modulator's pitch, as a multiple of the note's"),
    knob<&Chip::fm_depth>("fm_depth", "FM depth", {0, 20, 0.2}, "Set the modulation index"),
    knob<&Chip::fm_decay>("fm_decay", "FM decay", duration,
                          "Set how soon the modulation dies away; 0 keeps it"),
    knob<&Chip::attack>("attack", "Attack", duration, "Set the time to full level"),
    knob<&Chip::decay>("decay", "Decay", duration, "Set the time to the sustain level"),
    knob<&Chip::sustain>("sustain", "Sustain", percent, "Set the level of a held note"),
    knob<&Chip::release>("release", "Release", duration, "Set the time to silence after the note"),
    knob<&Chip::sweep>("sweep", "Pitch sweep", {-96, 96, 1, "semitones"},
                       "Start each note this far from its pitch, as a drum does"),
    knob<&Chip::sweep_time>("sweep_time", "Sweep time", duration,
                            "Set how long the pitch takes to settle"),
    knob<&Chip::filter>("filter", "Filter", KnobScale::of_words(filter_names), "Choose the filter"),
    knob<&Chip::cutoff>("cutoff", "Cutoff", {0, open_cutoff},
                        "Set the filter's cutoff, which Zxx replaces"),
    knob<&Chip::resonance>("resonance", "Resonance", {0, 127}, "Set the peak at the cutoff"),
    knob<&Chip::filter_sweep>("filter_sweep", "Filter sweep", {-127, 127},
                              "Start each note with the cutoff this much higher"),
    knob<&Chip::filter_time>("filter_time", "Filter time", duration,
                             "Set how long the cutoff takes to settle"),
    knob<&Chip::lfo_wave>("lfo_wave", "LFO wave", KnobScale::of_words(lfo_wave_names),
                          "Choose the LFO's shape"),
    knob<&Chip::lfo_rate>("lfo_rate", "LFO rate", {0.01, 100, KnobScale::by_ratio, "Hz"},
                          "Set the LFO's speed"),
    knob<&Chip::lfo_delay>("lfo_delay", "LFO delay", duration,
                           "Set how long the LFO takes to reach its depth"),
    knob<&Chip::lfo_pitch>("lfo_pitch", "LFO to pitch", {0, 2400, 5, "cents"}, "Set the vibrato"),
    knob<&Chip::lfo_volume>("lfo_volume", "LFO to volume", percent, "Set the tremolo"),
    knob<&Chip::lfo_cutoff>("lfo_cutoff", "LFO to cutoff", {0, 127},
                            "Set how far the LFO moves the cutoff"),
    knob<&Chip::lfo_width>("lfo_width", "LFO to width", {0, 49, 1, "%"},
                           "Set how far the LFO moves the pulse width"),
};

} // namespace

Knobs<Chip> chip_knobs() noexcept {
    return knobs;
}

} // namespace midrow
