#include "parts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace midrow::tracker {
namespace {

constexpr int ramp = 1;
constexpr int square = 2;
constexpr int random_shape = 3;

/// From -1 to 1.
double value_of(const Scene& scene, const Wave& wave) noexcept {
    const bool is_impulse = scene.quirks(Tracker::impulse_tracker);
    const int phase = wave.phase % 256;
    switch (wave.shape % 4) {
    case ramp:
        return ((is_impulse ? 128 : phase < 128 ? 0 : 256) - phase) / 128.0;
    case square:
        return phase < 128 ? 1 : is_impulse ? 0 : -1;
    case random_shape:
        return scene.noise();
    default:
        return std::sin(phase * std::numbers::pi / 128);
    }
}

void advance(Wave& wave) noexcept {
    wave.phase = (wave.phase + 4 * wave.speed) % 256;
}

bool is_first_tick(const Scene& scene) noexcept {
    return scene.tick == 0 ||
           (repeats_first_tick(scene.rules) && scene.tick % scene.repeat_ticks == 0);
}

bool waves_move(const Scene& scene) noexcept {
    return !is_first_tick(scene) ||
           (scene.is(Tracker::impulse_tracker) && !scene.rules.old_effects);
}

/// What the vibrato adds to the period.
double run_vibrato(const Scene& scene, Lane& lane) noexcept {
    Wave& wave = lane.vibrato;
    const bool is_impulse = scene.is(Tracker::impulse_tracker);
    const bool is_shallow = is_impulse && !scene.rules.old_effects;
    const bool moves_first = is_impulse && scene.rules.quirks;
    if (waves_move(scene) && moves_first) {
        advance(wave);
    }
    double value = value_of(scene, wave) * wave.depth * (lane.is_fine_vibrato ? 1 : 4);
    value *= is_shallow ? 1 : 2;
    if (waves_move(scene) && !moves_first) {
        advance(wave);
    }
    const bool is_upside_down = is_impulse
                                    ? is_shallow && moves_first
                                    : wave.shape % 4 == ramp && !scene.is(Tracker::scream_tracker);
    return is_first_tick(scene) && scene.quirks(Tracker::protracker) ? 0
           : is_upside_down                                          ? -std::trunc(value)
                                                                     : std::trunc(value);
}

int run_tremolo(const Scene& scene, Lane& lane) noexcept {
    Wave& wave = lane.tremolo;
    const bool is_deep = scene.is(Tracker::protracker) || scene.is(Tracker::fasttracker);
    const double value = value_of(scene, wave) * wave.depth * (is_deep ? 16 : 8) *
                         (is_deep && wave.shape % 4 == ramp ? -1 : 1);
    if (waves_move(scene)) {
        advance(wave);
    }
    const bool is_heard = (lane.voice.volume > 0 || scene.quirks(Tracker::impulse_tracker)) &&
                          !(is_first_tick(scene) && scene.quirks(Tracker::protracker));
    return is_heard ? static_cast<int>(value) : 0;
}

/// True while the tremor holds the note silent.
bool run_tremor(const Scene& scene, Lane& lane) noexcept {
    const bool is_fasttracker = scene.is(Tracker::fasttracker);
    if (!lane.has_tremor || (is_fasttracker && scene.tick == 0)) {
        // FastTracker leaves the note as the tremor last had it.
        return lane.is_tremor_silent && (lane.has_tremor || scene.quirks(Tracker::fasttracker));
    }
    const bool is_exact = scene.is(Tracker::impulse_tracker) && !scene.rules.old_effects;
    const auto ticks = [is_exact](int digit) { return is_exact ? std::max(digit, 1) : digit + 1; };
    if (lane.tremor_ticks <= 0) {
        lane.is_tremor_on = !lane.is_tremor_on;
        lane.tremor_ticks =
            ticks(lane.is_tremor_on ? lane.memory.tremor >> 4 : lane.memory.tremor & 0xF);
    }
    --lane.tremor_ticks;
    lane.voice.jumps = true;
    lane.is_tremor_silent = !lane.is_tremor_on;
    return lane.is_tremor_silent;
}

int run_panbrello(const Scene& scene, Lane& lane) noexcept {
    Wave& wave = lane.panbrello;
    const bool holds = scene.quirks(Tracker::impulse_tracker);
    if (wave.is_on && wave.shape == random_shape && holds) {
        // Here the speed is the ticks for which each value stays.
        wave.phase = wave.phase >= wave.speed ? 0 : wave.phase;
        lane.panbrello_value = wave.phase++ == 0 ? scene.noise() : lane.panbrello_value;
    } else if (wave.is_on) {
        lane.panbrello_value = value_of(scene, wave);
        wave.phase = (wave.phase + wave.speed) % 256;
    } else if (!holds) {
        lane.panbrello_value = 0;
    }
    return static_cast<int>(lane.panbrello_value * wave.depth * 8);
}

int arpeggio_step(const Scene& scene, int value) noexcept {
    int place = scene.tick % 3;
    if (scene.quirks(Tracker::impulse_tracker)) {
        place = scene.tick % scene.repeat_ticks % 3;
    } else if (scene.quirks(Tracker::fasttracker)) {
        // It counts the ticks that are left, in a table that ends at 16.
        const int left = scene.repeat_ticks - scene.tick % scene.repeat_ticks;
        place = scene.tick == 0 || left == 16 ? 0 : left > 16 ? 2 : left % 3;
    }
    return std::array{0, value >> 4, value & 0xF}[place];
}

double arpeggio_period(const Scene& scene, Lane& lane, double period, int step) noexcept {
    const Rules& rules = scene.rules;
    const Voice& voice = lane.voice;
    if (scene.quirks(Tracker::impulse_tracker) || voice.key == no_key) {
        return transposed(rules, period, step);
    }
    const bool follows_slides = scene.is(Tracker::protracker) || scene.quirks(Tracker::fasttracker);
    int key = step + (follows_slides ? key_of(rules, voice.tuning, period) : voice.key);
    const bool is_kept = scene.is(Tracker::protracker) ? key == voice.key : step == 0;
    if (is_kept && !scene.quirks(Tracker::scream_tracker)) {
        return period;
    }
    // ProTracker runs off the end of its table into the start of the next.
    constexpr int past_table = 84;
    key -= scene.quirks(Tracker::protracker) && key > past_table ? 37 : 0;
    lane.arpeggio_key = key;
    period = period_of(rules, voice.tuning, key);
    return scene.quirks(Tracker::fasttracker) && key + voice.tuning.transpose >= 108
               ? std::max(period, period_of(rules, {voice.tuning.rate}, 108))
               : period;
}

} // namespace

