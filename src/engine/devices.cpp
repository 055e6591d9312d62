#include "midrow/engine/devices.hpp"

#include "midrow/drivers/raw_output.hpp"
#include "midrow/engine/router.hpp"

#include <algorithm>
#include <thread>

namespace midrow {
namespace {

using namespace std::chrono_literals;
using Driver = DriverSpec::Driver;

std::vector<DriverSpec> spell_out(const std::vector<DriverSpec>& specs) {
    std::vector<DriverSpec> named;
    std::ranges::copy_if(specs, std::back_inserter(named),
                         [](const DriverSpec& spec) { return spec.driver != Driver::automatic; });
    if (!specs.empty() && named.size() == specs.size()) {
        return named;
    }
    const Devices devices = find_devices();
    for (const AlsaPort& port : devices.alsa_ports) {
        if (port.takes_midi) {
            named.push_back({Driver::alsa, port.address()});
        }
    }
    for (const std::string& path :
         devices.alsa_lack.empty() ? std::vector<std::string>{} : devices.raw_paths) {
        named.push_back({Driver::raw, path});
    }
    if (named.empty()) {
        throw std::runtime_error(
            "there is no MIDI output to silence: " +
            (devices.alsa_lack.empty() ? "ALSA has no ports" : devices.alsa_lack));
    }
    named.resize(std::min<std::size_t>(named.size(), max_ports));
    return named;
}

void flush_until(Router& router, Instant end) {
    for (auto next = router.flush(now()); now() < end; next = router.flush(now())) {
        std::this_thread::sleep_for(*earliest(next, end) - now());
    }
}

void wait_for_devices(const Outputs& outputs) {
    const Instant limit = now() + 2s;
    for (const auto& output : outputs.all()) {
        for (output->maintain(); output->polls(); output->maintain()) {
            if (now() > limit) {
                throw std::runtime_error("nothing is reading " + output->describe(0));
            }
            std::this_thread::sleep_for(10ms);
        }
    }
}

} // namespace

Devices find_devices() {
    Devices devices{.raw_paths = list_raw_devices()};
    try {
        devices.alsa_ports = list_alsa_ports();
    } catch (const std::runtime_error& error) {
        devices.alsa_lack = error.what();
    }
    return devices;
}

SoundDevices find_sound_devices() {
    SoundDevices devices{list_alsa_audio()};
    try {
        devices.jack_ports = list_jack_ports();
    } catch (const std::runtime_error& error) {
        devices.jack_lack = error.what();
    }
    return devices;
}

PanicReport send_panic(const std::vector<DriverSpec>& specs) {
    const std::vector<DriverSpec> named = spell_out(specs);
    const int ports = std::min(static_cast<int>(named.size()), max_ports);
    Outputs outputs(named);
    PanicReport report{.news = outputs.serve(std::vector<Port>(ports, {.name = "Panic"}))};
    wait_for_devices(outputs);
    const auto router = std::make_unique<Router>(outputs);
    router->set_time(now());
    router->silence_channels(ports);
    // Half a cable's time for each channel's keys; the kernel's buffer holds the difference.
    for (int channel = 0; channel < midi::channels; ++channel) {
        for (int port = 0; port < ports; ++port) {
            for (int key = 0; key < midi::keys; ++key) {
                outputs.for_port(port).send(port, midi::note_off(channel, key), now());
            }
        }
        flush_until(*router, now() + 45ms);
    }
    while (!router->drained()) {
        flush_until(*router, now() + 10ms);
    }
    for (int port = 0; port < ports; ++port) {
        const MidiOutput& output = outputs.for_port(port);
        const bool missed = output.stalled() || output.is_away(port);
        (missed ? report.missed : report.reached).push_back(output.describe(port));
    }
    return report;
}

} // namespace midrow
