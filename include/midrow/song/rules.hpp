#pragma once

#include "midrow/song/knob.hpp"

namespace midrow {

enum class Tracker : std::uint8_t {
    midrow,
    protracker,
    scream_tracker,
    fasttracker,
    impulse_tracker
};

/// The song's playback settings: the points on which trackers differ. `rules_knobs` says what each
/// does. With Midrow's own style, only `loops`, `restart`, `volume` and `filter` count.
struct Rules {
    static constexpr int full_volume = 128;

    enum class Slides : std::uint8_t { linear, amiga };
    enum class Tuning : std::uint8_t { equal, protracker, scream_tracker };
    enum class Memory : std::uint8_t { separate, none, paired, linked, shared };
    enum class EarlySlides : std::uint8_t { none, volume, all };
    enum class Filter : std::uint8_t { midrow, impulse_tracker, wide };
    enum class PanLaw : std::uint8_t { equal_power, linear };

    Tracker style = Tracker::midrow;
    bool quirks = true;
    Slides slides = Slides::linear;
    Tuning tuning = Tuning::equal;
    Memory memory = Memory::separate;
    Tracker loops = Tracker::midrow;
    bool fine_slides = false;
    EarlySlides early_slides = EarlySlides::none;
    bool amiga_limits = false;
    bool new_note_actions = true;
    bool old_effects = false;
    bool compatible_slides = false;
    bool sample_swap = false;
    bool one_shot_loops = false;
    bool soft_attacks = false;
    Filter filter = Filter::midrow;
    PanLaw pan_law = PanLaw::equal_power;
    int volume = full_volume;
    int restart = 0;

    /// True if cells are read as another tracker reads them.
    [[nodiscard]] bool is_foreign() const noexcept { return style != Tracker::midrow; }
    [[nodiscard]] bool has_quirks_of(Tracker tracker) const noexcept {
        return quirks && style == tracker;
    }
    bool operator==(const Rules&) const = default;
};

[[nodiscard]] Knobs<Rules> rules_knobs() noexcept;
/// The settings that a tracker's own songs usually have.
[[nodiscard]] Rules rules_of(Tracker tracker) noexcept;

/// How a track sets out in another tracker's style.
struct TrackStart {
    double pan = 0;
    int level = 64;
    bool surround = false;

    bool operator==(const TrackStart&) const = default;
};

[[nodiscard]] Knobs<TrackStart> track_start_knobs() noexcept;

/// Other trackers count volume from 0 to 64. Each of those comes back from its velocity unchanged.
[[nodiscard]] constexpr int velocity_of_volume(int volume) noexcept {
    return (volume * 127 + 32) / 64;
}
[[nodiscard]] constexpr int volume_of_velocity(int velocity) noexcept {
    return (velocity * 64 + 63) / 127;
}

} // namespace midrow
