#ifdef MIDROW_HAS_JACK
#include "../audio/period.hpp"
#include "client.hpp"
#include "midrow/drivers/timeline.hpp"
#include "midrow/drivers/wakeup.hpp"

#include <fmt/core.h>

namespace midrow {
namespace {

using namespace std::chrono_literals;

class JackOutput final : public MidiOutput, JackClient::Listener {
public:
    explicit JackOutput(const std::string& device) {
        if (!device.empty() &&
            client_.ports(JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, device).empty()) {
            refuse_jack_port(device);
        }
        timeline_ = Timeline(client_.rate());
        latency_ = 2 * client_.period() + event_margin;
        client_.activate(*this);
    }

    bool send(int port, midi::Message message, Instant due) noexcept override {
        const std::array bytes{static_cast<char>(message.status), static_cast<char>(message.first),
                               static_cast<char>(message.second)};
        last_due_ = std::max(last_due_, due);
        return !gone_ &&
               queue_.put(port, due, {bytes.data(), static_cast<std::size_t>(message.size())},
                          message.ends_note() ? 0 : reserve);
    }

    // JACK takes only whole messages.
    bool send_bytes(int port, std::string_view bytes, Instant due) noexcept override {
        bool sent = true;
        for (const char byte : bytes) {
            const auto result = parser_.feed(byte);
            sysex_size_ = static_cast<std::uint8_t>(byte) == midi::sysex_start ? 0 : sysex_size_;
            if (result.sysex && sysex_size_ < sysex_.size()) {
                sysex_[sysex_size_++] = byte;
                if (static_cast<std::uint8_t>(byte) == midi::sysex_end) {
                    last_due_ = std::max(last_due_, due);
                    sent = queue_.put(port, due, {sysex_.data(), sysex_size_}, reserve) && sent;
                }
            } else if (result.message) {
                sent = send(port, *result.message, due) && sent;
            }
        }
        return sent;
    }

    std::optional<Instant> flush(Instant time) noexcept override {
        // The cycle that takes the last message must also end before the client may.
        const Instant done = last_due_ + 2 * latency_;
        return !gone_ && (queue_.used() > 0 || time < done)
                   ? std::optional(std::max(done, time + 5ms))
                   : std::nullopt;
    }

    [[nodiscard]] Instant lead() const noexcept override { return 1ms; }
    [[nodiscard]] Instant latency() const noexcept override { return latency_; }
    [[nodiscard]] bool stalled() const noexcept override {
        return queue_.used() > JackQueue::capacity / 2;
    }
    [[nodiscard]] unsigned changes(int port) const noexcept override {
        return routes_[port].changes;
    }

    std::vector<std::string> serve(const std::vector<PortRequest>& ports) override {
        std::vector<std::string> news;
        for (const PortRequest& request : gone_ ? std::vector<PortRequest>() : ports) {
            Route& route = routes_[request.port];
            if (route.port == nullptr) {
                route.port = client_.make_port(fmt::format("out_{}", request.port + 1),
                                               JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
            }
            if (std::exchange(route.device, request.device) != request.device) {
                client_.jack.port_disconnect(client_.get(), route.port);
                route.peer.clear();
                if (!connect(route)) {
                    news.push_back(fmt::format("waiting for the JACK port \"{}\"", route.device));
                }
            }
        }
        return news;
    }

    std::vector<std::string> maintain() override {
        bell_.quiet();
        std::vector<std::string> news;
        if (gone_) {
            if (!routes_[0].is_away()) {
                news.emplace_back("the JACK server has gone");
            }
            std::ranges::for_each(routes_, [](Route& route) { route.set_away(true); });
            return news;
        }
        for (Route& route : routes_) {
            if (!route.peer.empty() &&
                client_.jack.port_connected_to(route.port, route.peer.c_str()) == 0) {
                news.push_back(std::exchange(route.peer, {}) +
                               " is gone; it will be connected again when it returns");
                route.set_away(true);
            }
            if (route.is_away() && connect(route)) {
                news.push_back(route.peer + " is connected");
            }
        }
        return news;
    }

    [[nodiscard]] int watched() const noexcept override { return bell_.descriptor(); }
    [[nodiscard]] std::string describe(int port) const override {
        const Route& route = routes_[port];
        return route.device.empty()
                   ? fmt::format("jack, own port out_{}", port + 1)
                   : "jack=" + (route.peer.empty() ? route.device + " (away)" : route.peer);
    }

private:
    static constexpr std::size_t reserve = 1 << 17;

    struct Route {
        std::atomic<jack_port_t*> port = nullptr;
        std::string device;
        std::string peer;
        std::atomic<unsigned> changes = 0;

        [[nodiscard]] bool is_away() const noexcept { return changes % 2 == 1; }
        void set_away(bool away) noexcept { changes += is_away() == away ? 0 : 1; }
    };

    bool connect(Route& route) {
        const auto names = client_.ports(JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, route.device);
        if (!route.device.empty() && !names.empty() &&
            client_.connect(client_.jack.port_name(route.port), names.front())) {
            route.peer = names.front();
        }
        route.set_away(!route.device.empty() && route.peer.empty());
        return !route.is_away();
    }

    void process(int frames) noexcept override {
        const Jack& jack = client_.jack;
        std::array<void*, max_output_ports> buffers{};
        for (std::size_t port = 0; port < buffers.size(); ++port) {
            if (jack_port_t* own = routes_[port].port) {
                jack.midi_clear_buffer(buffers[port] = jack.port_get_buffer(own, frames));
            }
        }
        const Instant end = timeline_.advance(frames, client_.cycle_start()) - event_margin;
        std::int64_t frame = 0;
        bool any = false;
        for (auto next = queue_.next(); next && next->time < end;
             next = queue_.next(), any = true) {
            void* buffer = buffers[next->port];
            const bool fits = buffer != nullptr && next->size <= jack.midi_max_event_size(buffer);
            // What a full buffer cannot hold waits a cycle; what an empty one cannot is dropped.
            if (!fits && any) {
                break;
            }
            frame = std::clamp<std::int64_t>(
                frames - 1 - std::min<Instant>(end - next->time, 1s) * client_.rate() / 1s, frame,
                frames - 1);
            queue_.take(*next, fits ? reinterpret_cast<char*>(
                                          jack.midi_event_reserve(buffer, frame, next->size))
                                    : nullptr);
        }
    }
    void server_gone() noexcept override {
        gone_ = true;
        bell_.ring();
    }
    void ports_changed() noexcept override { bell_.ring(); }

    JackQueue queue_;
    std::array<Route, max_output_ports> routes_;
    Timeline timeline_{1};
    Instant latency_{};
    Instant last_due_{};
    midi::WireParser parser_;
    std::array<char, 1 << 15> sysex_{};
    std::size_t sysex_size_ = 0;
    std::atomic<bool> gone_ = false;
    Bell bell_;
    JackClient client_{"midrow-midi"};
};

} // namespace

std::unique_ptr<MidiOutput> open_jack_output(const std::string& device) {
    return std::make_unique<JackOutput>(device);
}

} // namespace midrow

#endif
