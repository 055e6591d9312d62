#pragma once

#include "midrow/drivers/midi_input.hpp"
#include "midrow/drivers/midi_output.hpp"

#include <memory>

/// The ALSA sequencer. The functions throw, with the reason, if the machine has none.
namespace midrow {

struct AlsaPort {
    int client = 0;
    int port = 0;
    std::string client_name;
    std::string port_name;
    bool takes_midi = false;
    bool gives_midi = false;
    bool makes_sound = false; ///< Hardware or a synthesizer, not a loop or a monitor.

    [[nodiscard]] std::string address() const;
    /// Stays the same when the device returns under another number.
    [[nodiscard]] std::string name() const { return client_name + ':' + port_name; }
};

[[nodiscard]] std::vector<AlsaPort> list_alsa_ports();

enum class Direction : std::uint8_t { to_device, from_device };

/// The best match for "128:0", "CLIENT:PORT" by name or number, a
/// whole name, or a part of one in any case.
[[nodiscard]] const AlsaPort* match_alsa_port(const std::vector<AlsaPort>& ports,
                                              std::string_view wanted,
                                              Direction direction = Direction::to_device);

/// A client with a port for each of the song's, which stamps events on a kernel queue.
[[nodiscard]] std::unique_ptr<MidiOutput> open_alsa_output();
/// A client with one port, connected from `device` unless that is empty.
[[nodiscard]] std::unique_ptr<MidiInput> open_alsa_input(const std::string& device);

} // namespace midrow
