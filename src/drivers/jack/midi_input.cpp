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
        if (!device_.empty() && !connect()) {
            refuse_jack_port(device_);
        }
    }

    [[nodiscard]] int descriptor() const noexcept override { return bell_.descriptor(); }
    [[nodiscard]] std::string describe() const override {
        return device_.empty() ? "jack, own port in"
                               : "jack=" + (peer_.empty() ? device_ + " (away)" : peer_);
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
            batch.news.emplace_back("MIDI came in too fast, and some was lost");
            batch.lost = true;
        }
        if (!changed_.exchange(false)) {
            return batch;
        }
        if (gone_ ||
            (!peer_.empty() && client_.jack.port_connected_to(port_, peer_.c_str()) == 0)) {
            batch.lost = true;
            batch.news.push_back((gone_ ? "the JACK server" : peer_) + " is gone");
            peer_.clear();
        }
        if (!gone_ && !device_.empty() && peer_.empty() && connect()) {
            batch.news.push_back(peer_ + " is connected");
        }
        return batch;
    }

private:
    bool connect() {
        waits_ = true;
        const auto names = client_.ports(JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, device_);
        if (!names.empty() && client_.connect(names.front(), client_.jack.port_name(port_))) {
            peer_ = names.front();
        }
        waits_ = peer_.empty();
        return !peer_.empty();
    }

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
    void order_changed() noexcept override {
        if (waits_) {
            ports_changed();
        }
    }

    std::string device_;
    std::string peer_;
    jack_port_t* port_ = nullptr;
    JackQueue queue_;
    IncomingParser parser_;
    std::atomic<bool> changed_ = false;
    std::atomic<bool> waits_ = false;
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
