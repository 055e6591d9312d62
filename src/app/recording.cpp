#include "recording.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace midrow {
namespace {

constexpr int rate = Recording::rate;

double energy_of(std::span<const float> values) noexcept {
    return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

/// The length after which the sound before `end` is most like itself, in its wave and its vibrato.
int best_loop(std::span<const float> values, int end) {
    constexpr int points = 384;
    constexpr int stride = 23;
    const int longest = std::min(rate, end - points * stride - 1);
    std::pair best(-2.0, longest);
    for (int length = longest; length > longest * 2 / 3; --length) {
        float product = 0;
        float energy = 1e-12F;
        for (int place = end - points * stride; place < end; place += stride) {
            product += values[place] * values[place - length];
            energy += values[place - length] * values[place - length];
        }
        best = std::max(best, {product / std::sqrt(energy), length});
    }
    return best.second;
}

/// Makes the end lead into the loop's start with no step in wave or level.
void close_loop(std::vector<float>& values, int length) {
    const int end = static_cast<int>(values.size());
    const int start = end - length;
    const int blend = std::min(length / 2, start / 2);
    const auto before = [&](int place) { return std::span(values).subspan(place - blend, blend); };
    const double rise =
        std::sqrt((energy_of(before(start)) + 1e-12) / (energy_of(before(end)) + 1e-12));
    for (int frame = 0; frame < length; ++frame) {
        values[start + frame] *= static_cast<float>(std::pow(
            std::clamp(rise, 0.25, 4.0), std::min(1.0, 1.0 * frame / (length - blend / 2.0))));
    }
    const auto from = before(end);
    const auto to = before(start);
    const double likeness =
        std::clamp(std::inner_product(from.begin(), from.end(), to.begin(), 0.0) /
                       std::sqrt(energy_of(from) * energy_of(to) + 1e-24),
                   0.0, 1.0);
    for (int frame = 0; frame < blend; ++frame) {
        const double share = (frame + 1.0) / blend;
        // Two sounds that are not alike would dip in the middle.
        const double power = 1 - 2 * share * (1 - share) * (1 - likeness);
        from[frame] =
            static_cast<float>(std::lerp(from[frame], to[frame], share) / std::sqrt(power));
    }
}

/// The first place to end a loop at which the level is what it will stay.
double steady_end(const Recording& recording) {
    const double last = recording.level(recording.seconds() - 1, recording.seconds());
    for (int end = 2; end < recording.seconds(); ++end) {
        if (const double level = recording.level(end - 1, end);
            level < 1.15 * last && last < 1.15 * level) {
            return end;
        }
    }
    return recording.seconds();
}

} // namespace

Recording Recording::of_sides(std::span<const float> left, std::span<const float> right) {
    Recording recording{std::vector<float>(left.size())};
    std::ranges::transform(left, right, recording.values.begin(), std::plus());
    const double both = energy_of(left) + energy_of(right);
    if (both > 0) {
        recording.pan = (energy_of(right) - energy_of(left)) / both;
        const auto gain =
            static_cast<float>(std::min(std::sqrt(2 * both / energy_of(recording.values)), 2.0));
        for (float& value : recording.values) {
            value *= gain;
        }
    }
    return recording;
}

double Recording::level(double from, double to) const noexcept {
    const auto frame = [&](double time) {
        return static_cast<std::size_t>(std::clamp(time, 0.0, seconds()) * rate);
    };
    const std::size_t last = std::min(frame(to), values.size());
    const std::size_t first = std::min(frame(from), last);
    return std::sqrt(energy_of(std::span(values).subspan(first, last - first)) /
                     ((to - from) * rate));
}

Zone zone_of(Recording recording, bool go_on) {
    const auto peak_of = [](const std::vector<float>& values) {
        return std::accumulate(values.begin(), values.end(), 0.0F, [](float peak, float value) {
            return std::max(peak, std::abs(value));
        });
    };
    std::vector<float>& values = recording.values;
    // 54 dB down.
    const float floor = peak_of(values) / 500;
    const auto silence = std::find_if(values.rbegin(), values.rend(),
                                      [=](float value) { return std::abs(value) > floor; }) -
                         values.rbegin();
    Zone zone{.pan = static_cast<int>(std::lround(100 * recording.pan))};
    if (go_on && silence < rate / 10 && recording.seconds() > 1) {
        values.resize(static_cast<std::size_t>(steady_end(recording) * rate));
        zone.loop = LoopKind::forward;
        zone.loop_end = static_cast<int>(values.size());
        zone.loop_start = zone.loop_end - best_loop(values, zone.loop_end);
        close_loop(values, zone.loop_end - zone.loop_start);
    } else {
        values.resize(values.size() - silence);
        const auto fade = std::min<std::size_t>(values.size() / 4, rate / 50);
        for (std::size_t frame = 0; frame < fade; ++frame) {
            values[values.size() - 1 - frame] *=
                static_cast<float>(frame) / static_cast<float>(fade);
        }
    }
    const float peak = peak_of(values);
    for (float& value : values) {
        value /= peak;
    }
    zone.volume = 100.0 * peak;
    zone.sample = Sample{.rate = rate, .values = std::move(values)};
    return zone;
}

std::optional<double> release_time(const Recording& held, const Recording& released, double when) {
    constexpr double step = 0.005;
    constexpr double window = 0.02;
    for (int count = 1; when + count * step + window < held.seconds(); ++count) {
        const double time = when + count * step;
        const double level = held.level(time - window / 2, time + window / 2);
        if (level > 1e-5 && released.level(time - window / 2, time + window / 2) < level / 10) {
            return time - when;
        }
    }
    return std::nullopt;
}

} // namespace midrow
