#include "listening.hpp"

namespace midrow::test {
namespace {

using Wave = Chip::Wave;

constexpr std::string_view long_a = "00 | A-5 01\n04 | OFF\n06 | ---";

/// Harmonics 2 and 3 of the note, beside the first.
std::pair<double, double> harmonics(const Chip& chip) {
    const Heard heard = hear(long_a, chip_of(chip));
    const Stretch tone = heard.during(0.1, 0.4);
    return {tone.amplitude_at(880) / tone.amplitude_at(440),
            tone.amplitude_at(1320) / tone.amplitude_at(440)};
}

TEST_CASE("a chip is in tune, and its waves have their harmonics") {
    CHECK(hear(long_a, chip_of(steady())).row(1).hertz() == about(440, 1e-4));
    CHECK(harmonics(steady()).first < 1e-3);
    CHECK(harmonics(steady(Wave::saw)).first == about(1.0 / 2));
    CHECK(harmonics(steady(Wave::triangle)).second == about(1.0 / 9));
    Chip pulse = steady(Wave::pulse);
    CHECK(harmonics(pulse).first < 1e-3);
    CHECK(harmonics(pulse).second == about(1.0 / 3));
    pulse.width = 25;
    CHECK(harmonics(pulse).first == about(std::sqrt(0.5)));
}

TEST_CASE("FM has the sidebands that Bessel gives") {
    Chip chip = steady(Wave::fm);
    chip.fm_ratio = 5;
    chip.fm_depth = 1;
    const Heard heard = hear(long_a, chip_of(chip));
    const Stretch tone = heard.during(0.1, 0.4);
    CHECK(tone.amplitude_at(6 * 440) / tone.amplitude_at(440) == about(0.4401 / 0.7652, 0.02));
}

TEST_CASE("no harmonic of C-8 folds back") {
    for (const Wave wave : {Wave::pulse, Wave::triangle, Wave::saw, Wave::fm}) {
        Chip chip = steady(wave);
        chip.fm_depth = 12;
        const Heard heard = hear("00 | C-8 01\n02 | ---", chip_of(chip));
        const Stretch tone = heard.during(0.1, 0.3);
        for (int harmonic = 11; harmonic < 21; ++harmonic) {
            CHECK(tone.amplitude_at(rate - harmonic * middle_c * 8) < tone.peak() / 1000);
        }
    }
}

TEST_CASE("a note rises, falls to its sustain and dies at its release") {
    const Heard heard = hear(
        "00 | A-7 01\n04 | OFF\n06 | ---",
        chip_of({.wave = Wave::sine, .attack = 100, .decay = 100, .sustain = 40, .release = 100}));
    const double top = heard.all().peak();
    CHECK(heard.during(0.095, 0.105).peak() == top);
    CHECK(heard.during(0, 0.05).peak() == about(top / 2, 0.05));
    CHECK(heard.row(3).peak() == about(top * 0.4));
    CHECK(heard.during(0.49, 0.5).peak() > top / 20);
    CHECK(heard.row(5).peak() < top / 1000);
}

TEST_CASE("the LFO moves pitch and volume") {
    Chip chip = steady();
    chip.lfo_wave = LfoWave::square;
    chip.lfo_rate = 1 / 0.24;
    chip.lfo_pitch = 1200;
    chip.lfo_volume = 50;
    const Heard heard = hear(long_a, chip_of(chip));
    CHECK(heard.row(0).hertz() == about(880));
    CHECK(heard.row(1).hertz() == about(220));
    const auto [soft, loud] = std::minmax({heard.row(0).peak(), heard.row(1).peak()});
    CHECK(soft == about(loud / 2));
}

TEST_CASE("Zxx sweeps the filter, and resonance lifts its cutoff") {
    Chip chip = steady(Wave::saw);
    const Heard swept =
        hear("00 | A-3 01\n02 | --- .. .. Z28\n04 | --- .. .. Z7F\n06 | ---", chip_of(chip));
    CHECK(swept.row(3).amplitude_at(2200) < swept.row(1).amplitude_at(2200) / 50);
    CHECK(swept.row(5).amplitude_at(2200) == about(swept.row(1).amplitude_at(2200), 0.05));
    chip.cutoff = 69; // 864 Hz
    const double flat = harmonics(chip).first;
    chip.resonance = 100;
    CHECK(harmonics(chip).first > 3 * flat);
}

TEST_CASE("noise has no pitch, and is the same each time") {
    const Heard heard = hear(long_a, chip_of(steady(Wave::noise)));
    CHECK(heard.during(0.1, 0.4).amplitude_at(440) < heard.all().peak() / 10);
    CHECK(heard.channels == hear(long_a, chip_of(steady(Wave::noise))).channels);
}

} // namespace
} // namespace midrow::test
