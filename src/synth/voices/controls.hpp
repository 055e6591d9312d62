#pragma once

#include "../rack/dials.hpp"
#include "expression.hpp"
#include "midrow/midi/channel_state.hpp"
#include "midrow/synth/kit.hpp"
#include "midrow/synth/sound_event.hpp"

namespace midrow {

/// What each channel and track was last told. It keeps the kit's fonts told too. Real-time safe.
class Controls {
public:
    void use(const Kit& kit) noexcept;

    void send(int port, midi::Message message) noexcept;
    void send_sysex(int port, std::string_view bytes) noexcept;
    void select_patch(const Instrument& instrument, std::optional<int> program) noexcept;
    /// Takes a cell's effects. They hold on its track until the instrument changes.
    void set_track(const SoundEvent& event) noexcept;
    void lift_pedals() noexcept;
    void restore_defaults() noexcept;

    [[nodiscard]] const midi::ChannelState&
    channel_of(const Instrument& instrument) const noexcept {
        return channels_[instrument.port][instrument.channel].state;
    }
    [[nodiscard]] bool is_down(const Instrument& instrument, int pedal) const noexcept {
        return channel_of(instrument).controllers[pedal].value_or(0) >= 64;
    }
    [[nodiscard]] int bend_range(const Instrument& instrument) const noexcept {
        return channel_of(instrument)
            .bend_range.value_or(instrument.is_built_in() ? instrument.bend_range : 2);
    }
    [[nodiscard]] AutomationPositions& positions(int number) noexcept { return positions_[number]; }
    void add_track(int track, int number, const Instrument& instrument,
                   Expression& expression) const noexcept;
    /// A font does this by itself.
    void add_channel(const Instrument& instrument, Expression& expression) const noexcept;

private:
    struct Channel {
        midi::ChannelState state;
        bool touched = false;
    };
    struct Track {
        int instrument = 0;
        int wheel = midi::bend_centre;
        std::optional<int> cutoff;
        std::optional<int> resonance;
    };

    template <typename Act>
    void each_font(int port, const Act& act) const;

    const Kit* kit_ = nullptr;
    std::array<std::array<Channel, midi::channels>, max_ports> channels_{};
    std::array<Track, max_tracks> tracks_{};
    std::array<AutomationPositions, max_instruments + 1> positions_{};
};

} // namespace midrow
