#include "listening.hpp"
#include "midrow/synth/mixer.hpp"
#include "midrow/synth/waves.hpp"

namespace midrow::test {
namespace {

constexpr std::uint64_t whole = std::uint64_t{1} << Reading::fraction_bits;

TEST_CASE("the scalar reference reads nearest, linear and Catmull-Rom") {
    const std::array<float, 4> values{1, 2, 8, 3};
    const auto read = [&](Interpolation kind, std::uint64_t position) {
        return read_frame({&values[1], position, whole, kind}, 0);
    };
    CHECK(read(Interpolation::nearest, whole / 4) == 2);
    CHECK(read(Interpolation::nearest, whole / 4 * 3) == 8);
    CHECK(read(Interpolation::linear, whole / 4) == 3.5F);
    CHECK(read(Interpolation::cubic, 0) == 2);
    CHECK(read(Interpolation::cubic, whole / 2) == (-1 + 9 * 2 + 9 * 8 - 3) / 16.0F);
}

double worst_error(const Reading& reading, int frames) {
    const Ramp left{0.9F, -0.002F};
    const Ramp right{0.1F, 0.003F};
    // One frame more, which must stay as it is.
    std::vector<std::vector<float>> out(3, std::vector<float>(frames + 1, 1));
    resample(reading, out[0].data(), frames);
    resample_into(reading, {out[1].data(), out[2].data()}, left, right, frames);
    float worst = std::abs(out[0][frames] + out[1][frames] + out[2][frames] - 3);
    for (int frame = 0; frame < frames; ++frame) {
        const float value = read_frame(reading, frame);
        worst = std::max({worst, std::abs(out[0][frame] - value),
                          std::abs(out[1][frame] - 1 - value * left.at(frame)),
                          std::abs(out[2][frame] - 1 - value * right.at(frame))});
    }
    return worst;
}

TEST_CASE("each instruction set agrees with the scalar reference") {
    int sets = 0;
    with_each_instruction_set([&](std::string_view name) {
        ++sets;
        for (const auto kind :
             {Interpolation::nearest, Interpolation::linear, Interpolation::cubic}) {
            for (const std::uint64_t step : {whole / 70, whole - 1, whole, whole * 37 / 10}) {
                for (const int frames : {1, 3, 4, 15, 16, 17, 131}) {
                    // No larger than it must be, so that the sanitizer sees a read too far.
                    const std::uint64_t start = whole / 3;
                    std::vector<float> values((start + step * (frames - 1)) / whole + 4);
                    for (std::uint32_t index = 0; index < values.size(); ++index) {
                        values[index] = noise_at(index + 1);
                    }
                    INFO(name, " at step ", step, " for ", frames);
                    CHECK(worst_error({&values[1], start, step, kind}, frames) < 2e-6);
                }
            }
        }
    });
    CHECK(sets > 0);
}

} // namespace
} // namespace midrow::test
