#pragma once

#include "../rack/patch_player.hpp"
#include "../soundfont/font_player.hpp"
#include "chip_voice.hpp"
#include "driven_voice.hpp"
#include "midrow/synth/voices.hpp"
#include "sample_voice.hpp"

#include <variant>

namespace midrow {

/// A held note of a SoundFont. Its tail is the font's affair.
struct FontVoice {
    FontPlayer* player = nullptr;
    FontPlayer::Note note;
};

struct Voices::Note {
    int owner = no_voice; ///< The sequencer's voice, until its note-off.
    int track = no_track;
    int number = 0;
    const Instrument* instrument = nullptr;
    int key = 0;
    double strength = 0; ///< Velocity, from 0 to 1.
    Shape shape;
    double level = 1;      ///< Of a chip that stands in for General MIDI.
    bool pedalled = false; ///< Its key is up, and a pedal holds it.
    bool sostenuto = false;
    bool stolen = false;
    int driver = no_voice; ///< The sequencer's voice whose drives it follows.
    int pressure = 0;      ///< On its own key.
    using Voice =
        std::variant<std::monostate, ChipVoice, SampleVoice, DrivenVoice, FontVoice, PatchNote>;
    Voice voice;

    [[nodiscard]] int velocity() const noexcept {
        return std::clamp(static_cast<int>(std::lround(strength * 127)), 1, 127);
    }
    [[nodiscard]] bool is_on(int port, int channel) const noexcept {
        return number != 0 && instrument->port == port && instrument->channel == channel;
    }

    /// Calls `act` on a voice that Midrow itself renders.
    template <typename Act>
    void on_own_voice(const Act& act) {
        if (auto* chip = std::get_if<ChipVoice>(&voice)) {
            act(*chip);
        } else if (auto* sample = std::get_if<SampleVoice>(&voice)) {
            act(*sample);
        } else if (auto* driven = std::get_if<DrivenVoice>(&voice)) {
            act(*driven);
        }
    }
    void fade(double seconds) noexcept {
        on_own_voice([seconds](auto& own) { own.fade(seconds); });
        if (const auto* font = std::get_if<FontVoice>(&voice)) {
            font->player->release(font->note);
            forget();
        } else if (const auto* patch = std::get_if<PatchNote>(&voice)) {
            patch->player->fade(patch->ticket, seconds);
        }
        owner = driver = no_voice;
        pedalled = false;
    }
    void forget() noexcept { *this = {.instrument = instrument}; }
};

} // namespace midrow
