#pragma once

#include "midrow/drivers/wakeup.hpp"

#include <initializer_list>

namespace midrow {

/// Turns signals into something to poll, so that the main loop can end its notes before it obeys.
/// The signals that end a program are always among them, unless nohup has them ignored. From
/// then on, a closed pipe is a failed write and not the end of the program.
class Signals {
public:
    explicit Signals(std::initializer_list<int> others = {});

    [[nodiscard]] int descriptor() const noexcept { return descriptor_.get(); }
    [[nodiscard]] std::optional<int> take() const noexcept;

private:
    Descriptor descriptor_;
};

/// Does what the signal would have done by default, so that a shell sees the true cause.
void obey_signal(int signal);

} // namespace midrow
