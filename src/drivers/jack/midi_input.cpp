#ifdef MIDROW_HAS_JACK
#include "client.hpp"
#include "midrow/drivers/wakeup.hpp"

namespace midrow {
namespace {

class JackInput final : public MidiInput, JackClient::Listener {
public:
    explicit JackInput(std::string device) : device_(std::move(device)) {
        port_ = client_.make_port("in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput);
        client_.activate(*this);
        if (!device_.empty() && !peer_.connect(client_, port_, device_)) {
            refuse_jack_port(device_);
        }
    }

    [[nodiscard]] int descriptor() const noexcept override { return bell_.descriptor(); }
    [[nodiscard]] std::string describe() const override {
        return device_.empty()
                   ? "jack, own port in"
                   : "jack=" + (peer_.name().empty() ? device_ + " (away)" : peer_.name());
    }

    Batch read() override {
        bell_.quiet();
        Batch batch;
        while (const auto next = queue_.next()) {
            std::string bytes(next->size, '\0');
            queue_.take(*next, bytes.data());
            parser_.feed(bytes, next->time, batch.messages);
        }
        if (overflowed_.exchange(false)) {
            batch.report_overflow();
        }
        if (!changed_.exchange(false)) {
            return batch;
        }
        if (gone_ || peer_.is_lost(client_, port_)) {
            const std::string old = peer_.forget();
            batch.news.push_back((gone_ ? "the JACK server" : old) + " is gone");
            batch.lost = true;
        }
        if (!gone_ && !device_.empty() && peer_.name().empty() &&
            peer_.connect(client_, port_, device_)) {
            batch.news.push_back(peer_.name() + " is connected");
        }
        return batch;
    }

private:
    void process(int frames) noexcept override {
        void* buffer = client_.jack.port_get_buffer(port_, frames);
        const std::uint32_t count = client_.jack.midi_get_event_count(buffer);
        // A cycle brings what came in during the one before.
        const Instant start = client_.cycle_start() - client_.time_of(frames);
        for (std::uint32_t index = 0; index < count; ++index) {
            if (jack_midi_event_t event{};
                client_.jack.midi_event_get(&event, buffer, index) == 0 &&
                !queue_.put(start + client_.time_of(event.time),
                            {reinterpret_cast<const char*>(event.buffer), event.size})) {
                overflowed_ = true;
            }
        }
        if (count > 0) {
            bell_.ring();
        }
    }
    void server_gone() noexcept override {
        gone_ = true;
        ports_changed();
    }
    void ports_changed() noexcept override {
        changed_ = true;
        bell_.ring();
    }
    void connections_changed() noexcept override {
        if (peer_.is_awaited()) {
            ports_changed();
        }
    }

    std::string device_;
    JackPeer peer_;
    jack_port_t* port_ = nullptr;
    JackQueue queue_;
    IncomingParser parser_;
    std::atomic<bool> changed_ = false;
    std::atomic<bool> overflowed_ = false;
    std::atomic<bool> gone_ = false;
    Bell bell_;
    JackClient client_{"midrow-in"};
};

} // namespace

std::unique_ptr<MidiInput> open_jack_input(const std::string& device) {
    return std::make_unique<JackInput>(device);
}

} // namespace midrow

#endif
