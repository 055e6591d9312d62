#pragma once

#include "midrow/midi/channel_state.hpp"
#include "midrow/synth/buses.hpp"

namespace midrow {

/// One MIDI channel of a font, and the way from its sound to the buses. Real-time safe.
struct FontChannel {
    /// The frames before the new ones in `sides`, for doubling the rate.
    static constexpr int history = 4;

    /// The part of a block that is being made.
    struct Stretch {
        int offset = 0;
        int frames = 0;
        bool is_halved = false; ///< The font runs at half the rate.
        bool is_odd = false;    ///< An odd number of frames came before.

        /// The frames that the font gives for it.
        [[nodiscard]] int made() const noexcept {
            return is_halved ? (frames + (is_odd ? 1 : 0)) / 2 : frames;
        }
    };

    void route(Buses& buses, Stretch stretch, float gain, std::optional<Stereo> inserts) noexcept;

    midi::ChannelState state;
    Strip strip;
    int instrument = 0;
    float level = 1;
    float gain_now = 1;
    float own_reverb = 0; ///< What the font asks for, from 0 to 1, as is `own_chorus`.
    float own_chorus = 0;
    int blocks_to_ring = 0;
    bool is_new = true;
    std::array<std::array<float, history + max_block>, 2> sides{};
};

} // namespace midrow
