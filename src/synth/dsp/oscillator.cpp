#include "oscillator.hpp"

#include "midrow/synth/mixer.hpp"
#include "midrow/synth/waves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <type_traits>

namespace midrow {
namespace {

using std::numbers::pi;

/// Half an octave apart. With more than 512, reading between a table's values would alias.
constexpr std::array harmonic_counts{0,  1,  2,  3,  4,   6,   8,   11,  16, 23,
                                     32, 45, 64, 91, 128, 181, 256, 362, 512};
constexpr double cycle = 0x1p32;
static_assert(Wavetables::bits == Cycling::bits);

std::uint32_t to_phase(double cycles) noexcept {
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(cycles * cycle));
}

float look_up(const Wavetables::Table& table, std::uint32_t phase) noexcept {
    constexpr int rest = 32 - Wavetables::bits;
    const float* at = &table[phase >> rest];
    return at[0] + (at[1] - at[0]) * (static_cast<float>(phase & ((1 << rest) - 1)) / (1 << rest));
}

struct NoShift {
    std::uint32_t operator()(int /*frame*/) const noexcept { return 0; }
};

} // namespace

Wavetables::Wavetables() {
    constexpr int size = 1 << bits;
    for (int index = 0; index <= size; ++index) {
        sine_[index] = static_cast<float>(std::sin(2 * pi * index / size));
    }
    Table saw{};
    Table triangle{};
    saws_.reserve(harmonic_counts.size());
    triangles_.reserve(harmonic_counts.size());
    int harmonic = 1;
    for (const int count : harmonic_counts) {
        for (; harmonic <= count; ++harmonic) {
            const auto of_saw = static_cast<float>((harmonic % 2 == 1 ? 2 : -2) / (pi * harmonic));
            const auto of_triangle = static_cast<float>(
                harmonic % 2 * (harmonic % 4 == 1 ? 8 : -8) / (pi * pi * harmonic * harmonic));
            for (int index = 0; index <= size; ++index) {
                const float value = sine_[index * harmonic % size];
                saw[index] += of_saw * value;
                triangle[index] += of_triangle * value;
            }
        }
        saws_.push_back(saw);
        triangles_.push_back(triangle);
    }
    // Sideband n is at most (depth / 2)^n / n!.
    double log_factorial = 0;
    for (int first_lost = 1; first_lost <= std::ssize(fm_limits_); ++first_lost) {
        log_factorial += std::log(first_lost);
        fm_limits_[first_lost - 1] = 2 * std::exp((std::log(3e-4) + log_factorial) / first_lost);
    }
}

const Wavetables& Wavetables::shared() {
    static const Wavetables tables;
    return tables;
}

std::size_t Wavetables::level(double step) noexcept {
    static constexpr auto by_room = [] {
        std::array<std::uint8_t, harmonic_counts.back() + 1> levels{};
        for (int room = 0; room < std::ssize(levels); ++room) {
            levels[room] =
                std::ranges::upper_bound(harmonic_counts, room) - harmonic_counts.begin() - 1;
        }
        return levels;
    }();
    return by_room[static_cast<int>(std::min<double>(0.499 / step, harmonic_counts.back()))];
}

double Wavetables::deepest_fm(double sidebands) const noexcept {
    return fm_limits_[static_cast<int>(std::clamp<double>(sidebands, 0, fm_limits_.size() - 1))];
}

template <typename Shift>
void ChipOscillator::run_fm(const Setting& setting, const Shift& shift, float* out,
                            int frames) noexcept {
    const double modulator = setting.step * setting.fm_ratio;
    // High notes get less depth, as key scaling would give them, so that nothing folds back.
    const double depth =
        std::min(setting.fm_depth, tables_->deepest_fm((0.5 - setting.step) / modulator));
    const auto swing = static_cast<float>(depth / (2 * pi) * cycle);
    const std::uint32_t step = to_phase(setting.step);
    const std::uint32_t modulator_step = to_phase(modulator);
    for (int frame = 0; frame < frames; ++frame) {
        const auto swung =
            static_cast<std::int64_t>(look_up(tables_->sine(), modulator_phase_) * swing);
        out[frame] =
            look_up(tables_->sine(), phase_ + shift(frame) + static_cast<std::uint32_t>(swung));
        phase_ += step;
        modulator_phase_ += modulator_step;
    }
}

template <typename Shift>
void ChipOscillator::run_with(const Setting& setting, const Shift& shift, float* out,
                              int frames) noexcept {
    using Wave = Chip::Wave;
    if (setting.wave == Wave::noise) {
        // Each value is held for 1/64 of the note's cycle, so low notes rumble and high ones hiss.
        const auto step = static_cast<std::uint64_t>(std::min(setting.step * 64, 1.0) * cycle);
        for (int frame = 0; frame < frames; ++frame, noise_place_ += step) {
            out[frame] = noise_at(static_cast<std::uint32_t>(noise_place_ >> 32));
        }
    } else if (setting.step >= 0.5) {
        std::fill_n(out, frames, 0.0F);
    } else if (setting.wave == Wave::fm) {
        run_fm(setting, shift, out, frames);
    } else if (const std::uint32_t step = to_phase(setting.step); setting.wave == Wave::pulse) {
        const auto& saw = tables_->saw(setting.step);
        const std::uint32_t width = to_phase(setting.width);
        for (int frame = 0; frame < frames; ++frame, phase_ += step) {
            const std::uint32_t at_edge = phase_ + shift(frame) + to_phase(0.5);
            // Scaled to the loudness of the other waves.
            out[frame] = 0.7F * (look_up(saw, at_edge - width) - look_up(saw, at_edge));
        }
    } else {
        const auto& table = setting.wave == Wave::saw        ? tables_->saw(setting.step)
                            : setting.wave == Wave::triangle ? tables_->triangle(setting.step)
                                                             : tables_->sine();
        const int done = std::is_same_v<Shift, NoShift>
                             ? read_cycles({table.data(), phase_, step}, out, frames)
                             : 0;
        phase_ += step * done;
        for (int frame = done; frame < frames; ++frame, phase_ += step) {
            out[frame] = look_up(table, phase_ + shift(frame));
        }
    }
}

void ChipOscillator::set_phase(double cycles) noexcept {
    phase_ = to_phase(cycles);
}

void ChipOscillator::run(const Setting& setting, float* out, int frames) noexcept {
    run_with(setting, NoShift(), out, frames);
}

void ChipOscillator::run_shifted(const Setting& setting, const float* shifts, float* out,
                                 int frames) noexcept {
    run_with(
        setting, [shifts](int frame) { return to_phase(shifts[frame]); }, out, frames);
}

} // namespace midrow
