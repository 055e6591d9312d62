#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <utility>

namespace midrow {

/// Time on CLOCK_MONOTONIC.
using Instant = std::chrono::nanoseconds;

[[nodiscard]] Instant now() noexcept;

[[nodiscard]] inline std::optional<Instant> earliest(std::optional<Instant> a,
                                                     std::optional<Instant> b) noexcept {
    return !a || (b && *b < *a) ? b : a;
}

struct RealTimeRights {
    bool priority = false;
    bool locked_memory = false;
};

/// Asks for SCHED_FIFO for the calling thread and for locked memory, and makes the best of a
/// refusal. A thread with more `steps_down` gives way to one with fewer.
[[nodiscard]] RealTimeRights claim_real_time(int steps_down = 0) noexcept;

} // namespace midrow
