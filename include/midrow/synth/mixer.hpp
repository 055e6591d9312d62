#pragma once

#include "midrow/song/sampler.hpp"

#include <functional>

/// The voices' inner loops, vectorised for the processor that runs them. Real-time safe.
namespace midrow {

/// Where sound is added. Both sides may be one channel.
struct Stereo {
    float* left = nullptr;
    float* right = nullptr;

    [[nodiscard]] Stereo from(int frame) const noexcept { return {left + frame, right + frame}; }
};

/// A gain that moves in a straight line.
struct Ramp {
    float start = 0;
    float slope = 0;

    [[nodiscard]] static Ramp between(float from, float to, int frames) noexcept {
        return {from, (to - from) / static_cast<float>(frames)};
    }
    [[nodiscard]] float at(int frame) const noexcept {
        return start + slope * static_cast<float>(frame);
    }
    [[nodiscard]] Ramp from(int frame) const noexcept { return {at(frame), slope}; }
};

/// A walk through a recording. One value before each position and two after it must be there.
struct Reading {
    /// Positions count in these, so that they add up exactly.
    static constexpr int fraction_bits = 32;

    const float* values = nullptr;
    std::uint64_t position = 0;
    std::uint64_t step = 0;
    Interpolation interpolation = Interpolation::cubic;
};

void resample(const Reading& reading, float* out, int frames) noexcept;
void resample_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int frames) noexcept;
void add_into(const float* in, float* out, Ramp gain, int frames) noexcept;
void scale(float* values, Ramp gain, int frames) noexcept;

/// A walk round a table of one cycle, which has its first value again at its end, and two to spare.
struct Cycling {
    static constexpr int bits = 12;

    const float* table = nullptr;
    std::uint32_t phase = 0;
    std::uint32_t step = 0;
};
/// Returns how many frames it made. The rest are no whole vector, and are left to the caller.
[[nodiscard]] int read_cycles(const Cycling& cycling, float* out, int frames) noexcept;

/// The numbers of several filters, side by side.
struct FilterBank {
    static constexpr int lanes = 8;
    using Row = std::array<float, lanes>;

    std::array<Row, 3> weights;
    std::array<Row, 3> blend;
    std::array<Row, 2> states;
    std::array<float*, lanes> values;
};
/// Works in place, on at least `count` lanes and a multiple of 4 frames. Returns false, having done
/// nothing, if there are no vectors.
[[nodiscard]] bool run_filter_bank(FilterBank& bank, int count, int frames) noexcept;

/// One frame, in plain arithmetic: the reference for the vectorised loops.
[[nodiscard]] float read_frame(const Reading& reading, int frame) noexcept;
/// The loops made of that, for the frames from `first` on.
void resample_plainly(const Reading& reading, float* out, int first, int frames) noexcept;
void resample_plainly_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int first,
                           int frames) noexcept;

/// Calls `act` with the loops switched to each instruction set that this machine has, best first.
/// For tests and benchmarks.
void with_each_instruction_set(const std::function<void(std::string_view name)>& act);

} // namespace midrow
