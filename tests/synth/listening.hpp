#pragma once

#include "midrow/synth/render.hpp"
#include "play/trace.hpp"

#include <cmath>
#include <complex>
#include <numbers>

/// Cells in, sound out, and the measures of it. A row lasts 0.120 s.
namespace midrow::test {

inline constexpr int rate = 44100;
inline constexpr double turn = 2 * std::numbers::pi;
inline constexpr double middle_c = 261.6256;

/// A stretch of one channel.
struct Stretch {
    std::span<const float> values;

    [[nodiscard]] double peak() const {
        float most = 0;
        for (const float value : values) {
            most = std::max(most, std::abs(value));
        }
        return most;
    }
    /// A click is a step that is larger than the tone's own.
    [[nodiscard]] double largest_step() const {
        float most = 0;
        for (std::size_t frame = 1; frame < values.size(); ++frame) {
            most = std::max(most, std::abs(values[frame] - values[frame - 1]));
        }
        return most;
    }
    /// For a tone that rises through zero once in a cycle.
    [[nodiscard]] double hertz() const {
        std::vector<double> rises;
        for (std::size_t frame = 1; frame < values.size(); ++frame) {
            if (values[frame - 1] < 0 && values[frame] >= 0) {
                rises.push_back(static_cast<double>(frame) -
                                values[frame] / (values[frame] - values[frame - 1]));
            }
        }
        return rises.size() < 2
                   ? 0
                   : static_cast<double>(rises.size() - 1) * rate / (rises.back() - rises.front());
    }
    [[nodiscard]] double amplitude_at(double frequency) const {
        std::complex<double> sum;
        const auto size = static_cast<double>(values.size());
        for (int frame = 0; frame < std::ssize(values); ++frame) {
            sum += values[frame] * (1 - std::cos(turn * frame / size)) *
                   std::polar(1.0, turn * frequency * frame / rate);
        }
        return 2 * std::abs(sum) / size;
    }
};

struct Heard {
    std::vector<std::vector<float>> channels;
    std::vector<std::string> news;

    [[nodiscard]] Stretch during(double from, double to, int channel = 0) const {
        const auto first = std::lround(from * rate);
        const auto end = std::lround(to * rate);
        REQUIRE(end <= frames());
        return {std::span(channels[channel]).subspan(first, end - first)};
    }
    /// The middle of a row, clear of what begins and ends at its edges.
    [[nodiscard]] Stretch row(int number, int channel = 0) const {
        return during(0.12 * number + 0.02, 0.12 * number + 0.11, channel);
    }
    [[nodiscard]] Stretch all(int channel = 0) const { return {channels[channel]}; }
    [[nodiscard]] long frames() const { return std::ssize(channels[0]); }
};

inline Heard hear(const Song& song, const RenderRequest& request = {.tail = rate / 4}) {
    Heard heard{std::vector<std::vector<float>>(request.channels)};
    heard.news =
        render_song(std::make_shared<const Song>(song), request,
                    [&](std::span<const float* const> channels, int frames) {
                        for (std::size_t index = 0; index < channels.size(); ++index) {
                            auto& kept = heard.channels[index];
                            kept.insert(kept.end(), channels[index], channels[index] + frames);
                        }
                    });
    return heard;
}

inline Heard hear(std::string_view rows, const Instrument& instrument) {
    return hear(song_of({rows}, {instrument}));
}

inline Instrument chip_of(const Chip& chip) {
    return {.voice = Instrument::Voice::chip, .volume = 127, .chip = chip};
}

/// Its level is 0.5 x `sustain` in each speaker.
inline Chip steady(Chip::Wave wave = Chip::Wave::sine) {
    return {.wave = wave, .sustain = 100, .release = 10};
}

/// A second of 441 Hz, which starts at its peak so that a careless start would click.
inline Zone tone(double hertz = 441, LoopKind loop = LoopKind::forward) {
    Sample sample{.values = std::vector<float>(rate)};
    for (int frame = 0; frame < rate; ++frame) {
        sample.values[frame] = static_cast<float>(0.5 * std::cos(turn * hertz * frame / rate));
    }
    return {.sample = std::move(sample), .loop = loop, .loop_end = rate};
}

inline Instrument sampler_of(Sampler sampler) {
    return {.voice = Instrument::Voice::sampler, .volume = 127, .sampler = std::move(sampler)};
}

inline doctest::Approx about(double value, double share = 0.01) {
    return doctest::Approx(value).epsilon(share).scale(0);
}

} // namespace midrow::test
