#ifdef MIDROW_HAS_JACK
#include "../audio/period.hpp"
#include "../audio/rate_converter.hpp"
#include "client.hpp"

namespace midrow {
namespace {

class JackAudio final : public AudioOutput, JackClient::Listener {
public:
    explicit JackAudio(const AudioRequest& request)
        : device_(request.device), buffers_(request.channels), converter_(request.channels) {
        rate_ = std::clamp(client_.rate(), AudioRequest::lowest_rate, AudioRequest::highest_rate);
        channels_ = request.channels;
        if (!device_.empty() && speakers().empty()) {
            refuse_jack_port(device_);
        }
        for (int channel = 1; channel <= channels_; ++channel) {
            ports_.push_back(client_.make_port("out_" + std::to_string(channel),
                                               JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput));
        }
    }

    void start(AudioSource& source) override {
        source_ = &source;
        latency_ = latency_with(client_.period());
        client_.activate(*this);
        const auto names = speakers();
        for (std::size_t index = 0; index < std::min(names.size(), ports_.size()); ++index) {
            std::ignore = client_.connect(client_.jack.port_name(ports_[index]), names[index]);
        }
    }

    [[nodiscard]] std::string describe() const override {
        return device_.empty() ? "jack" : "jack=" + device_;
    }

private:
    [[nodiscard]] std::vector<std::string> speakers() const {
        return client_.ports(JACK_DEFAULT_AUDIO_TYPE,
                             JackPortIsInput | (device_.empty() ? JackPortIsPhysical : 0), device_);
    }

    [[nodiscard]] Instant latency_with(Instant period) const noexcept {
        return period + std::max(client_.time_of(frames_to_speaker_), period) + event_margin;
    }

    void process(int frames) noexcept override {
        std::ranges::transform(ports_, buffers_.begin(), [&](jack_port_t* port) {
            return static_cast<float*>(client_.jack.port_get_buffer(port, frames));
        });
        const Instant end = client_.advance(frames) - event_margin;
        if (const int served = client_.rate(); served == rate_) {
            std::ignore = source_->fill(buffers_, frames, end);
        } else {
            converter_.run(buffers_, frames, 1.0 * rate_ / served,
                           [&](std::span<float* const> channels, int count, int left) {
                               std::ignore =
                                   source_->fill(channels, count, end - client_.time_of(left));
                           });
        }
        if (const Instant latency = latency_with(client_.time_of(frames));
            latency_.exchange(latency) != latency) {
            source_->alert();
        }
    }
    // The server works this out some time after a connection is made.
    void latency_changed() noexcept override {
        jack_latency_range_t range{};
        client_.jack.port_get_latency_range(ports_.front(), JackPlaybackLatency, &range);
        frames_to_speaker_ = range.max;
    }
    void overran() noexcept override {
        ++underruns_;
        source_->alert();
    }
    void server_gone() noexcept override {
        state_ = State::gone;
        source_->alert();
    }

    std::string device_;
    AudioSource* source_ = nullptr;
    std::vector<jack_port_t*> ports_;
    std::vector<float*> buffers_;
    RateConverter converter_;
    std::atomic<jack_nframes_t> frames_to_speaker_ = 0;
    JackClient client_{"midrow"};
};

} // namespace

std::unique_ptr<AudioOutput> open_jack_audio(const AudioRequest& request) {
    return std::make_unique<JackAudio>(request);
}

} // namespace midrow

#endif
