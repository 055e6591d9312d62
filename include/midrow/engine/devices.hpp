#pragma once

#include "midrow/drivers/alsa.hpp"
#include "midrow/drivers/jack.hpp"
#include "midrow/engine/driver_spec.hpp"

namespace midrow {

/// What this machine has to send MIDI to and take it from.
struct Devices {
    std::vector<AlsaPort> alsa_ports;
    std::string alsa_lack; ///< Why there is no sequencer, if there is none.
    std::vector<std::string> raw_paths;
};

[[nodiscard]] Devices find_devices();

/// Where sound can go. Looking is slower than for MIDI, and wakes a sound server.
struct SoundDevices {
    std::vector<AudioDevice> alsa;
    std::vector<JackPort> jack_ports;
    std::string jack_lack;
};

[[nodiscard]] SoundDevices find_sound_devices();

struct PanicReport {
    std::vector<std::string> news;
    std::vector<std::string> reached;
    std::vector<std::string> missed;
};

/// Silences every channel and key of the outputs, at a pace that a cable can carry. `auto` means
/// every device there is.
[[nodiscard]] PanicReport send_panic(const std::vector<DriverSpec>& specs);

} // namespace midrow
