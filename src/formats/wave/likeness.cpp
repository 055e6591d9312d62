#include "parts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace midrow::wave {

Stretch steady_part(const Sample& sample) {
    // Long enough to hold a cycle of the lowest note.
    const int block = std::max(std::min(sample.rate / 20, sample.frames() / 8), 1);
    std::vector<double> powers(sample.frames() / block);
    for (int channel = 0; channel < sample.channels; ++channel) {
        for (std::size_t index = 0; index < powers.size(); ++index) {
            double sum = 0;
            double squares = 0;
            for (const double value : sample.channel(channel).subspan(index * block, block)) {
                sum += value;
                squares += value * value;
            }
            powers[index] += (squares - sum * sum / block) / block;
        }
    }
    const double loudest = powers.empty() ? 0 : std::ranges::max(powers);
    if (loudest < 1e-14) {
        return {};
    }
    // A held note is at its middle level most of the time, and one that dies away passes it.
    std::vector<double> audible = powers;
    std::erase_if(audible, [loudest](double power) { return power < loudest * 1e-3; });
    std::ranges::sort(audible);
    const auto is_up = [least = audible[audible.size() / 2] * 0.6](double power) {
        return power >= least;
    };
    const auto first = std::ranges::find_if(powers, is_up) - powers.begin();
    const auto end = powers.rend() - std::find_if(powers.rbegin(), powers.rend(), is_up);
    return {static_cast<int>(first * block), static_cast<int>(end * block)};
}

Likeness::Likeness(const Sample& sample, Stretch stretch)
    : frames_(stretch.length()), energies_{0},
      turns_(std::bit_ceil(std::max<std::size_t>(frames_.size(), 2)) / 2) {
    for (int channel = 0; channel < sample.channels; ++channel) {
        const auto values = sample.channel(channel).subspan(stretch.start, stretch.length());
        // An offset would make all windows alike.
        double mean = 0;
        for (const double value : values) {
            mean += value / stretch.length();
        }
        for (std::size_t frame = 0; frame < values.size(); ++frame) {
            (channel == 0 ? frames_[frame].left : frames_[frame].right) = values[frame] - mean;
        }
    }
    for (const auto& [left, right] : frames_) {
        energies_.push_back(energies_.back() + left * left + right * right);
    }
    for (std::size_t index = 0; index < turns_.size(); ++index) {
        const double angle =
            -std::numbers::pi * static_cast<double>(index) / static_cast<double>(turns_.size());
        turns_[index] = {std::cos(angle), std::sin(angle)};
    }
    spectrum_ = frames_;
    transform(spectrum_);
}

/// A Fourier transform, with left as the real part and right as the imaginary. The real part of
/// such signals' correlation is the sum of the two channels' own.
void Likeness::transform(std::vector<Pair>& pairs) const {
    const std::size_t size = 2 * turns_.size();
    pairs.resize(size);
    Pair* const values = pairs.data();
    const Pair* const turns = turns_.data();
    for (std::size_t index = 1, mirror = 0; index < size; ++index) {
        std::size_t bit = size / 2;
        for (; (mirror & bit) != 0; bit /= 2) {
            mirror ^= bit;
        }
        mirror |= bit;
        if (index < mirror) {
            std::swap(values[index], values[mirror]);
        }
    }
    for (std::size_t half = 1, stride = size / 2; half < size; half *= 2, stride /= 2) {
        for (Pair* low = values; low < values + size; low += 2 * half) {
            for (std::size_t index = 0; index < half; ++index) {
                const Pair turn = turns[index * stride];
                const Pair one = low[index];
                const Pair other = low[index + half];
                const double left = other.left * turn.left - other.right * turn.right;
                const double right = other.left * turn.right + other.right * turn.left;
                low[index] = {one.left + left, one.right + right};
                low[index + half] = {one.left - left, one.right - right};
            }
        }
    }
}

std::vector<double> Likeness::to_window(int place, int length) const {
    std::vector<Pair> product(frames_.begin() + place, frames_.begin() + place + length);
    transform(product);
    // The conjugate of the cross spectrum, so that the forward transform serves as the inverse.
    for (std::size_t index = 0; index < product.size(); ++index) {
        const Pair window = product[index];
        const Pair whole = spectrum_[index];
        product[index] = {window.left * whole.left + window.right * whole.right,
                          window.right * whole.left - window.left * whole.right};
    }
    transform(product);
    const auto energy = [&](std::size_t start) {
        return energies_[start + length] - energies_[start];
    };
    // Silence is like nothing, and not as like as rounding happens to make it.
    const double own = energy(place) + energies_.back() * 1e-10 + 1e-30;
    std::vector<double> likeness(frames_.size() - length + 1);
    for (std::size_t start = 0; start < likeness.size(); ++start) {
        likeness[start] =
            2 * product[start].left / static_cast<double>(product.size()) / (own + energy(start));
    }
    return likeness;
}

} // namespace midrow::wave
