#ifdef MIDROW_HAS_JACK
#include "../audio/period.hpp"
#include "client.hpp"
#include "midrow/drivers/timeline.hpp"

namespace midrow {
namespace {

class JackAudio final : public AudioOutput, JackClient::Listener {
public:
    explicit JackAudio(const AudioRequest& request)
        : device_(request.device), buffers_(request.channels) {
        rate_ = client_.rate();
        channels_ = request.channels;
        timeline_ = Timeline(rate_);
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
        client_.activate(*this);
        const auto names = speakers();
        for (std::size_t index = 0; index < std::min(names.size(), ports_.size()); ++index) {
            std::ignore = client_.connect(client_.jack.port_name(ports_[index]), names[index]);
        }
        jack_latency_range_t range{};
        client_.jack.port_get_latency_range(ports_.front(), JackPlaybackLatency, &range);
        latency_ = client_.period() + std::max(time_of(range.max), client_.period()) + event_margin;
    }

    [[nodiscard]] std::string describe() const override {
        return device_.empty() ? "jack" : "jack=" + device_;
    }

private:
    [[nodiscard]] std::vector<std::string> speakers() const {
        return client_.ports(JACK_DEFAULT_AUDIO_TYPE,
                             JackPortIsInput | (device_.empty() ? JackPortIsPhysical : 0), device_);
    }

    void process(int frames) noexcept override {
        std::ranges::transform(ports_, buffers_.begin(), [&](jack_port_t* port) {
            return static_cast<float*>(client_.jack.port_get_buffer(port, frames));
        });
        std::ignore = source_->fill(
            buffers_, frames, timeline_.advance(frames, client_.cycle_start()) - event_margin);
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
    Timeline timeline_{1};
    std::vector<jack_port_t*> ports_;
    std::vector<float*> buffers_;
    JackClient client_{"midrow"};
};

} // namespace

std::unique_ptr<AudioOutput> open_jack_audio(const AudioRequest& request) {
    return std::make_unique<JackAudio>(request);
}

} // namespace midrow

#endif
