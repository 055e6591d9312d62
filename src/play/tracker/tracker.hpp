#pragma once

#include "midrow/play/track_state.hpp"
#include "midrow/play/tracker_state.hpp"

/// Plays cells in another tracker's style. On each tick every lane reads its cell and runs its
/// effects, and then every voice works out its sound. All of it is real-time safe.
namespace midrow::tracker {

/// What one tick works on.
struct Scene {
    State& state;
    const Song& song;
    const Rules& rules;
    std::span<TrackState> midi_tracks; ///< For the MIDI effects, which are the same in every style.
    EventSink& sink;
    Pulses time = 0;
    Position position;
    std::int64_t step = 0;
    int tick = 0;
    int ticks = 0;        ///< In the row.
    int repeat_ticks = 1; ///< In each repeat of a row that EEx draws out.
    double tick_seconds = 0;
    double global_volume = 1;
    const TrackSet* silenced = nullptr;

    [[nodiscard]] bool is_silenced(int track) const noexcept {
        return silenced != nullptr && (*silenced)[track];
    }
    [[nodiscard]] bool is(Tracker style) const noexcept { return rules.style == style; }
    [[nodiscard]] bool quirks(Tracker style) const noexcept { return rules.has_quirks_of(style); }
    [[nodiscard]] std::span<Lane> lanes() const noexcept {
        return std::span(state.lanes).first(state.width);
    }
    [[nodiscard]] std::span<Voice> ringing() const noexcept {
        return std::span(state.ringing).first(state.ringing_count);
    }
    /// From -1 to 1. Seeded, so that an export is what was heard.
    [[nodiscard]] double noise() const noexcept {
        state.noise = state.noise * 1664525 + 1013904223;
        return (state.noise >> 16) / 32768.0 - 1;
    }
};

void begin_row(const Scene& scene) noexcept;
void play_tick(const Scene& scene);
void end_all(const Scene& scene);
/// Ends the notes that an edit muted or removed.
void follow_edit(const Scene& scene, const Song& old_song);

/// What an xy slide of volume or pan adds on this tick.
[[nodiscard]] int slide_amount(const Rules& rules, std::uint8_t value, bool is_first) noexcept;

[[nodiscard]] inline double global_volume_steps(const Rules& rules) noexcept {
    return rules.style == Tracker::impulse_tracker ? 128 : 64;
}

/// True if each repeat of a delayed row has a first tick.
[[nodiscard]] inline bool repeats_first_tick(const Rules& rules) noexcept {
    return rules.style == Tracker::scream_tracker || rules.style == Tracker::impulse_tracker ||
           rules.has_quirks_of(Tracker::protracker);
}

/// True if an EEx replaces the one to its left.
[[nodiscard]] inline bool takes_row_delay(const Rules& rules, std::optional<int> left) noexcept {
    return rules.style == Tracker::impulse_tracker  ? !left
           : rules.style == Tracker::scream_tracker ? left.value_or(0) == 0
                                                    : true;
}

} // namespace midrow::tracker
