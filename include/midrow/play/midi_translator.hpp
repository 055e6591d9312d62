#pragma once

#include "midrow/midi/channel_state.hpp"
#include "midrow/play/event.hpp"

namespace midrow {

class MidiSink {
public:
    virtual ~MidiSink() = default;
    virtual void send(int port, midi::Message message) = 0;
    /// SysEx, a piece of one, or whatever else a lane holds as bytes.
    virtual void send_bytes(int port, std::string_view bytes) = 0;
};

/// The one place where events become MIDI. It knows what each channel was last told, and sends
/// programs, bend and controllers only on change. Real-time safe.
class MidiTranslator {
public:
    /// Voices above the sequencer's, for notes that are played by hand.
    static constexpr int hand_voices = 32;

    /// A file gets every instrument. Gear gets only those that have no built-in voice.
    enum class Audience : std::uint8_t { file, gear };

    explicit MidiTranslator(Audience audience = Audience::file) noexcept : audience_(audience) {}

    void translate(const Event& event, MidiSink& sink);

    /// Lifts the pedals and centres the wheels, for a stop. Volumes stay, so tails do not jump.
    void rest(MidiSink& sink);
    /// Puts every controller that was moved back to its default, for a fresh start.
    void restore_defaults(MidiSink& sink);
    /// After `rest`, undoes the fades that effects made, so that the gear is not left mute.
    void restore_expression(MidiSink& sink);
    /// Tells a port all that it was told before, for a device that has come back.
    void resend(int port, MidiSink& sink) const;
    /// Sends what differs in another's channels, with its global volume scaled by `gain`.
    void move_to(const MidiTranslator& other, double gain, MidiSink& sink);
    /// Calls `visit` with the port and the message of each pedal that the song has down.
    template <typename Visit>
    void each_held_pedal(const Visit& visit) const {
        for (int port = 0; port < max_ports; ++port) {
            for (int channel = 0; channel < midi::channels; ++channel) {
                for (const int pedal : {midi::cc::sustain, midi::cc::sostenuto, midi::cc::hold_2}) {
                    if (const auto value = channels_[port][channel].state.controllers[pedal];
                        value > 0) {
                        visit(port, midi::control(channel, pedal, *value));
                    }
                }
            }
        }
    }

private:
    struct Channel {
        midi::ChannelState state;
        int wheel = midi::bend_centre; ///< From lanes and Wxx. Pitch effects are added to it.
        int expression = 127;          ///< From lanes and Zxx. Volume effects scale it.
        int effect_bend = 0;
        double effect_gain = 1;
        bool played = false;
        int notes = 0;
        std::int64_t last_use = 0;
    };
    struct Address {
        int port = 0;
        int channel = 0;
    };
    struct Voice {
        Address address;
        int strikes = 0;
        int root = 0; ///< The key that the shape is relative to.
        int key = 0;  ///< The key that is down.
        int velocity = 0;
        int bend_range = 0;
        double finetune = 0;
    };

    [[nodiscard]] Channel& at(Address address) noexcept {
        return channels_[address.port][address.channel];
    }
    template <typename Visit>
    void each_channel(const Visit& visit);
    void send(Address address, midi::Message message, MidiSink& sink);
    void send_control(Address address, int number, int value, MidiSink& sink);

    [[nodiscard]] bool leaves_out(const Instrument& instrument) const noexcept {
        return audience_ == Audience::gear && instrument.is_built_in();
    }
    void start_note(const Event& event, MidiSink& sink);
    void end_note(Voice& voice, int velocity, MidiSink& sink);
    [[nodiscard]] Address choose_channel(const Instrument& instrument) noexcept;
    void select_patch(Address address, const midi::Patch& patch, MidiSink& sink);
    void shape_note(Voice& voice, const Shape& shape, MidiSink& sink);
    void announce_bend_range(Address address, int range, MidiSink& sink);
    void send_bend_and_expression(Address address, MidiSink& sink);
    void play_controls(const Event& event, MidiSink& sink);
    void play_control(Address address, const Control& control, const Instrument& instrument,
                      MidiSink& sink);
    void press_key(const Event& event, MidiSink& sink);
    void play_lane(const LaneEvent& event, MidiSink& sink);
    void pass_on(Address address, midi::Message message, MidiSink& sink);

    Audience audience_;
    std::array<std::array<Channel, midi::channels>, max_ports> channels_{};
    std::array<Voice, max_voices + hand_voices> voices_{};
    double global_volume_ = 1;
    std::int64_t uses_ = 0;
};

} // namespace midrow
