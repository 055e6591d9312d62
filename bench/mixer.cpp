// Prints the nanoseconds that a frame takes in the scalar reference and in each instruction set.
#include "midrow/synth/mixer.hpp"

#include "midrow/synth/waves.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace {

using namespace midrow;

constexpr int frames = 512;

/// The best of many tries, each over a range of pitches.
void report(std::string_view name, const std::function<void(const Reading&, Stereo)>& mix) {
    std::vector<float> values(1 << 16);
    std::ranges::generate(values, [place = 0U]() mutable { return noise_at(++place); });
    std::array<std::array<float, frames>, 2> out{};
    constexpr int pitches = 200;
    std::chrono::duration<double, std::nano> best = std::chrono::hours(1);
    for (int attempt = 0; attempt < 500; ++attempt) {
        const auto start = std::chrono::steady_clock::now();
        for (std::uint64_t pitch = 1; pitch <= pitches; ++pitch) {
            mix({&values[1], pitch << 40, pitch * 43'000'000}, {out[0].data(), out[1].data()});
        }
        best = std::min<decltype(best)>(best, std::chrono::steady_clock::now() - start);
    }
    fmt::print("{} {}\n", name, best.count() / pitches / frames);
}

} // namespace

int main() {
    const Ramp gain{0.5F, -1e-4F};
    report("scalar", [gain](const Reading& reading, Stereo out) {
        resample_plainly_into(reading, out, gain, gain, 0, frames);
    });
    with_each_instruction_set([gain](std::string_view name) {
        report(name, [gain](const Reading& reading, Stereo out) {
            resample_into(reading, out, gain, gain, frames);
        });
    });
}
