#include "midrow/engine/outputs.hpp"

#include "midrow/drivers/alsa.hpp"
#include "midrow/drivers/jack.hpp"
#include "midrow/drivers/raw_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace midrow {
namespace {

static_assert(max_ports <= max_output_ports);

// No path is empty or holds a NUL, so these keys cannot meet a raw output's.
const std::string alsa_key;
const std::string null_key(1, '\0');
const std::string jack_key(2, '\0');

std::unique_ptr<MidiOutput> make_alsa(const std::string& /*key*/) {
    return open_alsa_output();
}
std::unique_ptr<MidiOutput> make_null(const std::string& /*key*/) {
    return std::make_unique<NullOutput>();
}

} // namespace

Outputs::Outputs(std::vector<DriverSpec> specs, DriverSpec::Driver audio) : audio_(audio) {
    using Driver = DriverSpec::Driver;
    specs.resize(std::max<std::size_t>(specs.size(), 1));
    for (const DriverSpec& spec : specs) {
        choices_.push_back(open(spec));
        choices_.back().may_stand_in =
            spec.driver == Driver::automatic ||
            (spec.driver == Driver::null && audio != Driver::automatic && audio != Driver::null);
    }
}

Outputs::Outputs(std::unique_ptr<MidiOutput> only) : choices_{{only.get()}} {
    outputs_.push_back(std::move(only));
}

MidiOutput*
Outputs::shared(const std::string& key,
                const std::function<std::unique_ptr<MidiOutput>(const std::string&)>& make) {
    if (!by_key_.contains(key)) {
        outputs_.push_back(make(key));
        by_key_[key] = outputs_.back().get();
    }
    return by_key_[key];
}

Outputs::Choice Outputs::open(const DriverSpec& spec) {
    using Driver = DriverSpec::Driver;
    switch (spec.driver) {
    case Driver::automatic:
        return open_best();
    case Driver::null:
        return {shared(null_key, make_null)};
    case Driver::raw:
        return {.output = shared(spec.device, open_raw_output), .is_one_line = true};
    case Driver::jack:
        return {shared(jack_key, [&](const std::string&) { return open_jack_output(spec.device); }),
                spec.device};
    case Driver::alsa:
        break;
    }
    if (!spec.device.empty() && match_alsa_port(list_alsa_ports(), spec.device) == nullptr) {
        throw std::runtime_error(
            fmt::format("no MIDI port matches \"{}\"; `midrow ports` lists them", spec.device));
    }
    return {shared(alsa_key, make_alsa), spec.device};
}

Outputs::Choice Outputs::open_best() {
    const bool seeks_gear = audio_ != DriverSpec::Driver::raw;
    std::string lack;
    try {
        const auto ports = list_alsa_ports();
        const auto synth = std::ranges::find_if(ports, [&](const AlsaPort& port) {
            return seeks_gear && port.takes_midi && port.makes_sound;
        });
        Choice choice{shared(alsa_key, make_alsa), {}, synth == ports.end() ? "" : synth->name()};
        remark_ = synth == ports.end() ? "MIDI: alsa, with no synthesizer"
                                       : "MIDI: alsa, to " + synth->name();
        return choice;
    } catch (const std::runtime_error& error) {
        lack = error.what();
    }
    for (const std::string& path : seeks_gear ? list_raw_devices() : std::vector<std::string>()) {
        try {
            Choice choice{.output = shared(path, open_raw_output), .is_one_line = true};
            remark_ = fmt::format("MIDI: raw={}; {}", path, lack);
            return choice;
        } catch (const std::runtime_error& error) {
            lack += fmt::format("; {}", error.what());
        }
    }
    remark_ = "MIDI: null; " + lack;
    return {shared(null_key, make_null)};
}

bool Outputs::wants_stand_in(int number, const Port& port) const noexcept {
    const Choice& choice = choice_for(number);
    return port.device == Port::built_in ||
           (choice.may_stand_in && !choice.output->is_heard(number));
}

std::vector<std::string> Outputs::serve(const std::vector<Port>& ports) {
    std::vector<std::string> news;
    std::uint32_t distinct = 0;
    for (const auto& output : outputs_) {
        std::vector<PortRequest> requests;
        std::set<std::string> devices;
        for (int port = 0; port < std::ssize(ports); ++port) {
            const Choice& choice = choice_for(port);
            const std::string& saved = ports[port].device.empty() ? choice.fallback_device
                                       : ports[port].device == Port::built_in ? std::string()
                                                                              : ports[port].device;
            if (choice.output == output.get()) {
                requests.push_back({port, ports[port].name,
                                    choice.named_device.empty() ? saved : choice.named_device});
                const std::string device = choice.is_one_line ? "line" : requests.back().device;
                distinct |= device.empty() || devices.insert(device).second ? 1U << port : 0;
            }
        }
        std::ranges::move(output->serve(requests), std::back_inserter(news));
    }
    *distinct_ports_ = distinct;
    return news;
}

} // namespace midrow
