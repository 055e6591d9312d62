#include "alsa_client.hpp"

#include <fmt/core.h>

#include <array>
#include <map>

namespace midrow {
namespace {

class AlsaInput final : public MidiInput {
public:
    explicit AlsaInput(std::string device) : device_(std::move(device)) {
        constexpr int largest_kernel_pool = 2000;
        snd_midi_event_t* decoder = nullptr;
        check_alsa(snd_midi_event_new(0, &decoder), "make an ALSA decoder");
        decoder_.reset(decoder);
        snd_midi_event_no_status(decoder, 1);
        check_alsa(snd_seq_set_client_pool_input(client_.get(), largest_kernel_pool),
                   "size the ALSA pool");
        // A SysEx that fits the pool but not the buffer is never read, and nor is what follows it.
        check_alsa(snd_seq_set_input_buffer_size(client_.get(),
                                                 largest_kernel_pool * sizeof(snd_seq_event_t)),
                   "size the ALSA buffer");
        client_.make_port(0, "In", SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE);
        client_.watch_announcements();
        if (!device_.empty() && !connect()) {
            throw std::runtime_error(
                fmt::format("no MIDI input matches \"{}\"; `midrow ports` lists them", device_));
        }
    }

    [[nodiscard]] int descriptor() const noexcept override { return client_.input_descriptor(); }
    [[nodiscard]] std::string describe() const override {
        return device_.empty() ? fmt::format("alsa, own port {}:0", client_.id())
                               : fmt::format("alsa={}{}", device_, peer_ ? "" : " (away)");
    }

    Batch read() override {
        Batch batch;
        bool announced = false;
        snd_seq_event_t* event = nullptr;
        for (int result = 0; result >= 0 || result == -ENOSPC;) {
            result = snd_seq_event_input(client_.get(), &event);
            if (result == -ENOSPC) {
                batch.report_overflow();
                announced = true;
            } else if (result >= 0 && event->source.client == SND_SEQ_CLIENT_SYSTEM) {
                announced = true;
            } else if (result >= 0) {
                decode(*event, batch);
            }
        }
        if (announced && !device_.empty()) {
            follow_device(batch);
        }
        return batch;
    }

private:
    // A long SysEx message comes as several events, and each sender may be in the middle of one.
    void decode(const snd_seq_event_t& event, Batch& batch) {
        IncomingParser& parser = parsers_[{event.source.client, event.source.port}];
        if (event.type == SND_SEQ_EVENT_SYSEX) {
            parser.feed({static_cast<const char*>(event.data.ext.ptr), event.data.ext.len}, now(),
                        batch.messages);
            return;
        }
        std::array<unsigned char, 16> bytes{};
        const long size = snd_midi_event_decode(decoder_.get(), bytes.data(), bytes.size(), &event);
        parser.feed({reinterpret_cast<const char*>(bytes.data()),
                     static_cast<std::size_t>(std::max(size, 0L))},
                    now(), batch.messages);
    }

    bool connect() {
        const auto ports = client_.ports();
        if (const AlsaPort* found = match_alsa_port(ports, device_, Direction::from_device)) {
            snd_seq_connect_from(client_.get(), 0, found->client, found->port);
            if (client_.is_connected(0, *found, Direction::from_device)) {
                peer_ = *found;
                device_ = found->name();
            }
        }
        return peer_.has_value();
    }

    void follow_device(Batch& batch) {
        if (peer_ && !client_.is_connected(0, *peer_, Direction::from_device)) {
            peer_.reset();
            batch.lost = true;
            batch.news.push_back(device_ + " is gone; it will be connected again when it returns");
        }
        if (!peer_ && connect()) {
            batch.news.push_back(device_ + " is connected");
        }
    }

    AlsaClient client_{"Input to Midrow"};
    std::unique_ptr<snd_midi_event_t, decltype(&snd_midi_event_free)> decoder_{nullptr,
                                                                               snd_midi_event_free};
    std::string device_;
    std::optional<AlsaPort> peer_;
    std::map<std::pair<int, int>, IncomingParser> parsers_;
};

} // namespace

std::unique_ptr<MidiInput> open_alsa_input(const std::string& device) {
    return std::make_unique<AlsaInput>(device);
}

} // namespace midrow
