#pragma once

#include "midrow/play/prelude_log.hpp"

namespace midrow {

/// An event for the built-in voices. It points into no song, so it can wait in a queue.
struct SoundEvent {
    enum class Kind : std::uint8_t {
        note_on,       ///< voice, track, instrument, key, value, program, shape, controls
        note_off,      ///< voice, ending
        shape,         ///< voice, shape
        control,       ///< voice, track, instrument, controls: those that belong to a track
        message,       ///< port, message
        sysex,         ///< port, sysex
        tempo,         ///< value
        global_volume, ///< value
        driven_gain,   ///< value: a conductor's, for the notes that `global_volume` leaves alone
        restart,       ///< Controllers go back to their defaults.
        end,           ///< Whatever would sound for ever fades.
        stop,          ///< Everything fades.
        panic,         ///< Everything is cut, echoes too.
        drive,         ///< voice, track, instrument, drive
        automation,    ///< instrument (0 for the master), key (the number of Jxx), value (0-127)
    };

    Kind kind = Kind::stop;
    Ending ending = Ending::released;
    int voice = no_voice;
    int track = no_track;
    int instrument = 0; ///< 0 is the metronome.
    int key = 0;
    double value = 0;
    std::optional<int> program;
    Shape shape;
    std::array<Control, 2> controls{};
    int port = 0;
    midi::Message message;
    /// From F0 to F7. Resets and part settings fit; dumps are for gear.
    std::array<char, 15> sysex{};
    std::uint8_t sysex_size = 0;
    Drive drive;

    [[nodiscard]] bool is_ending() const noexcept {
        return kind == Kind::restart || kind == Kind::end || kind == Kind::stop ||
               kind == Kind::panic;
    }
};

class SoundSink {
public:
    virtual ~SoundSink() = default;
    virtual void play(const SoundEvent& event) = 0;
};

/// Gives the sink what one of the sequencer's events means to the voices. Real-time safe.
void translate_to_sound(const Event& event, SoundSink& sink);

/// Only the part of that which counts whatever plays the event's note.
void translate_automation(const Event& event, SoundSink& sink);

/// Follows a song up to some row, and keeps the settings that the voices need there.
class SoundPrelude final : public EventSink, private SoundSink {
public:
    void handle(const Event& event) override { translate_to_sound(event, *this); }
    [[nodiscard]] std::vector<SoundEvent> take() const;

private:
    void play(const SoundEvent& event) override;

    PreludeLog log_;
    /// By kind, track and controller.
    std::map<std::tuple<SoundEvent::Kind, int, int>, SoundEvent> settings_;
};

} // namespace midrow
