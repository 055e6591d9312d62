#include "../../src/drivers/audio/rate_converter.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace midrow::test {
namespace {

TEST_CASE("a tone keeps its pitch and phase through changes of rate and period") {
    constexpr double turn = 0.06;
    // Two frames are needed on either side of a place, and the first starts one further back.
    constexpr double delay = 3;
    RateConverter converter(1);
    int given = 0;
    double place = 0;
    for (const auto& [step, frames] :
         {std::pair(48.0 / 44.1, 4096), {0.5, 1}, {0.5, 255}, {24.0, 64}, {1.0 / 24, 1000}}) {
        std::vector<float> out(frames);
        converter.run(std::array{out.data()}, frames, step,
                      [&](std::span<float* const> channels, int count, int /*left*/) {
                          for (float& value : std::span(channels[0], count)) {
                              value = static_cast<float>(std::sin(turn * given++));
                          }
                      });
        double worst = 0;
        for (const float value : out) {
            const double error = std::abs(value - std::sin(turn * (place - delay)));
            worst = place > delay + 1 ? std::max(worst, error) : worst;
            place += step;
        }
        CHECK(worst < 1e-4);
    }
}

} // namespace
} // namespace midrow::test
