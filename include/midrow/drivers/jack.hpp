#pragma once

#include "midrow/drivers/audio_output.hpp"
#include "midrow/drivers/midi_input.hpp"
#include "midrow/drivers/midi_output.hpp"

/// Clients of a JACK server that is already running. They throw, with the reason, if none is.
namespace midrow {

struct JackPort {
    std::string name;
    bool is_midi = false;
    bool takes = false;
};

[[nodiscard]] std::vector<JackPort> list_jack_ports();

/// At the server's rate, and resampled if that changes. Connects to the ports whose names hold
/// `device`, or to the speakers.
[[nodiscard]] std::unique_ptr<AudioOutput> open_jack_audio(const AudioRequest& request);
/// A port for each of the song's. `device` is only checked: it must match a port, or be empty.
[[nodiscard]] std::unique_ptr<MidiOutput> open_jack_output(const std::string& device);
[[nodiscard]] std::unique_ptr<MidiInput> open_jack_input(const std::string& device);

} // namespace midrow
