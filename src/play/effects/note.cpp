#include "effects.hpp"

#include <algorithm>

namespace midrow::effects {

double volume_after_retrigger(double volume, int rule) noexcept {
    constexpr std::array added{0, -1, -2, -4, -8, -16, 0, 0, 0, 1, 2, 4, 8, 16, 0, 0};
    const double factor = rule == 6    ? 2.0 / 3
                          : rule == 7  ? 0.5
                          : rule == 14 ? 1.5
                          : rule == 15 ? 2
                                       : 1;
    return std::clamp(volume * factor + added[rule] / 64.0, 0.0, 1.0);
}

std::optional<Ending> ending_by(Effect effect, int tick) noexcept {
    if (effect.is('E', 0xC) && effect.low() == tick) {
        return Ending::cut;
    }
    return effect.letter == 'K' && effect.value == tick ? std::optional(Ending::released)
                                                        : std::nullopt;
}

void start_retrigger(TrackState& track, Effect effect) noexcept {
    if (effect.letter == 'R') {
        recall(track.memory.retrigger_rule, effect.high());
        recall(track.memory.retrigger_ticks, effect.low());
    }
}

bool retriggers(TrackState& track, Effect effect, int tick) noexcept {
    if (effect.is('E', 9)) {
        return effect.low() != 0 && tick % effect.low() == 0;
    }
    const int every = track.memory.retrigger_ticks;
    if (effect.letter != 'R' || every == 0 || ++track.retrigger_count < every) {
        return false;
    }
    track.retrigger_count = 0;
    track.volume = volume_after_retrigger(track.volume, track.memory.retrigger_rule);
    return true;
}

} // namespace midrow::effects
