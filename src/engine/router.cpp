#include "midrow/engine/router.hpp"

namespace midrow {

Router::Router(const Outputs& outputs) : outputs_(outputs) {
    for (int port = 0; port < max_ports; ++port) {
        routes_[port].output = &outputs.for_port(port);
        routes_[port].changes = routes_[port].output->changes(port);
        lead_ = std::max(lead_, routes_[port].output->lead());
    }
}

Instant Router::align(const std::vector<Port>& ports, Instant other) noexcept {
    const auto latency_of = [&](int port) {
        return routes_[port].output->latency() + std::chrono::milliseconds(ports[port].latency);
    };
    Instant longest = other;
    for (int port = 0; port < std::ssize(ports); ++port) {
        longest = std::max(longest, latency_of(port));
    }
    for (int port = 0; port < max_ports; ++port) {
        routes_[port].delay = port < std::ssize(ports) ? longest - latency_of(port) : Instant{};
    }
    return longest;
}

void Router::send(int port, midi::Message message) noexcept {
    Route& route = routes_[port];
    // Notes that waited out a stall would come as one burst, so they are left out.
    if ((message.starts_note() && route.output->stalled()) ||
        (message.ends_note() && !route.ledger.is_sounding(message.channel(), message.first))) {
        return;
    }
    if (route.output->send(port, message, due_on(route))) {
        route.ledger.observe(message);
        route.played[message.channel()] = route.played[message.channel()] || message.starts_note();
    } else if (!message.starts_note()) {
        route.missed_settings = true;
    }
}

void Router::send_bytes(int port, std::string_view bytes) noexcept {
    Route& route = routes_[port];
    if (!route.output->send_bytes(port, bytes, due_on(route))) {
        return;
    }
    // A MIDI file's escapes can hold notes.
    for (const char byte : bytes) {
        if (const auto message = route.parser.feed(byte).message) {
            route.ledger.observe(*message);
        }
    }
}

void Router::send_to_all(midi::Message message) noexcept {
    const std::uint32_t ports = outputs_.distinct_ports();
    for (int port = 0; port < max_ports; ++port) {
        Route& route = routes_[port];
        if ((ports >> port & 1) != 0 &&
            (message.status != midi::sync::clock || !route.output->stalled())) {
            route.output->send(port, message, due_on(route));
        }
    }
}

void Router::release(int port, midi::Ledger& ledger) noexcept {
    ledger.release([&](midi::Message message) {
        routes_[port].output->send(port, message, due_on(routes_[port]));
    });
}

void Router::release_all() noexcept {
    for (int port = 0; port < max_ports; ++port) {
        release(port, routes_[port].ledger);
    }
}

void Router::silence_channels(int ports) noexcept {
    for (int port = 0; port < ports; ++port) {
        for (int channel = 0; channel < midi::channels; ++channel) {
            for (const midi::Message message : midi::silence_messages(channel)) {
                send(port, message);
            }
        }
    }
}

void Router::welcome_back(int port) noexcept {
    Route& route = routes_[port];
    release(port, route.orphans);
    // Note-offs sent between the unplugging and the news of it went nowhere.
    for (int channel = 0; channel < midi::channels; ++channel) {
        if (route.played[channel]) {
            send(port, midi::control(channel, midi::cc::all_notes_off, 0));
        }
    }
    route.missed_settings = true;
}

bool Router::follow_devices(const MidiTranslator& translator) noexcept {
    bool any = false;
    std::uint32_t stalled = 0;
    for (int port = 0; port < max_ports; ++port) {
        Route& route = routes_[port];
        const unsigned changes = route.output->changes(port);
        const bool away = changes % 2 == 1;
        if (const unsigned before = std::exchange(route.changes, changes); before != changes) {
            any = true;
            if (before % 2 == 0) {
                route.orphans = route.ledger;
                release(port, route.ledger);
            }
            if (!away) {
                welcome_back(port);
            }
        }
        if (route.output->stalled()) {
            stalled |= 1U << port;
        } else if (!away && std::exchange(route.missed_settings, false)) {
            translator.resend(port, *this);
        }
    }
    return stalled_ports_.exchange(stalled) != stalled || any;
}

std::optional<Instant> Router::flush(Instant time) noexcept {
    std::optional<Instant> next;
    drained_ = true;
    for (const auto& output : outputs_.all()) {
        const auto again = output->flush(time);
        drained_ = drained_ && (!again || output->stuck());
        next = earliest(next, again);
    }
    return next;
}

void Router::finish() noexcept {
    for (const auto& output : outputs_.all()) {
        output->finish();
    }
}

} // namespace midrow
