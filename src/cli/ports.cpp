#include "midrow/cli/subcommands.hpp"
#include "midrow/engine/devices.hpp"
#include "midrow/song/text.hpp"
#include "midrow/synth/fonts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <csignal>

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
    const SoundDevices sound = find_sound_devices();
    fmt::print("jack   {}\n", sound.jack_lack.empty() ? "MIDI and audio" : sound.jack_lack);
    for (const JackPort& port : sound.jack_ports) {
        fmt::print("  {:<8}{:<7} {}\n", port.is_midi ? "MIDI" : "audio",
                   port.takes ? "out" : "    in", printable(port.name));
    }
    fmt::print("\nALSA devices for --audio alsa=DEVICE{}\n", sound.alsa.empty() ? ": none" : "");
    for (const AudioDevice& device : sound.alsa) {
        fmt::print("  {:<32} {}\n", printable(device.name), printable(device.description));
    }
    const auto fonts = installed_fonts();
    fmt::print("\nSoundFonts{}\n",
               fonts.empty() ? ": none" : ", of which the first plays General MIDI");
    for (const auto& font : fonts) {
        fmt::print("  {}\n", printable(font.string()));
    }
}

void panic(const std::vector<DriverSpec>& outputs) {
    // A reader that leaves is reported by name.
    (void)std::signal(SIGPIPE, SIG_IGN);
    const PanicReport report = send_panic(outputs);
    std::ranges::for_each(report.news, say);
    for (const std::string& output : report.reached) {
        say("sent to " + output);
    }
    if (!report.missed.empty()) {
        throw std::runtime_error(fmt::format("could not reach {}", fmt::join(report.missed, ", ")));
    }
}

} // namespace midrow::cli
