#include "sends.hpp"

#include "midrow/synth/waves.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace midrow {
namespace {

/// The weight of a one-pole lowpass.
float lowpass_weight(double hertz, int rate) noexcept {
    return static_cast<float>(1 - std::exp(-2 * std::numbers::pi * hertz / rate));
}

/// A send holds both sides of a sound, and each has half its power.
constexpr float one_of_two_sides = std::numbers::sqrt2_v<float> / 2;

} // namespace

float Echo::run(Stereo in, Stereo out, int frames, double seconds, float feedback) noexcept {
    // A new time is faded to, because sliding there would bend the echoes' pitch.
    const int change_frames = rate_ / 20;
    const int wanted = std::max(
        static_cast<int>(std::lround(std::min<double>(seconds, longest_seconds) * rate_)), 1);
    if (change_left_ == 0 && wanted != delay_) {
        old_delay_ = std::exchange(delay_, wanted);
        change_left_ = old_delay_ == 0 ? 0 : change_frames;
    }
    const float brightness = lowpass_weight(6000, rate_);
    float peak = 0;
    for (int side = 0; side < 2; ++side) {
        DelayLine& line = lines_[side];
        const float* source = side == 0 ? in.left : in.right;
        float* sink = side == 0 ? out.left : out.right;
        float dulled = dulled_[side];
        for (int frame = 0; frame < frames; ++frame) {
            float echo = line.tap(delay_);
            if (frame < change_left_) {
                echo += (line.tap(old_delay_) - echo) * static_cast<float>(change_left_ - frame) /
                        static_cast<float>(change_frames);
            }
            dulled += (echo - dulled) * brightness;
            const float next = source[frame] + dulled * feedback;
            line.push(next);
            sink[frame] += echo;
            peak = std::max(peak, std::abs(next));
        }
        dulled_[side] = dulled;
    }
    change_left_ = std::max(change_left_ - frames, 0);
    return peak;
}

void Echo::clear() noexcept {
    lines_[0].clear();
    lines_[1].clear();
    dulled_ = {};
    delay_ = change_left_ = 0;
}

Diffuser::Diffuser(int rate) {
    // No two share a factor, so their echoes never line up.
    for (const int at_44100 : {139, 211, 347, 523}) {
        lines_.emplace_back(lengths_.emplace_back(at_44100 * rate / 44100));
    }
}

float Diffuser::run(const float* in, float* out, int frames) noexcept {
    float peak = 0;
    for (int frame = 0; frame < frames; ++frame) {
        float sound = in[frame];
        for (std::size_t index = 0; index < lines_.size(); ++index) {
            const float old = lines_[index].tap(lengths_[index]);
            lines_[index].push(sound + 0.6F * old);
            sound = 0.64F * old - 0.6F * sound;
        }
        out[frame] += sound;
        peak = std::max(peak, std::abs(sound));
    }
    return peak;
}

Reverb::Reverb(int rate) : rate_(rate) {
    constexpr std::array at_44100{2620, 3012, 3369, 3656, 4005, 4344, 4623, 4919};
    constexpr double seconds_to_die = 0.976;
    for (const int length : at_44100) {
        const double seconds = length / 44100.0;
        lines_.push_back({DelayLine(memory()), seconds,
                          static_cast<float>(decay_after(seconds, seconds_to_die))});
    }
}

// Every line is longer than a stride, so each can be read whole before any is written.
float Reverb::run_stride(const float* in, Stereo out, int frames, double time) noexcept {
    constexpr double sway_seconds = 4 / 44100.0;
    std::array<std::array<float, stride>, size> heard;
    std::array<float, stride> shared{};
    for (int index = 0; index < size; ++index) {
        const Line& line = lines_[index];
        // The lengths sway once a second, so that no pitch rings longer than the rest.
        const double sway = sway_seconds * lfo_at(LfoWave::sine, time + 1.0 * index / size);
        line.delay.read((line.seconds - sway) * rate_, line.gain, heard[index].data(), frames);
        const float a = index % 2 == 0 ? 1 : -1;
        const float b = index % 4 < 2 ? 1 : -1;
        for (int frame = 0; frame < frames; ++frame) {
            const float value = heard[index][frame];
            shared[frame] -= value * (2.0F / size);
            out.left[frame] += value * (3.07F * a + 1.02F * b);
            out.right[frame] += value * (1.02F * a + 3.07F * b);
        }
    }
    float peak = 0;
    for (int frame = 0; frame < frames; ++frame) {
        shared[frame] += in[frame] * 0.1F * one_of_two_sides;
        peak = std::max(peak, std::abs(heard[0][frame]) + std::abs(shared[frame]));
    }
    // A Householder matrix, which loses nothing, turned by one line.
    for (int index = 0; index < size; ++index) {
        auto& next = heard[(index + 1) % size];
        std::transform(next.begin(), next.begin() + frames, shared.begin(), next.begin(),
                       std::plus());
        lines_[index].delay.write(next.data(), frames);
    }
    return 10 * peak;
}

float Reverb::run(const float* in, Stereo out, int frames, double time) noexcept {
    float peak = 0;
    for (int done = 0; done < frames; done += stride) {
        peak = std::max(peak, run_stride(in + done, out.from(done), std::min(frames - done, stride),
                                         time + 1.0 * done / rate_));
    }
    return peak;
}

void Reverb::clear() noexcept {
    std::ranges::for_each(lines_, &DelayLine::clear, &Line::delay);
}

float Chorus::run(const float* in, Stereo out, int frames, double time) noexcept {
    std::array<Ramp, 3> delays;
    for (int index = 0; index < std::ssize(delays); ++index) {
        const auto delay_at = [&](double when) {
            const double swing = lfo_at(LfoWave::sine, 0.3 * when + index / 3.0);
            return static_cast<float>(2 + 0.00399 * rate_ * (1 - swing));
        };
        delays[index] =
            Ramp::between(delay_at(time), delay_at(time + 1.0 * frames / rate_), frames);
    }
    float peak = 0;
    for (int frame = 0; frame < frames; ++frame) {
        line_.push(in[frame] * one_of_two_sides);
        const float first = line_.tap_between(delays[0].at(frame));
        const float second = line_.tap_between(delays[1].at(frame));
        const float middle = (first + second + 2 * line_.tap_between(delays[2].at(frame))) / 3;
        const float side = (first - second) * (10.0F / 3);
        out.left[frame] += middle + side;
        out.right[frame] += middle - side;
        peak = std::max(peak, std::abs(in[frame]));
    }
    return peak;
}

} // namespace midrow
