#pragma once

#include "tracker.hpp"

namespace midrow::tracker {

// periods.cpp

[[nodiscard]] Tuning tuning_of(const Scene& scene, Source source) noexcept;
[[nodiscard]] double period_of(const Rules& rules, const Tuning& tuning, int key) noexcept;
[[nodiscard]] double hertz_of(const Rules& rules, const Tuning& tuning, double period) noexcept;
/// The key that the tracker takes a period for, in arpeggios and glissando.
[[nodiscard]] int key_of(const Rules& rules, const Tuning& tuning, double period) noexcept;
[[nodiscard]] double transposed(const Rules& rules, double period, double semitones) noexcept;
[[nodiscard]] double within_limits(const Rules& rules, const Tuning& tuning,
                                   double period) noexcept;

// voices.cpp

/// Null for an instrument that is missing or is no sampler.
[[nodiscard]] inline const Sampler* sampler_of(const Song& song, int number) noexcept {
    const Instrument* instrument = song.instrument(number);
    return instrument != nullptr && instrument->voice == Instrument::Voice::sampler
               ? instrument->sampler.get()
               : nullptr;
}
[[nodiscard]] inline const Zone* zone_of(const Song& song, Source source) noexcept {
    const Sampler* sampler = sampler_of(song, source.instrument);
    return sampler != nullptr && source.zone >= 0 && source.zone < std::ssize(sampler->zones)
               ? &sampler->zones[source.zone]
               : nullptr;
}
/// The frames between which a sample is playing.
struct Stretch {
    int start = 0;
    int end = 0;
    bool loops = false;
};
[[nodiscard]] Stretch stretch_of(const Zone& zone, bool released) noexcept;
[[nodiscard]] Source source_of(const Song& song, int instrument, int key) noexcept;
/// True for a zone, and for an instrument that needs none.
[[nodiscard]] bool sounds(const Song& song, Source source) noexcept;
void take_default_volume(const Song& song, Voice& voice, Source source) noexcept;
void set_volume(Voice& voice, int volume) noexcept;

/// Plays the voice's sample from its start, as a new note.
void restart(const Scene& scene, Voice& voice);
/// Makes `source` the voice's sample, and strikes the key.
void strike(const Scene& scene, Lane& lane, Source source, int key);
void restart_envelopes(Voice& voice) noexcept;
void release(const Scene& scene, Voice& voice);
void start_fade(const Scene& scene, Voice& voice);
void stop(const Scene& scene, Voice& voice, Ending ending = Ending::cut);
void lift_key(const Scene& scene, Voice& voice, Ending ending);
/// Does to the lane's notes what a new one asks: the duplicate check and the new-note action.
void make_way(const Scene& scene, Lane& lane, Source source, int key);
void act_on(const Scene& scene, Voice& voice, Sampler::NewNote action);

// cells.cpp and impulse_cells.cpp: a cell's note and instrument

void read_protracker_cell(const Scene& scene, Lane& lane);
void read_scream_tracker_cell(const Scene& scene, Lane& lane);
void read_fasttracker_cell(const Scene& scene, Lane& lane);
void read_impulse_tracker_cell(const Scene& scene, Lane& lane);
void release_in_fasttracker(const Scene& scene, Voice& voice);
void refresh_in_fasttracker(Lane& lane) noexcept;

// memory.cpp

void recall_values(const Rules& rules, Lane& lane) noexcept;

// The effects, by family. Each runs on every tick from the cell's first.

void run_pitch_column(const Scene& scene, Lane& lane) noexcept;
void run_pitch_effect(const Scene& scene, Lane& lane, Effect effect);
void run_volume_column(const Scene& scene, Lane& lane) noexcept;
void run_volume_effect(const Scene& scene, Lane& lane, Effect effect) noexcept;
void run_note_effect(const Scene& scene, Lane& lane, Effect effect);
void set_pan(Lane& lane, int pan) noexcept;

// waves.cpp: what effects add to a voice for one tick

struct Sway {
    double period = 0;
    int arpeggio = 0;
    int volume = 0;
    int pan = 0;
};

void set_wave(Wave& wave, Effect effect) noexcept;
void restart_wave(Wave& wave) noexcept;
[[nodiscard]] Sway sway_of(const Scene& scene, Lane& lane) noexcept;

// envelopes.cpp

struct Contour {
    double gain = 1;
    double pan = 0;
    double semitones = 0;
    double cutoff = 1;
};

/// Gives this tick's values, and moves the envelopes, the fade and the vibrato on.
[[nodiscard]] Contour follow_instrument(const Scene& scene, Voice& voice, const Sampler& sampler,
                                        const Zone& zone, double& period) noexcept;

/// FastTracker's envelopes outlast the sample, and a note with no instrument takes them as they
/// are.
void run_on_in_silence(const Scene& scene, Voice& voice) noexcept;

// sound.cpp and midi_notes.cpp

void sound(const Scene& scene, Voice& voice, const Sway& sway);
void send_drive(const Scene& scene, const Voice& voice, const Drive& drive);
void tell_midi(const Scene& scene, Voice& voice, const Sway& sway);
void send_controls(const Scene& scene, Lane& lane);

} // namespace midrow::tracker
