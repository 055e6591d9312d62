#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

namespace midrow {

/// Keeps a source in tune on an output that runs at another rate, by cubic interpolation. It needs
/// no notice of a new rate, as a better resampler would. Real-time safe.
class RateConverter {
public:
    explicit RateConverter(int channels) : blocks_(channels) {
        for (Block& block : blocks_) {
            fresh_.push_back(&block[history]);
        }
    }

    /// `step` is the source's frames for each one that goes out. `fill(channels, count, left)`
    /// gives the next `count` of them, which end `left` frames before `out` does.
    template <typename Fill>
    void run(std::span<float* const> out, int frames, double step, const Fill& fill) noexcept {
        for (int done = 0; done < frames;) {
            const int made = std::min(frames - done, static_cast<int>((room - 1) / step));
            const double end = place_ + made * step;
            const int taken = static_cast<int>(end);
            if (taken > 0) {
                fill(fresh_, taken, frames - done - made);
            }
            for (std::size_t channel = 0; channel < blocks_.size(); ++channel) {
                Block& block = blocks_[channel];
                for (int frame = 0; frame < made; ++frame) {
                    out[channel][done + frame] = value_at(block, place_ + frame * step);
                }
                for (int index = 0; index < history; ++index) {
                    block[index] = block[taken + index];
                }
            }
            place_ = end - taken;
            done += made;
        }
    }

private:
    static constexpr int history = 4;
    static constexpr int room = 512;
    using Block = std::array<float, history + room>;

    /// The Catmull-Rom spline through four frames, between the middle two.
    static float value_at(const Block& block, double place) noexcept {
        const int first = static_cast<int>(place);
        const auto part = static_cast<float>(place - first);
        const float* at = &block[first];
        const float square = 2 * at[0] - 5 * at[1] + 4 * at[2] - at[3];
        const float cube = 3 * (at[1] - at[2]) + at[3] - at[0];
        return at[1] + part / 2 * (at[2] - at[0] + part * (square + part * cube));
    }

    std::vector<Block> blocks_;
    std::vector<float*> fresh_;
    double place_ = 0; ///< From 0 to 1.
};

} // namespace midrow
