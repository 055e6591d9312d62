#pragma once

#include "midrow/midi/message.hpp"
#include "midrow/play/event.hpp"

namespace midrow {

/// The wave behind vibrato, tremolo and panbrello: 64 places to a cycle.
struct Oscillator {
    int speed = 0;
    int depth = 0;
    int waveform = 0;
    int phase = 0;
    std::uint32_t noise = 1;

    /// A digit of 0 keeps its last value.
    void set(Effect effect) noexcept;
    void restart_for_note() noexcept;
    /// The wave's value here, from -depth to depth; then moves on.
    [[nodiscard]] double next() noexcept;
};

/// All that a track carries from tick to tick. Effects change this and nothing else.
struct TrackState {
    /// The last values given to effects that repeat on 0.
    struct Memory {
        std::uint8_t arpeggio = 0, slide_up = 0, slide_down = 0, slide_to_note = 0;
        std::uint8_t fine_up = 0, fine_down = 0, extra_fine_up = 0, extra_fine_down = 0;
        std::uint8_t volume_slide = 0, fine_volume_up = 0, fine_volume_down = 0;
        std::uint8_t level_slide = 0, pan_slide = 0, tremor = 0;
        std::uint8_t retrigger_rule = 0, retrigger_ticks = 0, sample_offset = 0;
    };

    int instrument = 1;
    std::optional<int> program;
    int controller = midi::cc::cutoff;
    int voice = no_voice;
    int key = 0;

    double pitch = 0; ///< Semitones from `key`, as are `target`, `vibrato` and `arpeggio`.
    std::optional<double> target;
    bool glissando = false;
    bool stepping = false;
    double vibrato = 0;
    int arpeggio = 0;

    double volume = 1; ///< 0-1, as are `struck`, `level` and `pan`.
    double struck = 1; ///< The volume that the note's velocity stands for.
    double level = 1;
    double tremolo = 0;
    bool tremor_silent = false;
    int tremor_count = 0;
    int retrigger_count = 0;

    std::optional<double> pan;
    double panbrello = 0;

    Oscillator vibrato_wave;
    Oscillator tremolo_wave;
    Oscillator panbrello_wave;
    Memory memory;

    /// The row's volume column and effects, with remembered values filled in.
    std::array<Effect, 3> running{};
    Shape sent;

    [[nodiscard]] Shape shape() const noexcept;
    /// The volume with tremolo, before tremor and the track's level.
    [[nodiscard]] double loudness() const noexcept;
};

} // namespace midrow
