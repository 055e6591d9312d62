#include "midrow/drivers/clock.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace midrow {
namespace {

bool claim_priority(int steps_down) noexcept {
    // Above the threads that serve interrupts (50), or as high as the user's limit allows.
    constexpr rlim_t wanted = 70;
    rlimit limit{};
    getrlimit(RLIMIT_RTPRIO, &limit);
    return std::ranges::any_of(
        std::array{wanted, std::min(wanted, limit.rlim_cur)}, [steps_down](rlim_t priority) {
            const sched_param parameters{.sched_priority = static_cast<int>(priority) - steps_down};
            return pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0;
        });
}

/// Since Linux 6.12 an ordinary thread that asks for a short time slice wakes ahead of busy ones.
/// Older kernels ignore the request.
void ask_for_short_slice() noexcept {
    struct {
        std::uint32_t size, policy;
        std::uint64_t flags;
        std::int32_t nice;
        std::uint32_t priority;
        std::uint64_t runtime, deadline, period;
    } attributes{.size = sizeof attributes,
                 .policy = SCHED_OTHER,
                 .nice = getpriority(PRIO_PROCESS, 0),
                 .runtime = 100'000};
    syscall(SYS_sched_setattr, 0, &attributes, 0);
}

bool lock_memory() noexcept {
    // Under a limit, locking future memory would make a large song fail to load.
    rlimit limit{};
    getrlimit(RLIMIT_MEMLOCK, &limit);
    const bool beyond_limit = limit.rlim_cur == RLIM_INFINITY;
    return mlockall(MCL_CURRENT | MCL_ONFAULT | (beyond_limit ? MCL_FUTURE : 0)) == 0;
}

} // namespace

Instant now() noexcept {
    return std::chrono::steady_clock::now().time_since_epoch();
}

RealTimeRights claim_real_time(int steps_down) noexcept {
    prctl(PR_SET_TIMERSLACK, 1UL);
    const bool priority = claim_priority(steps_down);
    if (!priority) {
        ask_for_short_slice();
    }
    return {priority, lock_memory()};
}

} // namespace midrow
