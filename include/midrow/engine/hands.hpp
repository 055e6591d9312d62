#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/play/midi_translator.hpp"

namespace midrow {

/// Notes and controllers that are not the song's: previews, MIDI thru and the metronome. They
/// become events like the song's, so that one translator knows what each channel holds. Real-time
/// safe.
class Hands {
public:
    struct Touch {
        midi::Message message; ///< Its channel gives way to the instrument's.
        /// For a key whose release will never be reported.
        std::optional<Instant> length;
    };

    /// True for a key or a pedal that comes up. That goes to wherever it went down, so it needs
    /// no instrument and must never be filtered out.
    [[nodiscard]] static bool lets_go(midi::Message message) noexcept;

    void let_go(midi::Message message, EventSink& sink) noexcept;
    /// For every message but those that let go.
    void play(const Touch& touch, const Instrument& instrument, int number, Instant time,
              EventSink& sink) noexcept;
    void click(bool first_of_bar, Instant time, EventSink& sink) noexcept;
    /// Ends the timed notes that are due, and says when the next one is.
    std::optional<Instant> end_due(Instant time, EventSink& sink) noexcept;
    void end_all(EventSink& sink) noexcept;

private:
    struct Finger {
        std::optional<int> id; ///< The key, or for the metronome a number above the keys.
        Instant start{};
        std::optional<Instant> end;
    };

    struct Channels {
        int port = 0;
        int first = 0;
        int count = 0;

        bool operator==(const Channels&) const = default;
    };

    static void pass_on(midi::Message message, Channels channels, EventSink& sink) noexcept;
    void lift_pedal(int number, EventSink& sink) noexcept;
    void press(int id, const Touch& touch, const Instrument& instrument, int number, Instant time,
               EventSink& sink) noexcept;
    void lift(Finger& finger, int velocity, EventSink& sink) noexcept;
    [[nodiscard]] int voice_of(const Finger& finger) const noexcept {
        return max_voices + static_cast<int>(&finger - fingers_.data());
    }

    std::array<Finger, MidiTranslator::hand_voices> fingers_{};
    std::array<Channels, midi::cc::hold_2 - midi::cc::sustain + 1> pedals_{};
    Instrument metronome_{.channel = midi::drum_channel};
};

} // namespace midrow
