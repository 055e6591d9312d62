#pragma once

#include "midrow/song/rules.hpp"
#include "midrow/synth/mixer.hpp"
#include "midrow/synth/waves.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace midrow {

namespace midi {
struct ChannelState;
}

/// What effects, controllers and the mixer make of a note at the moment.
struct Expression {
    double pitch = 0;   ///< Semitones from the key.
    double vibrato = 0; ///< Semitones, from the modulation wheel.
    double gain = 1;
    std::optional<double> pan; ///< From -1 to 1, in place of the sound's own.
    double pan_shift = 0;
    std::optional<int> cutoff; ///< In place of the instrument's, as is `resonance`.
    std::optional<int> resonance;
    int cutoff_shift = 0;
    int resonance_shift = 0;
    Rules::Filter filter = Rules::Filter::midrow;
    /// For patches.
    int pressure = 0;
    int bend_range = 2;
    const midi::ChannelState* channel = nullptr;

    [[nodiscard]] double pitch_at(double seconds) const noexcept {
        constexpr double wheel_hertz = 5.5;
        return vibrato == 0 ? pitch
                            : pitch + vibrato * lfo_at(LfoWave::sine, seconds * wheel_hertz);
    }
    [[nodiscard]] double place(double own_pan) const noexcept {
        return std::clamp(pan.value_or(own_pan) + pan_shift, -1.0, 1.0);
    }
};

/// A voice's two gains. They never jump, which is what keeps clicks out.
class Fader {
public:
    /// Equal power at every pan, with each side at half in the centre.
    void aim(double gain, double pan, int frames) noexcept {
        const auto side = [gain](double share) {
            return static_cast<float>(gain * 0.5 * std::sqrt(share));
        };
        aim({side(1 - pan), side(1 + pan)}, frames);
    }
    void aim(std::array<float, 2> sides, int frames) noexcept {
        const std::array from = now();
        targets_ = sides;
        ramps_ = {Ramp::between(from[0], targets_[0], frames),
                  Ramp::between(from[1], targets_[1], frames)};
        frames_ = frames;
        done_ = 0;
    }
    /// Goes to silence for good. A second fade can only be quicker.
    void fade_out(int frames) noexcept {
        if (!std::exchange(ending_, true) || frames < frames_left()) {
            aim(0, 0, frames);
        }
    }
    /// Makes the ramp that is under way the last.
    void end_on_arrival() noexcept { ending_ = true; }
    [[nodiscard]] bool is_ending() const noexcept { return ending_; }
    [[nodiscard]] bool ended() const noexcept { return ending_ && frames_left() == 0; }

    void advance(int frames) noexcept { done_ = std::min(done_ + frames, frames_); }
    void arrive() noexcept { done_ = frames_; }

    [[nodiscard]] int frames_left() const noexcept { return frames_ - done_; }
    [[nodiscard]] Ramp side(int index) const noexcept {
        return frames_left() > 0 ? ramps_[index].from(done_) : Ramp{targets_[index]};
    }
    [[nodiscard]] std::array<float, 2> now() const noexcept {
        return {side(0).start, side(1).start};
    }
    [[nodiscard]] bool is_shut() const noexcept {
        return targets_ == std::array<float, 2>{} && now() == targets_;
    }

private:
    std::array<Ramp, 2> ramps_{};
    std::array<float, 2> targets_{};
    int frames_ = 0;
    int done_ = 0;
    bool ending_ = false;
};

/// How long a note that is cut takes to go: too short to hear as a fade, too long to click.
inline constexpr double cut_seconds = 0.005;

} // namespace midrow
