#pragma once

#include <array>
#include <span>

namespace midrow {

/// Keeps one or two channels under full scale. It sees a peak coming and is down in time, so it
/// never clips; below the ceiling its gain is exactly 1.
class Limiter {
public:
    static constexpr int chunk = 64;
    static constexpr int delay = 2 * chunk;
    static constexpr float ceiling = 0.98F;

    explicit Limiter(int rate) noexcept;

    void run(std::span<float* const> channels, int frames) noexcept;

private:
    void plan() noexcept;

    int hold_chunks_;
    float recovery_;
    std::array<std::array<float, delay>, 2> waiting_{};
    int place_ = 0;
    float peak_ = 0;
    float last_allowed_ = 1;
    float from_ = 1;
    float to_ = 1;
    int held_ = 0;
};

} // namespace midrow
