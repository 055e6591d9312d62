#pragma once

#include "midrow/engine/router.hpp"

namespace midrow {

/// MIDI clock, one for each tick, with the messages that start, stop and place it. Real-time safe.
class ClockOut {
public:
    explicit ClockOut(Router& router) noexcept : router_(router) {}

    /// `pulse` of the performance is `song_pulse` of the song. Gear can be placed only on a
    /// sixteenth, so clocks begin at the next.
    void locate(Pulses pulse, Pulses song_pulse) noexcept;
    /// Sends Start or Continue, if the gear is stopped.
    void go() noexcept;
    void halt() noexcept;
    /// Halts, and sends no more until the next `locate`.
    void end() noexcept;

    [[nodiscard]] std::optional<Pulses> next() const noexcept { return next_; }
    void tick() noexcept;

private:
    Router& router_;
    std::optional<Pulses> next_;
    std::optional<Pulses> untold_sixteenth_;
    bool is_running_ = false;
};

} // namespace midrow
