#include "parts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace midrow::tracker {
namespace {

/// Steps one envelope of one voice, in whole ticks.
class Walker {
public:
    Walker(const Scene& scene, Voice& voice, const Sampler& sampler, Sampler::Target target)
        : voice_(voice), envelope_(sampler.envelopes[target]), tick_(voice.envelope_ticks[target]),
          paused_(voice.envelope_paused[target]), is_pan_(target == Sampler::pan),
          per_tick_(sampler.timing == Sampler::Timing::ticks ? 1 : scene.tick_seconds * 1000) {}

    /// Impulse Tracker goes round before it reads, and sees a release one tick late.
    double step_as_impulse_tracker() noexcept {
        const auto& range =
            envelope_.sustain && !voice_.was_released ? envelope_.sustain : envelope_.loop;
        if (paused_) {
            return value_at(tick_ - 1);
        }
        if (range && tick_ > tick_of(range->last)) {
            tick_ = tick_of(range->first);
        } else if (!range && tick_ > last_tick()) {
            tick_ = last_tick();
            has_ended = true;
        }
        return value_at(tick_++);
    }

    /// FastTracker reads first, and its loops leave out their last tick.
    double step_as_fasttracker(bool quirks) noexcept {
        const double value = value_at(tick_);
        if (paused_) {
            return value;
        }
        ++tick_;
        const auto& loop = envelope_.loop;
        const auto& sustain = envelope_.sustain;
        const bool escapes =
            quirks && voice_.released && loop && sustain && loop->last == sustain->last;
        if (loop && tick_ == tick_of(loop->last) && !escapes) {
            tick_ = tick_of(loop->first);
        }
        if (sustain && !voice_.released && tick_ == tick_of(sustain->last) + 1) {
            tick_ = tick_of(sustain->first);
            // Its pan envelope never leaves a sustain point that it has reached.
            paused_ = quirks && is_pan_;
        }
        tick_ = std::min(tick_, last_tick() + 1);
        return value;
    }

    bool has_ended = false;

private:
    [[nodiscard]] int tick_of(int point) const noexcept {
        return static_cast<int>(envelope_.points[point].time / per_tick_);
    }
    [[nodiscard]] int last_tick() const noexcept {
        return tick_of(static_cast<int>(envelope_.points.size()) - 1);
    }
    [[nodiscard]] double value_at(int tick) const noexcept {
        return envelope_.value_at(tick * per_tick_);
    }

    const Voice& voice_;
    const Envelope& envelope_;
    int& tick_;
    bool& paused_;
    bool is_pan_;
    double per_tick_;
};

/// From -1 to 1, at a phase from 0 to 1.
double vibrato_wave(const Scene& scene, LfoWave wave, double phase) noexcept {
    const bool is_impulse = scene.is(Tracker::impulse_tracker);
    // FastTracker's ramps start in the middle.
    const double rise = is_impulse ? 2 * phase - 1 : 2 * (phase - std::round(phase));
    switch (wave) {
    case LfoWave::square:
        return phase < 0.5 ? 1 : is_impulse ? 0 : -1;
    case LfoWave::rise:
        return rise;
    case LfoWave::fall:
        return -rise;
    case LfoWave::random:
        return scene.noise();
    case LfoWave::triangle:
    case LfoWave::sine:
        break;
    }
    return std::sin(2 * std::numbers::pi * phase);
}

/// In semitones.
double run_vibrato(const Scene& scene, Voice& voice, const Sampler& sampler,
                   double per_tick) noexcept {
    const bool is_impulse = scene.is(Tracker::impulse_tracker);
    voice.vibrato_sweep_ticks += is_impulse || !voice.released ? 1 : 0;
    const double turns =
        (voice.vibrato_ticks++ + (is_impulse ? 0 : 1)) * per_tick / sampler.vibrato_period;
    const double swept = voice.vibrato_sweep_ticks * per_tick;
    return vibrato_wave(scene, sampler.vibrato_wave, turns - std::floor(turns)) *
           (swept < sampler.vibrato_delay ? swept / sampler.vibrato_delay : 1) *
           sampler.vibrato_depth / 100;
}

} // namespace

Contour follow_instrument(const Scene& scene, Voice& voice, const Sampler& sampler,
                          const Zone& zone, double& period) noexcept {
    const bool is_impulse = scene.is(Tracker::impulse_tracker);
    const auto step = [&](Sampler::Target target) {
        const Envelope& envelope = sampler.envelopes[target];
        if (envelope.points.empty()) {
            return envelope_table[target].neutral;
        }
        Walker walker(scene, voice, sampler, target);
        const double value = is_impulse ? walker.step_as_impulse_tracker()
                                        : walker.step_as_fasttracker(scene.rules.quirks);
        if (walker.has_ended && target == Sampler::volume) {
            voice.fading = true;
            voice.fade = value == 0 ? 0 : voice.fade;
        }
        return value;
    };
    Contour contour{step(Sampler::volume) / 100, step(Sampler::pan) / 100, step(Sampler::pitch),
                    step(Sampler::filter_cutoff) / 100};
    voice.was_released = voice.released;
    const double per_tick =
        sampler.timing == Sampler::Timing::ticks ? 1 : scene.tick_seconds * 1000;
    if (voice.fading && sampler.fade_out > 0) {
        voice.fade = std::max(voice.fade - per_tick / sampler.fade_out, 0.0);
    }
    contour.gain *= voice.fade;
    if (sampler.vibrato_depth > 0) {
        const double semitones = run_vibrato(scene, voice, sampler, per_tick) * zone.vibrato / 100;
        // FastTracker adds it to the period, whichever kind that is.
        scene.is(Tracker::fasttracker) ? period -= 64 * semitones : contour.semitones += semitones;
    }
    return contour;
}

void run_on_in_silence(const Scene& scene, Voice& voice) noexcept {
    const Sampler* sampler = sampler_of(scene.song, voice.instrument);
    if (const Zone* zone = zone_of(scene.song, voice.sample);
        sampler != nullptr && zone != nullptr) {
        double period = 0;
        std::ignore = follow_instrument(scene, voice, *sampler, *zone, period);
    }
}

} // namespace midrow::tracker