void set_wave(Wave& wave, Effect effect) noexcept {
    wave.speed = effect.high() != 0 ? effect.high() : wave.speed;
    wave.depth = effect.low() != 0 ? effect.low() : wave.depth;
    wave.is_on = true;
}

void restart_wave(Wave& wave) noexcept {
    constexpr int runs_on = 4;
    wave.phase = (wave.shape & runs_on) != 0 ? wave.phase : 0;
}

Sway sway_of(const Scene& scene, Lane& lane) noexcept {
    const Rules& rules = scene.rules;
    Voice& voice = lane.voice;
    Sway sway{.period = *voice.period, .volume = voice.volume};
    if (lane.glissando && lane.is_sliding) {
        sway.period = period_of(rules, voice.tuning, key_of(rules, voice.tuning, sway.period));
    }
    if (lane.arpeggio) {
        sway.arpeggio = arpeggio_step(scene, *lane.arpeggio);
        sway.period = arpeggio_period(scene, lane, sway.period, sway.arpeggio);
    }
    if (rules.amiga_limits && (lane.arpeggio || voice.restarts)) {
        voice.period = within_limits(rules, voice.tuning, *voice.period);
        sway.period = within_limits(rules, voice.tuning, sway.period);
    }
    if (lane.vibrato.is_on) {
        sway.period += run_vibrato(scene, lane);
    }
    if (lane.tremolo.is_on) {
        sway.volume = std::clamp(sway.volume + run_tremolo(scene, lane), 0, full);
    }
    sway.volume = run_tremor(scene, lane) ? 0 : sway.volume;
    sway.pan = run_panbrello(scene, lane);
    return sway;
}

} // namespace midrow::tracker
