#pragma once

#include "midrow/synth/mixer.hpp"

namespace midrow {

/// A place in a sample with its loop unrolled, so that the mixer only ever reads forward. Where the
/// way ahead is not straight in memory, it is copied into a window that is.
class Playhead {
public:
    static constexpr int window_size = 2048;
    using Window = std::array<float, window_size>;

    Playhead(const Sample& sample, int frame) noexcept
        : sample_(&sample), position_(to_position(frame)) {}

    /// Carries on from the same frame. An end of 0 or past the sample means the sample's. With
    /// `turns_short`, a ping-pong loop plays its first frame once at each turn, not twice.
    void set_loop(LoopKind kind, int start, int end, bool turns_short = false) noexcept;
    /// In frames of the sample for each frame of the output.
    void set_speed(double speed) noexcept;

    /// How many of these frames can be read at once.
    [[nodiscard]] int reach(int frames) const noexcept;
    /// How many of these frames come before the end of the loop or the sample.
    [[nodiscard]] int frames_to_end(int frames) const noexcept;
    [[nodiscard]] Reading read(int channel, int frames, Interpolation interpolation,
                               Window& window) const noexcept;
    void advance(int frames) noexcept;

    [[nodiscard]] int channels() const noexcept { return sample_->channels; }
    [[nodiscard]] bool loops() const noexcept { return loop_.kind != LoopKind::none; }
    [[nodiscard]] bool ended() const noexcept {
        return !loops() && index() >= sample_->frames() + tail_frames();
    }
    /// True if the sound sets out from silence, so that its attack needs no ramp.
    [[nodiscard]] bool starts_cleanly() const noexcept;

private:
    struct Loop {
        LoopKind kind = LoopKind::none;
        int start = 0;
        int end = 0;
        int left_out = 0; ///< Of the way back.

        [[nodiscard]] int length() const noexcept { return end - start; }
        [[nodiscard]] int period() const noexcept {
            return kind == LoopKind::ping_pong ? 2 * length() - left_out : length();
        }
        bool operator==(const Loop&) const = default;
    };

    [[nodiscard]] static std::uint64_t to_position(std::int64_t frame) noexcept {
        return static_cast<std::uint64_t>(frame) << Reading::fraction_bits;
    }
    [[nodiscard]] std::int64_t index(int frames_on = 0) const noexcept {
        return static_cast<std::int64_t>((position_ + step_ * frames_on) >> Reading::fraction_bits);
    }
    /// A sample that stops short of silence is led there in 4 ms.
    [[nodiscard]] int tail_frames() const noexcept { return sample_->rate / 250 + 1; }
    [[nodiscard]] int straight_end() const noexcept {
        return loops() ? loop_.end : sample_->frames();
    }
    [[nodiscard]] bool is_straight(int frames) const noexcept {
        return index() > 0 && index(frames - 1) + 2 < straight_end();
    }
    void unroll(std::span<const float> values, std::int64_t from,
                std::span<float> out) const noexcept;

    const Sample* sample_;
    Loop loop_;
    std::uint64_t position_;
    std::uint64_t step_ = 1;
};

} // namespace midrow
