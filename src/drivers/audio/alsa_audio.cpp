#include "../alsa_client.hpp"
#include "midrow/drivers/timeline.hpp"
#include "midrow/drivers/wakeup.hpp"
#include "period.hpp"

#include <fmt/core.h>

#include <thread>

namespace midrow {
namespace {

using namespace std::chrono_literals;

class AlsaAudio final : public AudioOutput {
public:
    explicit AlsaAudio(const AudioRequest& request)
        : name_(request.device.empty() ? "default" : request.device) {
        silence_alsa_errors();
        snd_pcm_t* pcm = nullptr;
        check(snd_pcm_open(&pcm, name_.c_str(), SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK));
        pcm_.reset(pcm);
        set_up_hardware(request);
        set_up_waking();
        latency_ = time_of(buffer_frames_) + event_margin;
    }

    ~AlsaAudio() override {
        ending_ = true;
        if (thread_.joinable()) {
            thread_.join();
        }
    }

    void start(AudioSource& source) override {
        thread_ = std::thread([this, &source] { work(source); });
    }

    [[nodiscard]] std::string describe() const override { return "alsa=" + name_; }

private:
    void check(int result) const {
        if (result < 0) {
            throw std::runtime_error(
                fmt::format("cannot play on the ALSA device {}: {}", name_, snd_strerror(result)));
        }
    }

    void set_up_hardware(const AudioRequest& request) {
        snd_pcm_t* pcm = pcm_.get();
        snd_pcm_hw_params_t* wishes = nullptr;
        snd_pcm_hw_params_alloca(&wishes);
        check(snd_pcm_hw_params_any(pcm, wishes));
        check(snd_pcm_hw_params_set_access(pcm, wishes, SND_PCM_ACCESS_RW_INTERLEAVED));
        snd_pcm_format_t format = SND_PCM_FORMAT_S16_LE;
        for (const auto other : {SND_PCM_FORMAT_S24_3LE, SND_PCM_FORMAT_S32_LE}) {
            format = snd_pcm_hw_params_test_format(pcm, wishes, format) == 0 ? format : other;
        }
        check(snd_pcm_hw_params_set_format(pcm, wishes, format));
        unsigned channels = request.channels;
        unsigned rate = request.rate;
        check(snd_pcm_hw_params_set_channels_near(pcm, wishes, &channels));
        check(snd_pcm_hw_params_set_rate_near(pcm, wishes, &rate, nullptr));
        channels_ = static_cast<int>(channels);
        rate_ = static_cast<int>(rate);
        snd_pcm_uframes_t period = period_for(request.latency, rate_);
        check(snd_pcm_hw_params_set_period_size_near(pcm, wishes, &period, nullptr));
        snd_pcm_uframes_t buffer =
            period * std::max<long>(
                         std::lround(1.0 * request.latency / time_of(static_cast<int>(period))), 2);
        check(snd_pcm_hw_params_set_buffer_size_near(pcm, wishes, &buffer));
        check(snd_pcm_hw_params(pcm, wishes));
        check(snd_pcm_get_params(pcm, &buffer, &period));
        buffer_frames_ = static_cast<int>(buffer);
        period_.emplace(static_cast<int>(period), channels_,
                        snd_pcm_format_physical_width(format) / 8);
        silence_.assign(snd_pcm_frames_to_bytes(pcm, buffer_frames_), '\0');
    }

    void set_up_waking() {
        snd_pcm_sw_params_t* wishes = nullptr;
        snd_pcm_sw_params_alloca(&wishes);
        check(snd_pcm_sw_params_current(pcm_.get(), wishes));
        check(snd_pcm_sw_params_set_start_threshold(pcm_.get(), wishes, 1));
        check(snd_pcm_sw_params_set_avail_min(pcm_.get(), wishes, period_->frames()));
        check(snd_pcm_sw_params(pcm_.get(), wishes));
    }

    /// A card whose clock has stopped gives no error. These three give one below 0.
    [[nodiscard]] long wait_for_room() noexcept {
        constexpr int slice_ms = 200;
        return now() - written_at_ > time_of(buffer_frames_) + 3s
                   ? -ETIMEDOUT
                   : snd_pcm_wait(pcm_.get(), slice_ms);
    }

