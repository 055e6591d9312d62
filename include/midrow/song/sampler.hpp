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
    double vibrato = 100; ///< Percent of the sampler's.
    /// These count in another tracker's style.
    double strength = 100; ///< Percent of the instrument's volume, for a note that gives none.
    bool sets_pan = false;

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
    enum class Duplicate : std::uint8_t { off, note, sample, instrument };
    enum class SetsFilter : std::uint8_t { both, cutoff, resonance, neither };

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
    /// These count in another tracker's style.
    Duplicate duplicate_check = Duplicate::off;
    NewNote duplicate_action = NewNote::cut;
    SetsFilter sets_filter = SetsFilter::both;
    int pitch_pan = 0; ///< 512ths of the width for each semitone above `pitch_pan_centre`.
    int pitch_pan_centre = 60;
    int random_volume = 0; ///< Percent.
    int random_pan = 0;    ///< 64ths of the width.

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

/// The knobs from these keys on count only in another tracker's style.
inline constexpr std::string_view first_foreign_zone_knob = "strength";
inline constexpr std::string_view first_foreign_sampler_knob = "duplicate_check";

[[nodiscard]] Knobs<Zone> zone_knobs() noexcept;
[[nodiscard]] Knobs<Sampler> sampler_knobs() noexcept;

} // namespace midrow
