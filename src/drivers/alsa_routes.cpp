#include "alsa_routes.hpp"

#include <fmt/core.h>

namespace midrow {

AlsaRoutes::AlsaRoutes(const AlsaClient& client) : client_(client) {
    client.watch_announcements();
}

void AlsaRoutes::set_away(Route& route, bool away) noexcept {
    if ((route.changes % 2 == 1) != away) {
        ++route.changes;
    }
}

void AlsaRoutes::look_for_listeners() noexcept {
    for (int port = 0; port < max_output_ports; ++port) {
        routes_[port].deserted = changes(port) % 2 == 1 && !client_.has_listener(port);
    }
}

void AlsaRoutes::connect(Route& route, const std::vector<AlsaPort>& ports,
                         std::vector<std::string>& news) {
    const AlsaPort* found = match_alsa_port(ports, route.device);
    if (found == nullptr) {
        return;
    }
    const int own = route.request->port;
    const int result = snd_seq_connect_to(client_.get(), own, found->client, found->port);
    // EBUSY also means that a patch bay was quicker than we were.
    if (result < 0 && !(result == -EBUSY && client_.is_connected(own, *found))) {
        news.push_back(
            fmt::format("cannot connect to {}: {}", found->name(), snd_strerror(result)));
        return;
    }
    route.peer = *found;
    if (route.device.find_first_not_of("0123456789:") == std::string::npos) {
        route.device = found->name();
    }
    set_away(route, false);
}

std::vector<std::string> AlsaRoutes::serve(const std::vector<PortRequest>& ports) {
    std::vector<std::string> news;
    for (const PortRequest& request : ports) {
        Route& route = routes_[request.port];
        if (route.request == request) {
            continue;
        }
        client_.make_port(request.port, request.name,
                          SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ);
        const auto old = std::exchange(route.request, request);
        if (old && old->device == request.device) {
            continue;
        }
        if (const auto peer = std::exchange(route.peer, std::nullopt)) {
            snd_seq_disconnect_to(client_.get(), request.port, peer->client, peer->port);
            set_away(route, true);
        }
        route.device = request.device;
        const std::size_t told = news.size();
        if (!route.device.empty()) {
            connect(route, client_.ports(), news);
        }
        const bool waits = !route.device.empty() && !route.peer;
        set_away(route, waits);
        if (waits && news.size() == told) {
            news.push_back(fmt::format("waiting for the MIDI port \"{}\"", route.device));
        }
    }
    look_for_listeners();
    return news;
}

std::vector<std::string> AlsaRoutes::maintain() {
    std::vector<std::string> news;
    snd_seq_event_t* event = nullptr;
    bool look = false;
    for (int result = 0; result >= 0 || result == -ENOSPC;) {
        result = snd_seq_event_input(client_.get(), &event);
        // A client is announced before its ports exist, so only ports are worth a look.
        look =
            look || result == -ENOSPC || (result >= 0 && event->type != SND_SEQ_EVENT_CLIENT_START);
    }
    const std::vector<AlsaPort> ports = look ? client_.ports() : std::vector<AlsaPort>{};
    for (Route& route : routes_) {
        if (!look || route.device.empty()) {
            continue;
        }
        // The connection is the test, because the device may be back under the same number.
        if (route.peer && !client_.is_connected(route.request->port, *route.peer)) {
            news.push_back(fmt::format("{} is gone; it will be connected again when it returns",
                                       route.peer->name()));
            route.peer.reset();
            set_away(route, true);
        }
        if (!route.peer) {
            connect(route, ports, news);
            if (route.peer) {
                news.push_back(fmt::format("{} is connected", route.peer->name()));
            }
        }
    }
    look_for_listeners();
    return news;
}

std::string AlsaRoutes::describe(int port) const {
    const Route& route = routes_[port];
    if (route.peer) {
        return fmt::format("alsa={} ({})", route.peer->address(), route.peer->name());
    }
    return route.device.empty() ? fmt::format("alsa, own port {}:{}", client_.id(), port)
                                : fmt::format("alsa={} (away)", route.device);
}

} // namespace midrow
