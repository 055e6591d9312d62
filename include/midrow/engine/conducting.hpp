#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/play/detours.hpp"
#include "midrow/play/performance.hpp"
#include "midrow/play/timebase.hpp"
#include "midrow/synth/sound_event.hpp"

/// What a conductor tells the player.
namespace midrow {

class Rehearsal;

/// A row of a performance, with all that it takes to start another from there.
struct Entry {
    PlayRequest request;
    Instant written{}; ///< Since the performance began, as is `pulses`.
    Pulses pulses = 0;
    int jumps_taken = 0;

    bool operator==(const Entry&) const = default;
};

/// Down to silence, and then a stop.
struct Fade {
    Instant start{};
    Instant length{};

    [[nodiscard]] double gain_at(Instant time) const noexcept {
        return time >= start + length ? 0
               : time <= start        ? 1
                                      : 1 - to_seconds(time - start) / to_seconds(length);
    }
    bool operator==(const Fade&) const = default;
};

/// How the music goes from some time on.
struct Gesture {
    /// As many as may wait for their time.
    static constexpr std::size_t most = 32;

    Instant at{};
    Pacing pacing;
    std::optional<Fade> fade;

    bool operator==(const Gesture&) const = default;
};

/// This machine's part in the sound.
struct Balance {
    TrackSet silenced;
    double gain = 1;

    bool operator==(const Balance&) const = default;
};

/// A song made ready at one of the places that detours lead to.
struct Landing {
    Landing(SongPtr from, const PlayRequest& wanted);
    Landing(const Rehearsal& rehearsal, const PlayRequest& wanted);

    SongPtr song;
    PlayRequest request;
    std::unique_ptr<const Performance> performance;
    std::vector<SoundEvent> sound_prelude;
};

struct Route {
    Detours detours;
    std::optional<TrackSet> silenced_by_jump;
    std::vector<std::shared_ptr<const Landing>> landings;
};

} // namespace midrow
