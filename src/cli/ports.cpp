#include "midrow/cli/subcommands.hpp"
#include "midrow/engine/devices.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow::cli {

void ports() {
    const Devices devices = find_devices();
    fmt::print("alsa   {}\n",
               devices.alsa_lack.empty() ? "the kernel's sequencer" : devices.alsa_lack);
    for (const AlsaPort& port : devices.alsa_ports) {
        fmt::print("  {:<8}{:<4}{:<3} {}\n", port.address(), port.takes_midi ? "out" : "",
                   port.gives_midi ? "in" : "", printable(port.name()));
    }
    fmt::print("raw    a device node, a serial line, a FIFO, or - for standard output\n");
    for (const std::string& path : devices.raw_paths) {
        fmt::print("  {}\n", printable(path));
    }
    fmt::print("null   plays in time and sends nothing\n");
}

void panic(const std::vector<DriverSpec>& outputs) {
    for (const std::string& line : send_panic(outputs)) {
        say(line);
    }
}

} // namespace midrow::cli
