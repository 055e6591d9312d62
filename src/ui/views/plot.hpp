#pragma once

#include "midrow/song/sampler.hpp"
#include "midrow/ui/canvas.hpp"

namespace midrow::ui {

/// Draws curves in a rectangle, two dots to a line where the terminal has half blocks.
class Plot {
public:
    /// A column's extent, from 0 at the bottom to 1 at the top.
    struct Bar {
        double low = 0;
        double high = 0;
    };

    Plot(Canvas& canvas, Rect area, bool half_blocks)
        : canvas_(canvas), area_(area), half_blocks_(half_blocks) {}

    /// The highest and lowest value under each column, scaled to the peak.
    [[nodiscard]] static std::vector<Bar> outline(std::span<const float> values, int width);

    void wave(const std::vector<Bar>& bars, const std::function<Ink(double)>& ink_at);
    /// `height_at` goes from 0 to 1 both ways.
    void curve(const std::function<double(double)>& height_at,
               const std::function<Ink(double)>& ink_at);
    void mark(double x, double height, Ink ink);
    void rule(double height);

private:
    [[nodiscard]] int dot_of(double height) const;
    void bar(int column, Bar extent, Ink ink);

    Canvas& canvas_;
    Rect area_;
    bool half_blocks_;
};

void draw_chip_envelope(Plot plot, const Chip& chip);
void draw_envelope(Plot plot, const Envelope& envelope, const EnvelopeInfo& info, int point);

} // namespace midrow::ui
