#include "alsa_client.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace midrow {
namespace {

// NOLINTNEXTLINE(cert-dcl50-cpp): the library's type is variadic
void ignore_error(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                  const char* /*format*/, ...) {}

std::string trimmed(std::string name) {
    return name.erase(name.find_last_not_of(' ') + 1);
}

std::string folded(std::string_view text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), [](unsigned char letter) {
        return letter < 0x80 ? std::tolower(letter) : letter;
    });
    return result;
}

AlsaPort describe_port(snd_seq_client_info_t* client, const snd_seq_port_info_t* port) {
    const unsigned capabilities = snd_seq_port_info_get_capability(port);
    const auto can = [capabilities](unsigned wanted) {
        return (capabilities & wanted) == wanted &&
               (capabilities & SND_SEQ_PORT_CAP_NO_EXPORT) == 0;
    };
    constexpr unsigned sounding = SND_SEQ_PORT_TYPE_HARDWARE | SND_SEQ_PORT_TYPE_SYNTHESIZER |
                                  SND_SEQ_PORT_TYPE_SYNTH | SND_SEQ_PORT_TYPE_MIDI_GM;
    AlsaPort found{snd_seq_port_info_get_client(port),
                   snd_seq_port_info_get_port(port),
                   trimmed(snd_seq_client_info_get_name(client)),
                   trimmed(snd_seq_port_info_get_name(port)),
                   can(SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE),
                   can(SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ),
                   (snd_seq_port_info_get_type(port) & sounding) != 0};
    // TiMidity does not say that it is a synthesizer.
    found.makes_sound = found.makes_sound || found.client_name == "TiMidity";
    return found;
}

/// FluidSynth has its process number in its name, as in "FLUID Synth (714)", and a new one each
/// time that it starts.
std::string without_process_numbers(std::string name) {
    for (auto open = name.find('('); open != std::string::npos; open = name.find('(', open + 1)) {
        const auto close = name.find_first_not_of("0123456789:", open + 1);
        if (close != std::string::npos && name[close] == ')') {
            name.erase(open + 1, close - open - 1);
        }
    }
    return name;
}

/// Higher is better; 0 is no match.
int match_quality(const AlsaPort& port, const std::string& wanted) {
    const std::string client = folded(port.client_name);
    const std::string number = ':' + std::to_string(port.port);
    if (wanted == port.address() || wanted == folded(port.name()) || wanted == client + number) {
        return 3;
    }
    if (wanted == client || wanted == folded(port.port_name) ||
        wanted == std::to_string(port.client)) {
        return 2;
    }
    const bool is_address = wanted.find_first_not_of("0123456789:") == std::string::npos;
    const bool in_client =
        wanted.ends_with(number) &&
        client.find(wanted.substr(0, wanted.size() - number.size())) != std::string::npos;
    const std::string name = folded(port.name());
    const bool resembles = in_client || name.find(wanted) != std::string::npos ||
                           without_process_numbers(name) == without_process_numbers(wanted);
    return !is_address && resembles ? 1 : 0;
}

} // namespace

int check_alsa(int result, std::string_view what) {
    if (result < 0) {
        throw std::runtime_error(fmt::format("cannot {}: {}", what, snd_strerror(result)));
    }
    return result;
}

AlsaClient::AlsaClient(const char* name) {
    silence_alsa_errors();
    snd_seq_t* opened = nullptr;
    const int result = snd_seq_open(&opened, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK);
    if (result == -ENOENT || result == -ENODEV || result == -EACCES) {
        throw std::runtime_error(result == -EACCES
                                     ? "no ALSA sequencer for this user (join the audio group)"
                                     : "no ALSA sequencer on this machine (try modprobe snd-seq)");
    }
    check_alsa(result, "open the ALSA sequencer");
    handle_.reset(opened);
    check_alsa(snd_seq_set_client_name(get(), name), "name the ALSA client");
}

