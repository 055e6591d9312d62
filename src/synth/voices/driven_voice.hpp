#pragma once

#include "../dsp/filter.hpp"
#include "../dsp/playhead.hpp"
#include "expression.hpp"
#include "midrow/play/event.hpp"

namespace midrow {

/// A sample of a song in another tracker's style. It has no envelopes of its own, and does as the
/// sequencer's `Drive`s say. Real-time safe.
class DrivenVoice {
public:
    /// The drive's zone must be there, and its sample must have a frame.
    DrivenVoice(const Song& song, int instrument, const Drive& drive, int rate) noexcept;

    /// Null if the song has no such zone, or it is silent.
    [[nodiscard]] static const Zone* find_zone(const Song& song, int instrument, int zone) noexcept;

    /// Carries on in an edited song, unless the sample has gone from it.
    [[nodiscard]] bool use(const Song& song) noexcept;
    void steer(const Drive& drive) noexcept;
    void express(const Expression& expression) noexcept;
    void fade(double seconds) noexcept;

    void render(Stereo out, int frames) noexcept;
    [[nodiscard]] bool ended() const noexcept { return head_.ended() || fader_.ended(); }

private:
    void choose_loop() noexcept;
    void take_next_sample() noexcept;
    void tune() noexcept;
    void tune_filter() noexcept;
    void aim_fader(double seconds) noexcept;
    [[nodiscard]] int ramp_frames(double seconds) const noexcept;

    const Song* song_;
    int instrument_;
    int zone_number_;
    const Zone* zone_;
    Interpolation interpolation_;
    int rate_;
    Drive drive_;
    bool is_whole_first_;
    bool is_fresh_ = true;
    double gain_ = 0; ///< From the mixer, as are `pan_shift_` and `speed_`.
    double pan_shift_ = 0;
    double speed_ = 1;
    Playhead head_;
    Filter filter_;
    Fader fader_;
};

} // namespace midrow
