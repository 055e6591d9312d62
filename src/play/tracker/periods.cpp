#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

constexpr int middle_c = 60;
constexpr double usual_rate = 8363;
constexpr double amiga_rate = 8287;
constexpr double amiga_middle_c = 1712;
constexpr double linear_middle_c = 4608;
constexpr double linear_octave = 768;

/// ProTracker's lowest octave, for each eighth of a semitone.
constexpr std::array<std::array<int, 12>, 8> first_octave{{
    {856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453},
    {850, 802, 757, 715, 674, 637, 601, 567, 535, 505, 477, 450},
    {844, 796, 752, 709, 670, 632, 597, 563, 532, 502, 474, 447},
    {838, 791, 746, 704, 665, 628, 592, 559, 528, 498, 470, 444},
    {832, 785, 741, 699, 660, 623, 588, 555, 524, 495, 467, 441},
    {826, 779, 736, 694, 655, 619, 584, 551, 520, 491, 463, 437},
    {820, 774, 730, 689, 651, 614, 580, 547, 516, 487, 460, 434},
    {814, 768, 725, 684, 646, 610, 575, 543, 513, 484, 457, 431},
}};
/// Its other two in tune, which are rounded to whole periods.
constexpr std::array upper_octaves{428, 404, 381, 360, 339, 320, 302, 285, 269, 254, 240, 226,
                                   214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 113};

double table_period(int eighths) noexcept {
    constexpr int per_octave = 96;
    const int place = (eighths % per_octave + per_octave) % per_octave;
    const double period = place == 11 * 8 ? 453.5 : first_octave[place % 8][place / 8];
    return std::ldexp(period, 6 - (eighths - place) / per_octave);
}

double protracker_period(const Rules& rules, int note, double cents) noexcept {
    if (const int index = note - middle_c; rules.style == Tracker::protracker && cents == 0 &&
                                           index >= 0 && index < std::ssize(upper_octaves)) {
        return 4 * upper_octaves[index];
    }
    const double eighths = note * 8 + cents * 8 / 100;
    const int whole = static_cast<int>(std::floor(eighths));
    return std::floor(std::lerp(table_period(whole), table_period(whole + 1), eighths - whole));
}

double clock_of(const Rules& rules, const Tuning& tuning) noexcept {
    return amiga_middle_c * (rules.tuning == Rules::Tuning::protracker ? tuning.rate : usual_rate);
}

} // namespace

Tuning tuning_of(const Scene& scene, Source source) noexcept {
    const Zone* zone = zone_of(scene.song, source);
    if (zone == nullptr) {
        return {scene.is(Tracker::protracker) ? amiga_rate : usual_rate};
    }
    return {static_cast<double>(zone->sample->rate), zone->tune,
            middle_c - zone->root + scene.song.instrument(source.instrument)->tune};
}

double period_of(const Rules& rules, const Tuning& tuning, int key) noexcept {
    const int note = key + tuning.transpose;
    const double octaves = (note - middle_c + tuning.cents / 100) / 12;
    if (rules.slides == Rules::Slides::linear) {
        return linear_middle_c - linear_octave * (octaves + std::log2(tuning.rate / usual_rate));
    }
    switch (rules.tuning) {
    case Rules::Tuning::protracker:
        return std::max(protracker_period(rules, note, tuning.cents), 1.0);
    case Rules::Tuning::scream_tracker:
        return std::max(std::floor(table_period(note * 8) * usual_rate / tuning.rate *
                                   std::exp2(tuning.cents / -1200)),
                        1.0);
    case Rules::Tuning::equal:
        break;
    }
    return clock_of(rules, tuning) / tuning.rate / std::exp2(octaves);
}

double hertz_of(const Rules& rules, const Tuning& tuning, double period) noexcept {
    constexpr double highest = 1e9;
    return std::min(rules.slides == Rules::Slides::linear
                        ? usual_rate * std::exp2((linear_middle_c - period) / linear_octave)
                        : clock_of(rules, tuning) / std::max(period, 0.01),
                    highest);
}

int key_of(const Rules& rules, const Tuning& tuning, double period) noexcept {
    const double key = middle_c - tuning.transpose - tuning.cents / 100 +
                       12 * std::log2(hertz_of(rules, tuning, period) / tuning.rate);
    // FastTracker takes the nearest. The others take the next one up, in a table that is not exact.
    const double slack = rules.style == Tracker::fasttracker ? 0.5 : 0.12;
    return static_cast<int>(std::clamp(std::ceil(key - slack), -256.0, 256.0));
}

double transposed(const Rules& rules, double period, double semitones) noexcept {
    return rules.slides == Rules::Slides::linear ? period - semitones * linear_octave / 12
                                                 : period * std::exp2(semitones / -12);
}

double within_limits(const Rules& rules, const Tuning& tuning, double period) noexcept {
    const bool is_amiga = rules.slides == Rules::Slides::amiga;
    if (rules.amiga_limits && is_amiga) {
        const double cents = rules.style == Tracker::protracker ? tuning.cents : 0;
        const double highest = std::max(protracker_period(rules, middle_c + 23, cents), 113.0 * 4);
        return std::min(std::max(period, highest), protracker_period(rules, middle_c - 12, cents));
    }
    if (rules.style == Tracker::protracker && is_amiga) {
        return std::max(period, 14.0 * 4);
    }
    if (rules.has_quirks_of(Tracker::scream_tracker) && is_amiga) {
        return std::min(period, 32767.0);
    }
    // Slides go on for as long as they are asked to, but not to where numbers give out.
    return is_amiga || rules.style == Tracker::fasttracker ? std::clamp(period, 1.0, 1e7)
                                                           : std::clamp(period, -8000.0, 16000.0);
}

} // namespace midrow::tracker
