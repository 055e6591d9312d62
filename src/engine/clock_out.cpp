#include "midrow/engine/clock_out.hpp"

#include <algorithm>

namespace midrow {

void ClockOut::locate(Pulses pulse, Pulses song_pulse) noexcept {
    constexpr Pulses sixteenth = pulses_per_beat / 4;
    halt();
    untold_sixteenth_ = (song_pulse + sixteenth - 1) / sixteenth;
    next_ = pulse + *untold_sixteenth_ * sixteenth - song_pulse;
}

void ClockOut::go() noexcept {
    if (!next_ || std::exchange(is_running_, true)) {
        return;
    }
    const auto sixteenth = std::exchange(untold_sixteenth_, std::nullopt);
    if (sixteenth > 0) {
        router_.send_to_all(
            midi::song_position(static_cast<int>(std::min<Pulses>(*sixteenth, 0x3FFF))));
    }
    router_.send_to_all({sixteenth == 0 ? midi::sync::start : midi::sync::resume});
}

void ClockOut::halt() noexcept {
    if (std::exchange(is_running_, false)) {
        router_.send_to_all({midi::sync::stop});
    }
}

void ClockOut::end() noexcept {
    halt();
    next_.reset();
}

void ClockOut::tick() noexcept {
    go();
    router_.send_to_all({midi::sync::clock});
    *next_ += pulses_per_tick;
}

} // namespace midrow
