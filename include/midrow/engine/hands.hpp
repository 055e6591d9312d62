#pragma once

#include "midrow/engine/router.hpp"

namespace midrow {

/// Notes and controllers that are not the song's: previews, MIDI thru and the metronome. They go
/// through the song's translator, so that it knows what each channel holds. Real-time safe.
class Hands {
public:
    struct Touch {
        midi::Message message; ///< Its channel gives way to the instrument's.
        /// For a key whose release will never be reported.
        std::optional<Instant> length;
    };

    void play(const Touch& touch, const Instrument& instrument, Instant time,
              MidiTranslator& translator, Router& router) noexcept;
    void click(bool first_of_bar, Instant time, MidiTranslator& translator,
               Router& router) noexcept;
    /// Ends the timed notes that are due, and says when the next one is.
    std::optional<Instant> end_due(Instant time, MidiTranslator& translator,
                                   Router& router) noexcept;
    void end_all(MidiTranslator& translator, Router& router) noexcept;

private:
    struct Finger {
        std::optional<int> id; ///< The key, or for the metronome a number above the keys.
        Instant start{};
        std::optional<Instant> end;
    };

    void press(int id, const Touch& touch, const Instrument& instrument, Instant time,
               MidiTranslator& translator, Router& router) noexcept;
    void lift(Finger& finger, int velocity, MidiTranslator& translator, Router& router) noexcept;
    [[nodiscard]] int voice_of(const Finger& finger) const noexcept {
        return max_voices + static_cast<int>(&finger - fingers_.data());
    }

    std::array<Finger, MidiTranslator::hand_voices> fingers_{};
    Instrument metronome_{.channel = midi::drum_channel};
};

} // namespace midrow
