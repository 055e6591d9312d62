#ifdef MIDROW_HAS_JACK
#include "client.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>

namespace midrow {
namespace {

using Listener = JackClient::Listener;

/// JACK ends its threads by cancelling them, which inside a noexcept function ends the program.
template <typename... Arguments>
int tell(void* listener, void (Listener::*function)(Arguments...) noexcept,
         Arguments... arguments) {
    int before = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
    (static_cast<Listener*>(listener)->*function)(arguments...);
    pthread_setcancelstate(before, nullptr);
    return 0;
}

} // namespace

void* Jack::find(const char* name) {
    void* library = dlopen("libjack.so.0", RTLD_NOW | RTLD_LOCAL);
    void* function = library == nullptr ? nullptr : dlsym(library, name);
    if (function == nullptr) {
        throw std::runtime_error("JACK is not installed (the package libjack-jackd2-0)");
    }
    return function;
}

Jack::Jack() {
    // It would print over the editor.
    set_error_function([](const char* /*message*/) {});
    set_info_function([](const char* /*message*/) {});
}

const Jack& Jack::get() {
    static const Jack jack;
    return jack;
}

JackClient::JackClient(const char* name) {
    jack_status_t status{};
    handle_.reset(jack.client_open(name, JackNoStartServer, &status));
    if (!handle_) {
        throw std::runtime_error((status & JackServerFailed) != 0
                                     ? "no JACK server is running"
                                     : "the JACK server refused Midrow");
    }
}

void JackClient::activate(Listener& listener) {
    jack.set_process_callback(
        get(),
        [](jack_nframes_t frames, void* data) {
            return tell(data, &Listener::process, static_cast<int>(frames));
        },
        &listener);
    jack.set_xrun_callback(
        get(), [](void* data) { return tell(data, &Listener::overran); }, &listener);
    jack.set_port_registration_callback(
        get(), [](jack_port_id_t, int, void* data) { tell(data, &Listener::ports_changed); },
        &listener);
    jack.set_graph_order_callback(
        get(), [](void* data) { return tell(data, &Listener::connections_changed); }, &listener);
    jack.set_latency_callback(
        get(),
        [](jack_latency_callback_mode_t, void* data) { tell(data, &Listener::latency_changed); },
        &listener);
    jack.on_shutdown(
        get(), [](void* data) { tell(data, &Listener::server_gone); }, &listener);
    if (jack.activate(get()) != 0) {
        throw std::runtime_error("the JACK server would not start Midrow's client");
    }
}

Instant JackClient::advance(int frames) noexcept {
    if (const std::pair pace(frames, rate()); std::exchange(frames_and_rate_, pace) != pace) {
        timeline_ = Timeline(pace.second);
    }
    return timeline_.advance(frames, cycle_start());
}

jack_port_t* JackClient::make_port(const std::string& name, const char* type,
                                   unsigned long flags) const {
    jack_port_t* port = jack.port_register(get(), name.c_str(), type, flags, 0);
    if (port == nullptr) {
        throw std::runtime_error("the JACK server has no room for the port " + name);
    }
    return port;
}

std::vector<std::string> JackClient::ports(const char* type, unsigned long flags,
                                           const std::string& part) const {
    const std::unique_ptr<const char*, decltype(&jack_free)> list(
        jack.get_ports(get(), nullptr, type, flags), jack.free);
    std::vector<std::string> names;
    for (const char** name = list.get(); name != nullptr && *name != nullptr; ++name) {
        if (std::string_view(*name).find(part) != std::string_view::npos) {
            names.insert(*name == part ? names.begin() : names.end(), *name);
        }
    }
    return names;
}

bool JackClient::connect(const std::string& from, const std::string& to) const {
    const int result = jack.connect(get(), from.c_str(), to.c_str());
    return result == 0 || result == EEXIST;
}

void refuse_jack_port(const std::string& name) {
    throw std::runtime_error(
        fmt::format("no JACK port matches \"{}\"; `midrow ports` lists them", name));
}

bool JackPeer::connect(const JackClient& client, jack_port_t* own, const std::string& part) {
    const bool sends = (client.jack.port_flags(own) & JackPortIsOutput) != 0;
    const auto names =
        client.ports(JACK_DEFAULT_MIDI_TYPE, sends ? JackPortIsInput : JackPortIsOutput, part);
    const std::string ours = client.jack.port_name(own);
    if (names.empty() ||
        !(sends ? client.connect(ours, names.front()) : client.connect(names.front(), ours))) {
        return false;
    }
    name_ = names.front();
    // Before the look, so that no news of the connection is missed.
    awaited_ = true;
    awaited_ = client.jack.port_connected_to(own, name_.c_str()) == 0;
    return true;
}

bool JackPeer::is_lost(const JackClient& client, jack_port_t* own) {
    if (name_.empty() || client.jack.port_connected_to(own, name_.c_str()) != 0) {
        awaited_ = false;
        return false;
    }
    return !awaited_ || std::ranges::count(client.ports(nullptr, 0, name_), name_) == 0;
}

std::string JackPeer::forget() noexcept {
    awaited_ = false;
    return std::exchange(name_, {});
}

bool JackQueue::put(Instant time, std::string_view bytes, std::size_t spare) noexcept {
    const Heading heading{time, static_cast<std::uint32_t>(bytes.size())};
    // The ring holds one byte less than its size.
    if (used_ + sizeof heading + bytes.size() + spare >= capacity) {
        return false;
    }
    jack_.ringbuffer_write(ring_.get(), reinterpret_cast<const char*>(&heading), sizeof heading);
    jack_.ringbuffer_write(ring_.get(), bytes.data(), bytes.size());
    used_ += sizeof heading + bytes.size();
    return true;
}

std::optional<JackQueue::Heading> JackQueue::next() const noexcept {
    if (used_ == 0) {
        return std::nullopt;
    }
    Heading heading;
    jack_.ringbuffer_peek(ring_.get(), reinterpret_cast<char*>(&heading), sizeof heading);
    return heading;
}

void JackQueue::take(const Heading& heading, char* bytes) noexcept {
    jack_.ringbuffer_read_advance(ring_.get(),
                                  sizeof heading + (bytes == nullptr ? heading.size : 0));
    if (bytes != nullptr) {
        jack_.ringbuffer_read(ring_.get(), bytes, heading.size);
    }
    used_ -= sizeof heading + heading.size;
}

std::vector<JackPort> list_jack_ports() {
    const JackClient client("midrow-list");
    std::vector<JackPort> found;
    for (const bool is_midi : {false, true}) {
        for (const bool takes : {true, false}) {
            for (std::string& name :
                 client.ports(is_midi ? JACK_DEFAULT_MIDI_TYPE : JACK_DEFAULT_AUDIO_TYPE,
                              takes ? JackPortIsInput : JackPortIsOutput)) {
                found.push_back({std::move(name), is_midi, takes});
            }
        }
    }
    return found;
}

} // namespace midrow

#else
#include "midrow/drivers/jack.hpp"

#include <stdexcept>

namespace midrow {
namespace {

[[noreturn]] void refuse() {
    throw std::runtime_error("this Midrow was built without JACK (libjack-jackd2-dev)");
}

} // namespace

std::vector<JackPort> list_jack_ports() {
    refuse();
}
std::unique_ptr<AudioOutput> open_jack_audio(const AudioRequest& /*request*/) {
    refuse();
}
std::unique_ptr<MidiOutput> open_jack_output(const std::string& /*device*/) {
    refuse();
}
std::unique_ptr<MidiInput> open_jack_input(const std::string& /*device*/) {
    refuse();
}

} // namespace midrow

#endif
