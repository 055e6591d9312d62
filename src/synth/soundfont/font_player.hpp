#pragma once

#include "../voices/expression.hpp"
#include "midrow/midi/channel_state.hpp"
#include "midrow/synth/buses.hpp"

#include <filesystem>

namespace midrow {

struct Rack;

/// A SoundFont on the 16 channels of one port. Unless its samples are read on demand, it is
/// real-time safe.
class FontPlayer {
public:
    struct Note {
        int channel = 0;
        int key = 0;
        unsigned id = 0;
        int layers = 0;
        /// Each layer's own pitch, level, pan, cutoff and resonance, and what was added to them.
        struct Layer {
            void* voice = nullptr;
            std::array<float, 5> own{};
            std::array<float, 5> added{};
        };
        std::array<Layer, 8> layer{};
    };

    /// Throws if the font is no use.
    [[nodiscard]] static std::shared_ptr<FontPlayer> open(const std::filesystem::path& font,
                                                          int rate, bool on_demand);
    virtual ~FontPlayer() = default;

    virtual void send(midi::Message message) noexcept = 0;
    virtual void send_sysex(std::string_view bytes) noexcept = 0;
    /// Puts a channel that was in this state back to its defaults, and lets its notes ring.
    virtual void restore(int channel, const midi::ChannelState& state) noexcept = 0;
    virtual void set_bend_range(int channel, int semitones) noexcept = 0;
    /// With the number of the instrument whose inserts the channel goes through.
    virtual void set_strip(int channel, const Strip& strip, int instrument) noexcept = 0;

    /// Gives nothing if the font has no program for the channel. A note `apart` leaves another on
    /// the same key sounding.
    [[nodiscard]] virtual std::optional<Note> strike(int channel, int key, int velocity,
                                                     bool apart) noexcept = 0;
    /// Ends what a strike would end, such as an open hi-hat, and makes no sound of its own.
    virtual void strike_silently(int channel, int key, int velocity) noexcept = 0;
    virtual void express(Note& note, const Expression& expression) noexcept = 0;
    virtual void release(const Note& note) noexcept = 0;

    virtual void render(Buses& buses, int offset, int frames, double gain,
                        const Rack* rack) noexcept = 0;
    [[nodiscard]] virtual bool is_quiet() const noexcept = 0;

    /// False until it has been told the state of its channels.
    bool informed = false;
};

} // namespace midrow
