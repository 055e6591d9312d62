#pragma once

#include "midrow/drivers/clock.hpp"

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace midrow {

/// What an audio output plays. Its functions are called on the audio thread.
class AudioSource {
public:
    virtual ~AudioSource() = default;

    /// Overwrites the channels with the sound up to `time`, which runs as evenly as the frames do.
    /// Returns false when there has been nothing to play for a while.
    virtual bool fill(std::span<float* const> channels, int frames, Instant time) noexcept = 0;
    /// Sleeps until `fill` has something again.
    virtual void rest() noexcept = 0;
    /// Says that the output's state or its count of underruns has changed.
    virtual void alert() noexcept = 0;
};

struct AudioRequest {
    static constexpr int lowest_rate = 8000;
    static constexpr int highest_rate = 192'000;

    std::string device;
    int rate = 44100;
    int channels = 2;
    /// The device's buffer, which has about four periods.
    Instant latency = std::chrono::milliseconds(24);
};

/// A place that sound goes to, with the thread that takes it there. The functions are for any one
/// other thread. The rate and the channels are the nearest that the device has.
class AudioOutput {
public:
    enum class State : std::uint8_t { running, waiting_for_reader, gone };

    virtual ~AudioOutput() = default;

    /// The source must outlive this, and must not be resting when this ends.
    virtual void start(AudioSource& source) = 0;
    [[nodiscard]] virtual std::string describe() const = 0;

    [[nodiscard]] int rate() const noexcept { return rate_; }
    [[nodiscard]] int channels() const noexcept { return channels_; }
    /// From the time that `fill` gives a frame to when it is heard.
    [[nodiscard]] Instant latency() const noexcept { return latency_; }
    [[nodiscard]] int underruns() const noexcept { return underruns_; }
    [[nodiscard]] State state() const noexcept { return state_; }

protected:
    [[nodiscard]] Instant time_of(std::int64_t frames) const noexcept {
        return std::chrono::seconds(frames / rate_) +
               Instant(frames % rate_ * 1'000'000'000 / rate_);
    }

    // NOLINTBEGIN(readability-identifier-naming): each has a function of its name
    int rate_ = 0;
    int channels_ = 0;
    std::atomic<Instant> latency_{};
    std::atomic<int> underruns_ = 0;
    std::atomic<State> state_ = State::running;
    // NOLINTEND(readability-identifier-naming)
};

/// These throw, with the device's name and the reason, if it is no use.
[[nodiscard]] std::unique_ptr<AudioOutput> open_alsa_audio(const AudioRequest& request);
/// Signed 16-bit little-endian frames, in real time, to a FIFO, a file or "-" for standard output.
[[nodiscard]] std::unique_ptr<AudioOutput> open_raw_audio(const AudioRequest& request);

struct AudioDevice {
    std::string name;
    std::string description;
};

[[nodiscard]] std::vector<AudioDevice> list_alsa_audio();

} // namespace midrow
