#pragma once

#include "midrow/song/knob.hpp"
#include "midrow/song/setting.hpp"

namespace midrow {

/// Where an instrument's sound goes, whichever built-in voice makes it.
struct Strip {
    enum class Spread : std::uint8_t { stereo, mono };

    double level = 0;
    int pan = 0;
    int echo = 0;
    int reverb = 0;
    int output = 1; ///< From 1. A stereo strip also takes the next.
    Spread spread = Spread::stereo;

    [[nodiscard]] int last_output() const noexcept {
        return output + (spread == Spread::stereo ? 1 : 0);
    }
    bool operator==(const Strip&) const = default;
};

/// What the whole song's built-in sound shares.
struct Mix {
    double level = 0;
    double echo_time = 0.75;
    int echo_feedback = 36;
    std::vector<Insert> effects; ///< On the first two channels, before the level.

    bool operator==(const Mix&) const = default;
};

[[nodiscard]] Knobs<Strip> strip_knobs() noexcept;
[[nodiscard]] Knobs<Mix> mix_knobs() noexcept;

} // namespace midrow
