#include "general_midi_chips.hpp"

#include <algorithm>

namespace midrow {
namespace {

using enum Chip::Wave;

/// A sound that dies away by itself and takes no notice of the note's end.
constexpr Chip struck(Chip chip, double decay) {
    chip.attack = 0;
    chip.decay = chip.release = decay;
    chip.sustain = 0;
    return chip;
}

constexpr Chip with_vibrato(Chip chip) {
    chip.lfo_delay = 600;
    chip.lfo_pitch = 12;
    return chip;
}

constexpr Chip piano{.wave = fm,
                     .fm_ratio = 1,
                     .fm_depth = 2.2,
                     .fm_decay = 9000,
                     .decay = 6000,
                     .sustain = 0,
                     .release = 250};
constexpr Chip bell{.wave = fm,
                    .fm_ratio = 4,
                    .fm_depth = 1.6,
                    .fm_decay = 1200,
                    .decay = 2500,
                    .sustain = 0,
                    .release = 900};
constexpr Chip organ{
    .wave = fm, .fm_depth = 1.2, .attack = 6, .sustain = 80, .release = 60, .lfo_volume = 10};
constexpr Chip guitar{.width = 28,
                      .decay = 3500,
                      .sustain = 0,
                      .release = 150,
                      .cutoff = 74,
                      .filter_sweep = 30,
                      .filter_time = 1200};
constexpr Chip driven{.wave = saw, .decay = 4000, .sustain = 40, .cutoff = 94, .resonance = 24};
constexpr Chip bass{.wave = saw,
                    .decay = 3000,
                    .sustain = 50,
                    .release = 90,
                    .cutoff = 58,
                    .resonance = 16,
                    .filter_sweep = 26,
                    .filter_time = 900};
constexpr Chip violin =
    with_vibrato({.wave = saw, .attack = 45, .sustain = 90, .release = 260, .cutoff = 92});
constexpr Chip strings{.width = 40,
                       .attack = 110,
                       .sustain = 85,
                       .release = 600,
                       .cutoff = 88,
                       .lfo_rate = 1.2,
                       .lfo_width = 22};
constexpr Chip brass{.wave = saw,
                     .attack = 22,
                     .sustain = 80,
                     .release = 160,
                     .cutoff = 90,
                     .filter_sweep = -32,
                     .filter_time = 250};
constexpr Chip reed = with_vibrato({.width = 36, .attack = 20, .sustain = 85, .cutoff = 88});
constexpr Chip flute =
    with_vibrato({.wave = triangle, .attack = 35, .sustain = 90, .release = 160});
constexpr Chip lead = with_vibrato({.cutoff = 110});
constexpr Chip pad{.wave = saw,
                   .attack = 320,
                   .sustain = 90,
                   .release = 1200,
                   .cutoff = 76,
                   .lfo_rate = 0.3,
                   .lfo_cutoff = 7};
constexpr Chip wind{
    .wave = noise, .attack = 200, .release = 600, .filter = FilterKind::bandpass, .cutoff = 80};

constexpr Chip kick = struck({.wave = sine, .sweep = 30, .sweep_time = 130}, 450);
constexpr Chip tom = struck({.wave = triangle, .sweep = 9, .sweep_time = 600}, 650);
constexpr Chip snare = struck({.wave = noise, .cutoff = 108, .resonance = 10}, 300);
constexpr Chip clap = struck({.wave = noise, .filter = FilterKind::bandpass, .cutoff = 80}, 260);
constexpr Chip hiss{.wave = noise, .filter = FilterKind::highpass, .cutoff = 106};
constexpr Chip closed_hat = struck(hiss, 110);
constexpr Chip open_hat = struck(hiss, 550);
constexpr Chip cymbal = struck({.wave = noise, .filter = FilterKind::highpass, .cutoff = 98}, 2200);
constexpr Chip block = struck({.wave = sine, .sweep = 5, .sweep_time = 20}, 110);
constexpr Chip metal = struck({.wave = fm, .fm_ratio = 1.48, .fm_depth = 2}, 500);

struct Family {
    int last = 0; ///< The last program or key.
    const Chip* chip = nullptr;
    double level = 1;
    int key = 0; ///< For drums: the pitch of the last, with each before it two semitones lower.
};

constexpr auto programs = std::to_array<Family>({
    {7, &piano},      {15, &bell},       {23, &organ, 0.7}, {28, &guitar},    {31, &driven},
    {39, &bass, 1.6}, {44, &violin},     {46, &guitar},     {47, &tom, 1.5},  {55, &strings, 0.7},
    {63, &brass},     {71, &reed, 0.8},  {79, &flute},      {87, &lead, 0.7}, {103, &pad, 0.9},
    {108, &guitar},   {111, &reed, 0.8}, {114, &bell},      {118, &tom},      {127, &wind},
});

constexpr auto drums = std::to_array<Family>({
    {34, &block, 1, 84},          {36, &kick, 2.4, 32},       {37, &block, 1, 74},
    {38, &snare, 2, 52},          {39, &clap, 3.5, 60},       {40, &snare, 2, 56},
    {41, &tom, 1.8, 39},          {42, &closed_hat, 0.9, 96}, {43, &tom, 1.8, 42},
    {44, &closed_hat, 0.7, 96},   {45, &tom, 1.8, 45},        {46, &open_hat, 0.8, 96},
    {48, &tom, 1.8, 50},          {49, &cymbal, 0.9, 96},     {50, &tom, 1.8, 53},
    {51, &open_hat, 0.6, 96},     {52, &cymbal, 0.9, 56},     {53, &metal, 0.5, 88},
    {54, &closed_hat, 1, 96},     {55, &cymbal, 0.7, 96},     {56, &metal, 0.7, 73},
    {58, &cymbal, 0.9, 96},       {59, &open_hat, 0.6, 96},   {66, &tom, 1.2, 64},
    {68, &metal, 0.6, 81},        {74, &closed_hat, 0.8, 96}, {75, &block, 1, 94},
    {76, &block, 1.4, 86},        {79, &block, 1.2, 83},      {81, &metal, 0.4, 100},
    {127, &closed_hat, 0.8, 127},
});

const Family& family_of(std::span<const Family> families, int number) noexcept {
    return *std::ranges::lower_bound(families, std::clamp(number, 0, 127), {}, &Family::last);
}

} // namespace

ChipNote chip_for_program(int program, int key) noexcept {
    const Family& family = family_of(programs, program);
    return {family.chip, key, family.level};
}

ChipNote chip_for_drum(int key) noexcept {
    const Family& family = family_of(drums, key);
    return {family.chip, family.key - 2 * std::min(family.last - key, 12), family.level};
}

} // namespace midrow