    [[nodiscard]] long write(std::string_view bytes) noexcept {
        while (!bytes.empty() && !ending_) {
            long result = snd_pcm_writei(pcm_.get(), bytes.data(),
                                         snd_pcm_bytes_to_frames(pcm_.get(), std::ssize(bytes)));
            if (result > 0) {
                bytes.remove_prefix(snd_pcm_frames_to_bytes(pcm_.get(), result));
                written_at_ = now();
            } else if (result == 0 || result == -EAGAIN) {
                result = wait_for_room();
            }
            if (result < 0) {
                return result;
            }
        }
        return 0;
    }

    [[nodiscard]] long play_until_idle(AudioSource& source) noexcept {
        const int frames = period_->frames();
        Timeline timeline(rate_);
        long result = snd_pcm_prepare(pcm_.get());
        written_at_ = now();
        result = result < 0 ? result : write(silence_);
        for (bool busy = true; result >= 0 && busy && !ending_;) {
            const long room = result = snd_pcm_avail(pcm_.get());
            if (room >= frames) {
                const Instant time = timeline.advance(frames, now() - time_of(room - frames));
                // ALSA's null and file devices take sound as fast as it comes.
                if (time > now() + 20ms) {
                    std::this_thread::sleep_for(time - now());
                }
                measure_latency(room);
                busy = source.fill(period_->channels(), frames, time - event_margin);
                result = write(period_->bytes());
                failures_ = result < 0 ? failures_ : 0;
            } else if (room >= 0) {
                result = wait_for_room();
            }
        }
        snd_pcm_drop(pcm_.get());
        return std::min(result, 0L);
    }

    /// A sound server or a wireless speaker adds to the buffer.
    void measure_latency(long room) noexcept {
        constexpr int every = 64;
        if (snd_pcm_sframes_t delay = 0;
            ++periods_ % every == 4 && snd_pcm_delay(pcm_.get(), &delay) == 0) {
            latency_ = time_of(std::max<long>(delay + room, buffer_frames_)) + event_margin;
        }
    }

    void work(AudioSource& source) noexcept {
        begin_thread("midrow-audio");
        std::ignore = claim_real_time(2);
        constexpr int most_failures = 20;
        while (!ending_ && failures_ < most_failures) {
            const long result = play_until_idle(source);
            if (result == 0) {
                source.rest();
            } else if (result == -EPIPE) {
                ++underruns_;
                source.alert();
            } else if (result == -ETIMEDOUT) {
                // Starting again may revive it, but is tried only once.
                failures_ += most_failures / 2;
            } else {
                // A machine that wakes from sleep needs a moment for its card.
                ++failures_;
                std::this_thread::sleep_for(50ms);
            }
        }
        if (!ending_) {
            // While it is open, a card that was unplugged keeps its number, and returns as another.
            pcm_.reset();
        }
        state_ = State::gone;
        source.alert();
    }

    std::string name_;
    std::unique_ptr<snd_pcm_t, decltype(&snd_pcm_close)> pcm_{nullptr, snd_pcm_close};
    int buffer_frames_ = 0;
    std::optional<Period> period_;
    std::string silence_;
    unsigned periods_ = 0;
    int failures_ = 0;
    Instant written_at_{};
    std::atomic<bool> ending_ = false;
    std::thread thread_;
};

} // namespace

std::unique_ptr<AudioOutput> open_alsa_audio(const AudioRequest& request) {
    return std::make_unique<AlsaAudio>(request);
}

std::vector<AudioDevice> list_alsa_audio() {
    silence_alsa_errors();
    void** hints = nullptr;
    if (snd_device_name_hint(-1, "pcm", &hints) < 0) {
        return {};
    }
    const std::unique_ptr<void*, decltype(&snd_device_name_free_hint)> owner(
        hints, snd_device_name_free_hint);
    std::vector<AudioDevice> devices;
    for (; *hints != nullptr; ++hints) {
        const auto field = [hints](const char* id) {
            const std::unique_ptr<char, decltype(&free)> text(snd_device_name_get_hint(*hints, id),
                                                              free);
            return std::string(text ? text.get() : "");
        };
        if (const std::string description = field("DESC");
            field("IOID") != "Input" && field("NAME") != "null") {
            devices.push_back({field("NAME"), description.substr(0, description.find('\n'))});
        }
    }
    return devices;
}

} // namespace midrow
