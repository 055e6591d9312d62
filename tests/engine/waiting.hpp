#pragma once

#include "midrow/drivers/clock.hpp"

#include <thread>

namespace midrow::test {

/// The limit is there only so that a fault is a failure and not a hang.
template <typename Condition>
bool eventually(const Condition& condition) {
    for (const Instant limit = now() + std::chrono::seconds(30); now() < limit;) {
        if (condition()) {
            return true;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return false;
}

} // namespace midrow::test
