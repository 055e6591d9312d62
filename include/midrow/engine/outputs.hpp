#pragma once

#include "midrow/drivers/midi_output.hpp"
#include "midrow/engine/driver_spec.hpp"
#include "midrow/song/song.hpp"

#include <map>

namespace midrow {

/// The open MIDI outputs. They serve the song's ports in order, and the last serves the rest.
class Outputs {
public:
    /// Throws if a driver that was named fails. No specs means `auto`.
    explicit Outputs(std::vector<DriverSpec> specs);
    explicit Outputs(std::unique_ptr<MidiOutput> only);

    /// These two are real-time safe, and their results never change.
    [[nodiscard]] MidiOutput& for_port(int port) const noexcept { return *choice_for(port).output; }
    [[nodiscard]] const std::vector<std::unique_ptr<MidiOutput>>& all() const noexcept {
        return outputs_;
    }

    /// Makes and connects the ports, and returns what the user should be told.
    std::vector<std::string> serve(const std::vector<Port>& ports);
    /// What `auto` chose and why, if it was used.
    [[nodiscard]] const std::string& remark() const noexcept { return remark_; }
    /// True if `auto` found nothing that makes sound.
    [[nodiscard]] bool found_nothing() const noexcept { return found_nothing_; }

private:
    struct Choice {
        MidiOutput* output = nullptr;
        std::string named_device;    ///< Comes before the song's choice.
        std::string fallback_device; ///< Comes after it.
    };

    [[nodiscard]] const Choice& choice_for(std::size_t port) const noexcept {
        return choices_[std::min(port, choices_.size() - 1)];
    }
    Choice open(const DriverSpec& spec);
    Choice open_best();
    MidiOutput* shared(const std::string& key,
                       std::unique_ptr<MidiOutput> (*make)(const std::string&));

    std::vector<std::unique_ptr<MidiOutput>> outputs_;
    std::map<std::string, MidiOutput*> by_key_;
    std::vector<Choice> choices_;
    std::string remark_;
    bool found_nothing_ = false;
};

} // namespace midrow
