#pragma once

#include "midrow/play/time_map.hpp"
#include "midrow/song/song.hpp"

#include <bitset>

namespace midrow {

using TrackSet = std::bitset<max_tracks>;

/// Notes that can sound at once. One more ends the oldest.
inline constexpr int max_voices = 2048;
inline constexpr int no_voice = -1;
/// For a note that is played by hand.
inline constexpr int no_track = -1;

/// What effects have made of a sounding note, relative to how it was struck.
struct Shape {
    double bend = 0;  ///< Semitones.
    int arpeggio = 0; ///< Semitones on top of the bend, which jump rather than slide.
    double gain = 1;  ///< On the scale of velocity. Above 1 only if a swell was not foreseen.
    std::optional<int> pan;

    bool operator==(const Shape&) const = default;
};

/// Samples that a song in another tracker's style can sound at once.
inline constexpr int max_driven = max_tracks + 192;

/// In such a song the sequencer works out all that happens to a sample, and the voice only plays
/// it.
struct Drive {
    enum class Action : std::uint8_t { steer, start, stop };

    Action action = Action::steer;
    bool released = false;       ///< From the sustain loop.
    bool is_whole_first = false; ///< The whole sample plays before its loop.
    bool surround = false;
    bool filtered = false;
    std::uint8_t next_instrument = 0; ///< Whose `next_zone` follows this loop or sample, if not 0.
    std::int16_t next_zone = 0;
    std::int16_t zone = 0;
    int offset = 0;
    float seconds = 0; ///< That a change of gain or pan takes.
    float gain = 0;
    float pan = 0; ///< From -1 to 1.
    float cutoff = 0;
    float resonance = 0;
    double hertz = 0; ///< The sample's frames in a second.

    bool operator==(const Drive&) const = default;
};

/// What a MIDI effect asks of a note's channel, or a sample effect of its voice.
struct Control {
    enum class Kind : std::uint8_t {
        none,
        controller,
        bend,
        pressure,
        key_pressure,
        program,
        sample_offset,
        envelope_position,
        automation ///< Of a patch's or a plugin's control. No MIDI is sent for it.
    };

    Kind kind = Kind::none;
    int number = 0;
    int value = 0;
};

/// Why a note ends. MIDI has one note-off for all three.
enum class Ending : std::uint8_t { released, replaced, cut };

/// What the sequencer puts out. The comment on each kind names the fields that it fills.
struct Event {
    enum class Kind : std::uint8_t {
        row,           ///< position, ticks
        tempo,         ///< value, in BPM
        global_volume, ///< value, 0-1
        note_on,       ///< voice, track, instrument, key, velocity, value, program, shape, controls
        note_off,      ///< voice, velocity, ending
        shape,         ///< voice, shape
        control,       ///< voice (or no_voice), track, instrument, key, controls
        lane,          ///< lane
        restart,       ///< The song goes round again, with no note sounding.
        end,           ///< The last event, with no note sounding.
        drive,         ///< voice, track, instrument, drive
    };

    Kind kind = Kind::row;
    Pulses time = 0;
    Position position;
    int ticks = 0;
    double value = 0; ///< For a note, its velocity as 0-1, unrounded and before the track's volume.
    int voice = no_voice;
    int track = 0;
    const Instrument* instrument = nullptr;
    int instrument_number = 0; ///< 0 for one that is not the song's.
    int key = 0;
    int velocity = 0; ///< 0 starts a chip or sampler note in silence; MIDI leaves it out.
    Ending ending = Ending::released;
    std::optional<int> program; ///< In place of the instrument's.
    Shape shape;
    std::array<Control, 2> controls{};
    const LaneEvent* lane = nullptr;
    bool is_driven = false; ///< The note is for MIDI and meters; `drive` events make its sound.
    Drive drive;
};

class EventSink {
public:
    virtual ~EventSink() = default;
    /// The event's pointers are good for as long as its song.
    virtual void handle(const Event& event) = 0;
};

} // namespace midrow
