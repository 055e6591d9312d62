#pragma once

#include "midrow/play/time_map.hpp"
#include "midrow/song/song.hpp"

namespace midrow {

/// Notes that can sound at once. One more ends the oldest.
inline constexpr int max_voices = 2048;
inline constexpr int no_voice = -1;

/// What effects have made of a sounding note, relative to how it was struck.
struct Shape {
    double bend = 0;  ///< Semitones.
    int arpeggio = 0; ///< Semitones on top of the bend, which jump rather than slide.
    double gain = 1;  ///< 0-1, on the scale of velocity.
    std::optional<int> pan;

    bool operator==(const Shape&) const = default;
};

/// What a MIDI effect asks of a note's channel.
struct Control {
    enum class Kind : std::uint8_t { none, controller, bend, pressure, key_pressure, program };

    Kind kind = Kind::none;
    int number = 0;
    int value = 0;
};

/// What the sequencer puts out. The comment on each kind names the fields that it fills.
struct Event {
    enum class Kind : std::uint8_t {
        row,           ///< position, ticks
        tempo,         ///< value, in BPM
        global_volume, ///< value, 0-1
        note_on,       ///< voice, track, instrument, key, velocity, program, shape, controls
        note_off,      ///< voice, velocity
        shape,         ///< voice, shape
        control,       ///< voice (or no_voice), instrument, controls
        lane,          ///< lane
        restart,       ///< The song goes round again, with no note sounding.
        end,           ///< The last event, with no note sounding.
    };

    Kind kind = Kind::row;
    Pulses time = 0;
    Position position;
    int ticks = 0;
    double value = 0;
    int voice = no_voice;
    int track = 0;
    const Instrument* instrument = nullptr;
    int key = 0;
    int velocity = 0;
    std::optional<int> program; ///< In place of the instrument's.
    Shape shape;
    std::array<Control, 2> controls{};
    const LaneEvent* lane = nullptr;
};

class EventSink {
public:
    virtual ~EventSink() = default;
    /// The event's pointers are good for as long as its song.
    virtual void handle(const Event& event) = 0;
};

} // namespace midrow