std::vector<AlsaPort> AlsaClient::ports() const {
    snd_seq_client_info_t* client = nullptr;
    snd_seq_port_info_t* port = nullptr;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_info_alloca(&port);
    std::vector<AlsaPort> found;
    snd_seq_client_info_set_client(client, SND_SEQ_CLIENT_SYSTEM);
    while (snd_seq_query_next_client(get(), client) >= 0) {
        snd_seq_port_info_set_client(port, snd_seq_client_info_get_client(client));
        snd_seq_port_info_set_port(port, -1);
        while (snd_seq_client_info_get_client(client) != id() &&
               snd_seq_query_next_port(get(), port) >= 0) {
            found.push_back(describe_port(client, port));
        }
    }
    std::erase_if(found, [](const AlsaPort& one) { return !one.takes_midi && !one.gives_midi; });
    return found;
}

void AlsaClient::make_port(int number, const std::string& name, unsigned capabilities) const {
    snd_seq_port_info_t* info = nullptr;
    snd_seq_port_info_alloca(&info);
    const bool exists = snd_seq_get_port_info(get(), number, info) >= 0;
    snd_seq_port_info_set_port(info, number);
    snd_seq_port_info_set_port_specified(info, 1);
    snd_seq_port_info_set_name(info, name.c_str());
    snd_seq_port_info_set_capability(info, capabilities);
    snd_seq_port_info_set_type(info,
                               SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
    snd_seq_port_info_set_midi_channels(info, midi::channels);
    check_alsa(exists ? snd_seq_set_port_info(get(), number, info)
                      : snd_seq_create_port(get(), info),
               "make an ALSA port");
}

void AlsaClient::watch_announcements() const {
    // Past the song's ports, so that those are numbered from 0.
    constexpr int port = 100;
    make_port(port, "Announcements", SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_NO_EXPORT);
    check_alsa(
        snd_seq_connect_from(get(), port, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE),
        "watch for ALSA devices");
}

bool AlsaClient::is_connected(int own_port, const AlsaPort& peer,
                              Direction direction) const noexcept {
    snd_seq_port_subscribe_t* connection = nullptr;
    snd_seq_port_subscribe_alloca(&connection);
    const snd_seq_addr_t own{static_cast<unsigned char>(id()),
                             static_cast<unsigned char>(own_port)};
    const snd_seq_addr_t other{static_cast<unsigned char>(peer.client),
                               static_cast<unsigned char>(peer.port)};
    snd_seq_port_subscribe_set_sender(connection,
                                      direction == Direction::to_device ? &own : &other);
    snd_seq_port_subscribe_set_dest(connection, direction == Direction::to_device ? &other : &own);
    return snd_seq_get_port_subscription(get(), connection) >= 0;
}

void silence_alsa_errors() noexcept {
    snd_lib_error_set_handler(ignore_error);
}

bool AlsaClient::has_listener(int own_port) const noexcept {
    snd_seq_port_info_t* port = nullptr;
    snd_seq_port_info_alloca(&port);
    return snd_seq_get_port_info(get(), own_port, port) >= 0 &&
           snd_seq_port_info_get_read_use(port) > 0;
}

int AlsaClient::input_descriptor() const noexcept {
    pollfd descriptor{-1, 0, 0};
    snd_seq_poll_descriptors(get(), &descriptor, 1, POLLIN);
    return descriptor.fd;
}

std::string AlsaPort::address() const {
    return fmt::format("{}:{}", client, port);
}

std::vector<AlsaPort> list_alsa_ports() {
    return AlsaClient("Midrow").ports();
}

const AlsaPort* match_alsa_port(const std::vector<AlsaPort>& ports, std::string_view wanted,
                                Direction direction) {
    const AlsaPort* best = nullptr;
    int best_quality = 0;
    for (const AlsaPort& port : ports) {
        const bool fits = direction == Direction::to_device ? port.takes_midi : port.gives_midi;
        if (const int quality = fits ? match_quality(port, folded(wanted)) : 0;
            quality > best_quality) {
            best = &port;
            best_quality = quality;
        }
    }
    return best;
}

} // namespace midrow
