#pragma once

#include "midrow/song/mix.hpp"
#include "midrow/synth/mixer.hpp"

#include <bitset>

namespace midrow {

/// The most frames that the voices and the master take at once.
inline constexpr int max_block = 1024;

/// One block of sound on its way to the master: the output channels and the sends. A bus that
/// nothing uses costs nothing. All but the constructor is real-time safe.
class Buses {
public:
    /// A strip's reverb is diffused first; what a font or a controller asks for is not.
    enum Send : std::uint8_t { echo_left, echo_right, diffuser, reverb, chorus, send_count };

    explicit Buses(int channels)
        : channels_(channels), values_(std::size_t{max_block} * (channels + send_count)) {}

    /// Starts a silent block.
    void begin(int frames) noexcept {
        frames_ = frames;
        used_.reset();
    }
    [[nodiscard]] int frames() const noexcept { return frames_; }
    [[nodiscard]] int channels() const noexcept { return channels_; }

    [[nodiscard]] float* channel(int index) noexcept { return bus(send_count + index); }
    [[nodiscard]] float* send(Send which) noexcept { return bus(which); }
    [[nodiscard]] bool is_used(Send which) const noexcept { return used_[which]; }
    /// A strip whose channels are not here goes to the first two.
    [[nodiscard]] Stereo outputs_of(const Strip& strip) noexcept;

    void add(Buses& other) noexcept;

private:
    [[nodiscard]] float* bus(int index) noexcept;

    int channels_;
    int frames_ = 0;
    std::bitset<64> used_;
    std::vector<float> values_;
};

} // namespace midrow
