#include "plot.hpp"

#include "midrow/synth/waves.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::ui {

std::vector<Plot::Bar> Plot::outline(std::span<const float> values, int width) {
    std::vector<Bar> bars;
    double peak = 1e-6;
    for (std::size_t column = 0; !values.empty() && static_cast<int>(column) < width; ++column) {
        // With the next column's first value, so that the line has no gaps.
        const std::size_t first = column * values.size() / width;
        const std::size_t end = std::min((column + 1) * values.size() / width + 1, values.size());
        const auto [low, high] = std::ranges::minmax(values.subspan(first, end - first));
        bars.push_back({low, high});
        peak = std::max<double>({peak, -low, high});
    }
    for (Bar& each : bars) {
        each = {0.5 + each.low / peak / 2, 0.5 + each.high / peak / 2};
    }
    return bars;
}

int Plot::dot_of(double height) const {
    const int dots = std::max(2 * area_.height, 1);
    return std::clamp(static_cast<int>((1 - height) * dots), 0, dots - 1);
}

void Plot::bar(int column, Bar extent, Ink ink) {
    const int top = dot_of(extent.high);
    const int bottom = dot_of(extent.low);
    for (int line = top / 2; line <= bottom / 2; ++line) {
        const char32_t dots = !half_blocks_        ? U'█'
                              : 2 * line < top     ? U'▄'
                              : 2 * line == bottom ? U'▀'
                                                   : U'█';
        canvas_.fill({area_.x + column, area_.y + line, 1, 1}, {ink}, dots);
    }
}

void Plot::wave(const std::vector<Bar>& bars, const std::function<Ink(double)>& ink_at) {
    rule(0.5);
    for (int column = 0; column < std::ssize(bars); ++column) {
        bar(column, bars[column], ink_at((column + 0.5) / area_.width));
    }
}

void Plot::curve(const std::function<double(double)>& height_at,
                 const std::function<Ink(double)>& ink_at) {
    for (int column = 0; column < area_.width; ++column) {
        const auto at = [&](double shift) { return height_at((column + shift) / area_.width); };
        const auto [low, high] = std::minmax({at(0), at(0.25), at(0.5), at(0.75), at(0.99)});
        bar(column, {low, high}, ink_at((column + 0.5) / area_.width));
    }
}

void Plot::mark(double x, double height, Ink ink) {
    canvas_.fill({area_.x + std::min(static_cast<int>(x * area_.width), area_.width - 1),
                  area_.y + dot_of(height) / 2, 1, 1},
                 {ink}, U'■');
}

void Plot::rule(double height) {
    canvas_.fill(area_.line(dot_of(height) / 2), {Ink::faint}, U'·');
}

void draw_chip_envelope(Plot plot, const Chip& chip) {
    const double held = std::max((chip.attack + chip.decay) * 1.2, 20.0);
    const double whole = held + std::max(chip.release, held / 10);
    plot.rule(0);
    plot.curve(
        [&](double x) {
            const double time = x * whole;
            return held_level(chip, std::min(time, held)) *
                   (time > held ? decay_after(time - held, chip.release) : 1);
        },
        [&](double x) { return x * whole > held ? Ink::orange : Ink::green; });
}

void draw_envelope(Plot plot, const Envelope& envelope, const EnvelopeInfo& info, int point) {
    const auto height = [&](double value) {
        return (value - info.scale.low) / (info.scale.high - info.scale.low);
    };
    plot.rule(height(envelope.points.empty() ? info.neutral : 0));
    if (envelope.points.empty()) {
        return;
    }
    const auto& points = envelope.points;
    const double whole = std::max(points.back().time * 1.05, 1.0);
    const auto holds = [&](const std::optional<Envelope::Range>& range, double time) {
        return range && time >= points[range->first].time && time <= points[range->last].time;
    };
    plot.curve([&](double x) { return height(envelope.value_at(x * whole)); },
               [&](double x) {
                   return holds(envelope.sustain, x * whole) ? Ink::orange
                          : holds(envelope.loop, x * whole)  ? Ink::green
                                                             : Ink::blue;
               });
    for (const auto& [time, value] : points) {
        plot.mark(time / whole, height(value),
                  holds(envelope.sustain, time) ? Ink::orange : Ink::cyan);
    }
    plot.mark(points[point].time / whole, height(points[point].value), Ink::strong);
}

} // namespace midrow::ui
