#ifdef MIDROW_HAS_JACK
#include "../audio/period.hpp"
#include "client.hpp"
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
        latency_ = 2 * client_.period() + event_margin;
        client_.activate(*this);
    }

    bool send(int port, midi::Message message, Instant due) noexcept override {
        const std::array bytes{static_cast<char>(message.status), static_cast<char>(message.first),
                               static_cast<char>(message.second)};
        return put(port, due, {bytes.data(), static_cast<std::size_t>(message.size())},
                   message.ends_note() ? 0 : reserve);
    }

    // JACK takes only whole messages.
    bool send_bytes(int port, std::string_view bytes, Instant due) noexcept override {
        Lane* lane = lane_of(port);
        bool sent = true;
        for (const char byte : lane != nullptr ? bytes : "") {
            const auto result = lane->parser.feed(byte);
            std::size_t& size = lane->sysex_size;
            size = static_cast<std::uint8_t>(byte) == midi::sysex_start ? 0 : size;
            if (result.sysex && size == lane->sysex.size()) {
                if (static_cast<std::uint8_t>(byte) == midi::sysex_end) {
                    tell_too_long();
                }
            } else if (result.sysex) {
                lane->sysex[size++] = byte;
                if (static_cast<std::uint8_t>(byte) == midi::sysex_end) {
                    sent = put(port, due, {lane->sysex.data(), size}, reserve) && sent;
                }
            } else if (result.message) {
                sent = send(port, *result.message, due) && sent;
            }
        }
        return sent;
    }

    std::optional<Instant> flush(Instant time) noexcept override {
        // The cycle that takes the last message must also end before the client may.
        const Instant done = last_due_ + 2 * latency();
        return !gone_ && (most_queued() > 0 || time < done)
                   ? std::optional(std::max(done, time + 5ms))
                   : std::nullopt;
    }

    [[nodiscard]] Instant lead() const noexcept override { return 1ms; }
    [[nodiscard]] Instant latency() const noexcept override { return latency_; }
    [[nodiscard]] bool stalled() const noexcept override {
        return most_queued() > JackQueue::capacity / 2;
    }
    [[nodiscard]] unsigned changes(int port) const noexcept override {
        return routes_[port].changes;
    }

    std::vector<std::string> serve(const std::vector<PortRequest>& ports) override {
        std::vector<std::string> news;
        for (const PortRequest& request : gone_ ? std::vector<PortRequest>() : ports) {
            Route& route = routes_[request.port];
            if (route.port == nullptr) {
                route.lane = std::make_unique<Lane>();
                route.port = client_.make_port(fmt::format("out_{}", request.port + 1),
                                               JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
            }
            if (std::exchange(route.device, request.device) != request.device) {
                if (const std::string old = route.peer.forget(); !old.empty()) {
                    client_.jack.disconnect(client_.get(), client_.jack.port_name(route.port),
                                            old.c_str());
                    // So that the next device is told the song's programs and controllers.
                    route.set_away(true);
                }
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
        if (too_long_.exchange(false)) {
            news.emplace_back("a SysEx message was too long for JACK, and was left out");
        }
        if (gone_) {
            if (!std::exchange(loss_told_, true)) {
                news.emplace_back("the JACK server has gone");
            }
            std::ranges::for_each(routes_, [](Route& route) { route.set_away(true); });
            return news;
        }
        for (Route& route : routes_) {
            if (route.peer.is_lost(client_, route.port)) {
                news.push_back(route.peer.forget() +
                               " is gone; it will be connected again when it returns");
                route.set_away(true);
            }
            if (route.is_away() && connect(route)) {
                news.push_back(route.peer.name() + " is connected");
            }
        }
        return news;
    }

    [[nodiscard]] int watched() const noexcept override { return bell_.descriptor(); }
    [[nodiscard]] std::string describe(int port) const override {
        const Route& route = routes_[port];
        return route.device.empty()
                   ? fmt::format("jack, own port out_{}", port + 1)
                   : "jack=" +
                         (route.peer.name().empty() ? route.device + " (away)" : route.peer.name());
    }

private:
    static constexpr std::size_t reserve = 1 << 17;

    /// Each port has its own, since one that is held back for a slower one must not delay it.
    struct Lane {
        JackQueue queue;
        midi::WireParser parser;
        std::array<char, 1 << 15> sysex{};
        std::size_t sysex_size = 0;
    };

    struct Route {
        std::unique_ptr<Lane> lane; ///< Other threads may use it once there is a port.
        std::atomic<jack_port_t*> port = nullptr;
        std::string device;
        JackPeer peer;
        std::atomic<unsigned> changes = 0;

        [[nodiscard]] bool is_away() const noexcept { return changes % 2 == 1; }
        void set_away(bool away) noexcept { changes += is_away() == away ? 0 : 1; }
    };

    [[nodiscard]] Lane* lane_of(int port) const noexcept {
        return routes_[port].port != nullptr ? routes_[port].lane.get() : nullptr;
    }

    [[nodiscard]] std::size_t most_queued() const noexcept {
        std::size_t most = 0;
        for (int port = 0; port < max_output_ports; ++port) {
            if (const Lane* lane = lane_of(port)) {
                most = std::max(most, lane->queue.used());
            }
        }
        return most;
    }

    bool put(int port, Instant due, std::string_view bytes, std::size_t spare) noexcept {
        last_due_ = std::max(last_due_, due);
        Lane* lane = lane_of(port);
        return !gone_ && (lane == nullptr || lane->queue.put(due, bytes, spare));
    }

    void tell_too_long() noexcept {
        too_long_ = true;
        bell_.ring();
    }

    bool connect(Route& route) {
        route.set_away(!route.device.empty() &&
                       !route.peer.connect(client_, route.port, route.device));
        return !route.is_away();
    }

    /// Moves what is due before `end` into a port's buffer for this cycle.
    void hand_over(JackQueue& queue, void* buffer, int frames, Instant end) noexcept {
        const Jack& jack = client_.jack;
        jack.midi_clear_buffer(buffer);
        std::int64_t frame = 0;
        bool any = false;
        for (auto next = queue.next(); next && next->time < end; next = queue.next(), any = true) {
            const bool fits = next->size <= jack.midi_max_event_size(buffer);
            // What a full buffer cannot hold waits a cycle; what an empty one cannot is dropped.
            if (!fits && any) {
                break;
            }
            frame = std::clamp<std::int64_t>(
                frames - 1 - std::min<Instant>(end - next->time, 1s) * client_.rate() / 1s, frame,
                frames - 1);
            auto* room = fits ? jack.midi_event_reserve(buffer, frame, next->size) : nullptr;
            queue.take(*next, reinterpret_cast<char*>(room));
            if (room == nullptr) {
                tell_too_long();
            }
        }
    }

    void process(int frames) noexcept override {
        latency_ = 2 * client_.time_of(frames) + event_margin;
        const Instant end = client_.advance(frames) - event_margin;
        for (Route& route : routes_) {
            if (jack_port_t* port = route.port) {
                hand_over(route.lane->queue, client_.jack.port_get_buffer(port, frames), frames,
                          end);
            }
        }
    }
    void server_gone() noexcept override {
        gone_ = true;
        bell_.ring();
    }
    void ports_changed() noexcept override { bell_.ring(); }
    void connections_changed() noexcept override {
        if (std::ranges::any_of(routes_, &JackPeer::is_awaited, &Route::peer)) {
            bell_.ring();
        }
    }

    std::array<Route, max_output_ports> routes_;
    std::atomic<Instant> latency_{};
    Instant last_due_{};
    bool loss_told_ = false;
    std::atomic<bool> too_long_ = false;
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
