#pragma once

#include "midrow/song/chip.hpp"
#include "midrow/song/envelope.hpp"
#include "midrow/song/sample.hpp"
#include "midrow/song/shared.hpp"

namespace midrow {

enum class LoopKind : std::uint8_t { none, forward, ping_pong };
enum class Interpolation : std::uint8_t { nearest, linear, cubic };

/// A sample, and the notes that play it. Zones that overlap sound together.
struct Zone {
    Shared<Sample> sample;
    int root = 60;
    int low_key = 0;
    int high_key = 127;
    int low_velocity = 0;
    int high_velocity = 127;
    double tune = 0;
    double volume = 100;
    int pan = 0;
    /// A loop's end is the first frame after it.
    LoopKind loop = LoopKind::none;
    int loop_start = 0;
    int loop_end = 0;
    LoopKind sustain_loop = LoopKind::none;
    int sustain_start = 0;
    int sustain_end = 0;

    [[nodiscard]] bool plays(int key, int velocity) const noexcept {
        return key >= low_key && key <= high_key && velocity >= low_velocity &&
               velocity <= high_velocity;
    }
    bool operator==(const Zone&) const = default;
};

struct Sampler {
    enum class NewNote : std::uint8_t { cut, go_on, release, fade };
    enum class NoteOff : std::uint8_t { release, ignore };
    /// What the times of envelopes, the fade-out and the vibrato count.
    enum class Timing : std::uint8_t { milliseconds, ticks };
    enum Target : std::uint8_t { volume, pan, pitch, filter_cutoff };

    std::vector<Zone> zones;
    std::array<Envelope, 4> envelopes; ///< By Target.
    Interpolation interpolation = Interpolation::cubic;
    NewNote new_note = NewNote::cut;
    NoteOff note_off = NoteOff::release;
    Timing timing = Timing::milliseconds;
    double fade_out = 0;
    FilterKind filter = FilterKind::lowpass;
    int cutoff = open_cutoff;
    int resonance = 0;
    LfoWave vibrato_wave = LfoWave::sine;
    double vibrato_depth = 0;
    double vibrato_period = 180;
    double vibrato_delay = 0;

    bool operator==(const Sampler&) const = default;
};

struct EnvelopeInfo {
    std::string_view name;
    KnobScale scale;
    double neutral = 0; ///< The value that changes nothing.
};

inline constexpr std::array<EnvelopeInfo, 4> envelope_table{{
    {"volume", {0, 100, 2, "%"}, 100},
    {"pan", {-100, 100, 5, "% right"}, 0},
    {"pitch", {-48, 48, 0.5, "semitones"}, 0},
    {"filter", {0, 100, 2, "% of the cutoff"}, 100},
}};

[[nodiscard]] Knobs<Zone> zone_knobs() noexcept;
[[nodiscard]] Knobs<Sampler> sampler_knobs() noexcept;

} // namespace midrow
