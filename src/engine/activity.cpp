#include "midrow/engine/activity.hpp"

#include <algorithm>

namespace midrow {
namespace {
constexpr auto relaxed = std::memory_order_relaxed;
} // namespace

void Activity::end_voice(Voice& voice) noexcept {
    if (voice.track < 0) {
        return;
    }
    if (--key_counts_[voice.key] == 0) {
        key_tracks_[voice.key].store(0, relaxed);
    }
    if (--track_counts_[voice.track] == 0) {
        held_[voice.track].store(0, relaxed);
    }
    voice.track = -1;
}

void Activity::observe(const Event& event) noexcept {
    if (event.kind == Event::Kind::note_off) {
        end_voice(voices_[event.voice]);
    } else if (event.kind == Event::Kind::note_on) {
        end_voice(voices_[event.voice]);
        voices_[event.voice] = {static_cast<std::int16_t>(event.track),
                                static_cast<std::uint8_t>(event.key)};
        ++key_counts_[event.key];
        ++track_counts_[event.track];
        key_tracks_[event.key].store(static_cast<std::int16_t>(event.track + 1), relaxed);
        peaks_[event.track].store(event.velocity, relaxed);
        held_[event.track].store(event.velocity / 2 + 1, relaxed);
    }
}

std::optional<int> Activity::track_on_key(int key) const noexcept {
    const int track = key_tracks_[key].load(relaxed);
    return track == 0 ? std::nullopt : std::optional(track - 1);
}

int Activity::take_level(int track) noexcept {
    return std::max(peaks_[track].exchange(0, relaxed), held_[track].load(relaxed));
}

} // namespace midrow
