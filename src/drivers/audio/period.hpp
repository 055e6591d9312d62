#pragma once

#include "midrow/drivers/audio_output.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace midrow {

/// How far the source is kept behind the clock, so that the tick thread's events are there in time.
inline constexpr Instant event_margin = std::chrono::milliseconds(3);

/// The power of two that is nearest to a quarter of the latency.
[[nodiscard]] inline int period_for(Instant latency, int rate) noexcept {
    const double quarter = std::chrono::duration<double>(latency).count() * rate / 4;
    return static_cast<int>(
        std::clamp(std::bit_floor(static_cast<unsigned>(quarter * 1.41)), 16U, 4096U));
}

/// One period's sound, as a source gives it and as a device takes it.
class Period {
public:
    Period(int frames, int channels, int value_bytes)
        : frames_(frames), value_bytes_(value_bytes),
          values_(static_cast<std::size_t>(frames) * channels),
          bytes_(values_.size() * value_bytes, '\0') {
        for (int channel = 0; channel < channels; ++channel) {
            channels_.push_back(&values_[static_cast<std::size_t>(channel) * frames]);
        }
    }

    [[nodiscard]] int frames() const noexcept { return frames_; }
    [[nodiscard]] std::span<float* const> channels() const noexcept { return channels_; }

    /// Interleaved, signed and little-endian.
    [[nodiscard]] std::string_view bytes() noexcept {
        const auto full = static_cast<double>(1U << (8 * value_bytes_ - 1));
        auto next = bytes_.begin();
        for (int frame = 0; frame < frames_; ++frame) {
            for (const float* channel : channels_) {
                const auto value = std::lrint(std::clamp(channel[frame] * full, -full, full - 1));
                for (int byte = 0; byte < value_bytes_; ++byte) {
                    *next++ = static_cast<char>(value >> 8 * byte);
                }
            }
        }
        return bytes_;
    }

private:
    int frames_;
    int value_bytes_;
    std::vector<float> values_;
    std::vector<float*> channels_;
    std::string bytes_;
};

} // namespace midrow
