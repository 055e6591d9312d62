#pragma once

#include "midrow/song/chip.hpp"

#include <vector>

namespace midrow {

/// Single cycles, each with only as many harmonics as fit under half the rate at some pitch.
class Wavetables {
public:
    static constexpr int bits = 12;
    using Table = std::array<float, (1 << bits) + 3>; ///< With room to read past the end.

    /// Made on the first call, which is therefore not for the audio thread.
    [[nodiscard]] static const Wavetables& shared();

    [[nodiscard]] const Table& sine() const noexcept { return sine_; }
    /// `step` is in cycles a frame.
    [[nodiscard]] const Table& saw(double step) const noexcept { return saws_[level(step)]; }
    [[nodiscard]] const Table& triangle(double step) const noexcept {
        return triangles_[level(step)];
    }
    /// The deepest FM whose sidebands past the nth stay under -70 dB.
    [[nodiscard]] double deepest_fm(double sidebands) const noexcept;

private:
    Wavetables();
    [[nodiscard]] static std::size_t level(double step) noexcept;

    Table sine_{};
    std::vector<Table> saws_;
    std::vector<Table> triangles_;
    std::array<double, 64> fm_limits_{};
};

/// A band-limited source of each of the chip's waves.
class ChipOscillator {
public:
    struct Setting {
        Chip::Wave wave = Chip::Wave::sine;
        double step = 0; ///< Cycles a frame.
        double width = 0.5;
        double fm_ratio = 1;
        double fm_depth = 0;
    };

    explicit ChipOscillator(std::uint32_t seed) noexcept
        : noise_place_(std::uint64_t{seed} << 48) {}

    void set_phase(double cycles) noexcept;
    void run(const Setting& setting, float* out, int frames) noexcept;
    /// With each frame's phase moved by so many cycles. Deep shifts alias.
    void run_shifted(const Setting& setting, const float* shifts, float* out, int frames) noexcept;

private:
    template <typename Shift>
    void run_with(const Setting& setting, const Shift& shift, float* out, int frames) noexcept;
    template <typename Shift>
    void run_fm(const Setting& setting, const Shift& shift, float* out, int frames) noexcept;

    const Wavetables* tables_ = &Wavetables::shared();
    std::uint32_t phase_ = 0;
    std::uint32_t modulator_phase_ = 0;
    std::uint64_t noise_place_;
};

} // namespace midrow
