#include "watcher.hpp"

#include <poll.h>

#include <algorithm>

namespace midrow {

Watcher::Watcher(Outputs& outputs, TickThread& tick_thread, const Bell& bell,
                 const Bell& device_bell)
    : outputs_(outputs), tick_thread_(tick_thread), bell_(bell), device_bell_(device_bell),
      thread_([this] { work(); }) {}

Watcher::~Watcher() {
    ending_ = true;
    device_bell_.ring();
    thread_.join();
}

void Watcher::serve(const std::vector<Port>& ports) {
    const std::scoped_lock lock(mutex_);
    port_count_ = static_cast<int>(ports.size());
    std::ranges::move(outputs_.serve(ports), std::back_inserter(news_));
    device_bell_.ring();
}

std::string Watcher::describe(int port) {
    const std::scoped_lock lock(mutex_);
    return outputs_.for_port(port).describe(port);
}

StandIns Watcher::stand_ins(const std::vector<Port>& ports) {
    const std::scoped_lock lock(mutex_);
    StandIns found;
    for (int port = 0; port < std::ssize(ports); ++port) {
        found[port] = outputs_.wants_stand_in(port, ports[port]);
    }
    return found;
}

std::vector<std::string> Watcher::take_news() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(news_, {});
}

bool Watcher::look() {
    const std::scoped_lock lock(mutex_);
    const std::size_t told = news_.size();
    for (const auto& output : outputs_.all()) {
        std::ranges::move(output->maintain(), std::back_inserter(news_));
    }
    const std::uint32_t stalled = tick_thread_.stalled_ports();
    for (int port = 0; port < port_count_; ++port) {
        if (((stalled ^ stalled_) >> port & 1) != 0) {
            const bool began = (stalled >> port & 1) != 0;
            std::string line =
                outputs_.for_port(port).describe(port) +
                (began ? " has stalled; its notes are left out until it takes MIDI again"
                       : " is no longer stalled");
            if (std::ranges::find(news_, line) == news_.end()) {
                news_.push_back(std::move(line));
            }
        }
    }
    stalled_ = stalled;
    return news_.size() > told;
}

void Watcher::work() {
    begin_thread("midrow-devices");
    // A device node gives no sign when it returns, and a FIFO none when it gets a reader.
    constexpr int retry_ms = 50;
    std::vector<pollfd> watched{{device_bell_.descriptor(), POLLIN, 0}};
    for (const auto& output : outputs_.all()) {
        watched.push_back({output->watched(), POLLIN, 0});
    }
    const auto away = [&] { return std::ranges::count_if(outputs_.all(), &MidiOutput::polls); };
    for (bool stirred = true; !ending_;) {
        const auto were_away = away();
        if (look() || stirred || away() != were_away) {
            tick_thread_.wake();
            bell_.ring();
        }
        stirred = poll(watched.data(), watched.size(), away() > 0 ? retry_ms : -1) > 0;
        device_bell_.quiet();
    }
}

} // namespace midrow
