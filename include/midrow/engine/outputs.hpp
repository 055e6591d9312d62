#pragma once

#include "midrow/drivers/midi_output.hpp"
#include "midrow/engine/driver_spec.hpp"
#include "midrow/song/song.hpp"

#include <atomic>
#include <functional>
#include <map>

namespace midrow {

/// The open MIDI outputs. They serve the song's ports in order, and the last serves the rest.
class Outputs {
public:
    /// Throws if a driver that was named fails. No specs means `auto`. `audio` is where the
    /// built-in voices go: whoever asks for a raw stream wants the whole song in it, so `auto` then
    /// looks for no synthesizer.
    explicit Outputs(std::vector<DriverSpec> specs,
                     DriverSpec::Driver audio = DriverSpec::Driver::null);
    explicit Outputs(std::unique_ptr<MidiOutput> only);

    /// These two are real-time safe, and their results never change.
    [[nodiscard]] MidiOutput& for_port(int port) const noexcept { return *choice_for(port).output; }
    [[nodiscard]] const std::vector<std::unique_ptr<MidiOutput>>& all() const noexcept {
        return outputs_;
    }
    /// A bit for the first port that leads to each device. Real-time safe.
    [[nodiscard]] std::uint32_t distinct_ports() const noexcept { return *distinct_ports_; }

    /// Makes and connects the ports, and returns what the user should be told.
    std::vector<std::string> serve(const std::vector<Port>& ports);
    /// True if the built-in voices should play the port's MIDI instruments: the song asks for them,
    /// `auto` has found no gear, or there is audio by name and MIDI is null.
    [[nodiscard]] bool wants_stand_in(int number, const Port& port) const noexcept;
    /// What `auto` chose and why, if it was used.
    [[nodiscard]] const std::string& remark() const noexcept { return remark_; }

private:
    struct Choice {
        MidiOutput* output = nullptr;
        std::string named_device;    ///< Comes before the song's choice.
        std::string fallback_device; ///< Comes after it.
        bool may_stand_in = false;
        bool is_one_line = false; ///< All its ports go down the same cable.
    };

    [[nodiscard]] const Choice& choice_for(std::size_t port) const noexcept {
        return choices_[std::min(port, choices_.size() - 1)];
    }
    Choice open(const DriverSpec& spec);
    Choice open_best();
    MidiOutput* shared(const std::string& key,
                       const std::function<std::unique_ptr<MidiOutput>(const std::string&)>& make);

    std::vector<std::unique_ptr<MidiOutput>> outputs_;
    std::map<std::string, MidiOutput*> by_key_;
    std::vector<Choice> choices_;
    std::unique_ptr<std::atomic<std::uint32_t>> distinct_ports_ =
        std::make_unique<std::atomic<std::uint32_t>>(1);
    std::string remark_;
    DriverSpec::Driver audio_ = DriverSpec::Driver::null;
};

} // namespace midrow
