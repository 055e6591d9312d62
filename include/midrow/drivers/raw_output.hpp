#pragma once

#include "midrow/drivers/midi_output.hpp"

#include <memory>

namespace midrow {

/// MIDI bytes, with running status, to a device node, a serial line, a FIFO or "-" for standard
/// output. A FIFO with no reader yet counts as a device that is away. Throws if the path is no use.
[[nodiscard]] std::unique_ptr<MidiOutput> open_raw_output(const std::string& path);

[[nodiscard]] std::vector<std::string> list_raw_devices();

} // namespace midrow
