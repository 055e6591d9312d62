#pragma once

#include "midrow/play/event.hpp"

/// What a song in another tracker's style carries from tick to tick. Those trackers let effects,
/// envelopes and the sample itself act on one another, so here all three are followed together.
/// Volumes and pans count from 0 to 256, and periods in quarters of the Amiga's.
namespace midrow::tracker {

inline constexpr int full = 256;
inline constexpr int centre = 128;
inline constexpr int no_key = -1;

/// An instrument's number, and one of its zones if it is a sampler with one for the note.
struct Source {
    std::int16_t instrument = 0;
    std::int16_t zone = -1;

    bool operator==(const Source&) const = default;
};

struct Tuning {
    double rate = 8363;
    double cents = 0;
    int transpose = 0;
};

struct Voice {
    std::int16_t number = 0; ///< Unique, and so the `voice` of its events.
    std::int16_t track = 0;
    int instrument = 0; ///< The one whose envelopes run. A slide may keep another's sample.
    int key = no_key;
    Source sample;
    Source next_sample; ///< Takes over at the end of the sample or its loop.
    Position struck_at;

    bool playing = false;
    bool restarts = false; ///< From `position`, on this tick.
    bool is_whole_first = false;
    bool jumps = false; ///< Its volume changes at once on this tick, not over the tick.
    double position = 0;

    Tuning tuning;
    std::optional<double> period;

    int volume = 0;
    int level = 64;
    int pan = centre;
    bool surround = false;
    double volume_swing = 0;
    int pan_swing = 0;
    int cutoff = open_cutoff;
    int resonance = 0;
    bool resets_filter = false;

    Sampler::NewNote new_note = Sampler::NewNote::cut;
    bool released = false;
    bool was_released = false; ///< On the tick before.
    bool fading = false;
    double fade = 1;
    std::array<int, 4> envelope_ticks{};
    std::array<bool, 4> envelope_paused{};
    int vibrato_ticks = 0;
    int vibrato_sweep_ticks = 0;

    /// What the built-in voices and MIDI have been told.
    bool is_driven = false;
    Drive sent;
    double sent_period = 0;
    bool strikes = false;
    bool is_key_down = false;
    double struck_hertz = 0;
    int struck_volume = 0;
    Shape shape;
    double shape_period = 0;
};

/// Vibrato, tremolo or panbrello: 256 places to a cycle.
struct Wave {
    int speed = 0;
    int depth = 0;
    int shape = 0;
    int phase = 0;
    bool is_on = false; ///< For this row.
};

struct Memory {
    std::uint8_t shared = 0, arpeggio = 0, slide_up = 0, slide_down = 0, slide_to_note = 0;
    std::uint8_t fine_up = 0, fine_down = 0, extra_fine_up = 0, extra_fine_down = 0;
    std::uint8_t volume_slide = 0, fine_volume_up = 0, fine_volume_down = 0, column_slide = 0;
    std::uint8_t level_slide = 0, pan_slide = 0, tremor = 0, retrigger = 0;
    std::uint8_t offset = 0, high_offset = 0;
};

struct Placement {
    int pan = 0;
    bool surround = false;
};

struct Lane {
    Voice voice;
    Cell cell; ///< Once it has begun, with remembered values filled in.
    bool is_busy = false;
    int start_tick = 0;
    bool is_first = false;                 ///< The cell is on its first tick.
    std::optional<std::int64_t> ends_step; ///< From the length column.

    int instrument = 0; ///< The last that a cell named.
    int last_key = no_key;
    std::optional<double> target;
    std::optional<double> late_period;
    bool has_arrived = false;
    bool glissando = false;
    bool is_sliding = false;
    bool is_fine_vibrato = false;
    std::optional<int> arpeggio;
    int arpeggio_key = no_key;
    int offset = 0;
    std::optional<Placement> own_pan; ///< While an instrument's is in use.

    Wave vibrato;
    Wave tremolo;
    Wave panbrello;
    double panbrello_value = 0;
    bool has_tremor = false;
    bool is_tremor_on = false;
    bool is_tremor_silent = false;
    int tremor_ticks = 0;
    int retrigger_ticks = 0;
    Memory memory;
};

struct State {
    static constexpr int most_ringing = max_driven - max_tracks;

    int width = 0; ///< The lanes that have been set up.
    std::array<Lane, max_tracks> lanes{};
    /// Notes that a new-note action left sounding, in no order. Those past the count are spare.
    std::array<Voice, most_ringing> ringing{};
    int ringing_count = 0;
    std::uint32_t noise = 1;

    State() noexcept {
        std::int16_t number = 0;
        for (Lane& lane : lanes) {
            lane.voice.number = number++;
        }
        for (Voice& voice : ringing) {
            voice.number = number++;
        }
    }
};

} // namespace midrow::tracker
