#pragma once

#include <sched.h>
#include <sys/mman.h>

#include <cstdint>
#include <ctime>

/// The instruments use none of Midrow's own timing code, so that its faults cannot cancel out.
namespace bench {

inline constexpr std::int64_t second = 1'000'000'000;

inline std::int64_t now() {
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * second + time.tv_nsec;
}

/// Returns false if the user may not.
inline bool become_real_time(int priority) {
    mlockall(MCL_CURRENT);
    const sched_param parameters{.sched_priority = priority};
    return sched_setscheduler(0, SCHED_FIFO, &parameters) == 0;
}

/// Printing the results must not disturb an instrument that is still at work.
inline void become_ordinary() {
    const sched_param parameters{};
    sched_setscheduler(0, SCHED_OTHER, &parameters);
}

} // namespace bench
