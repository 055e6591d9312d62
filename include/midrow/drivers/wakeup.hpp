#pragma once

#include "midrow/drivers/clock.hpp"

#include <semaphore.h>

#include <utility>

namespace midrow {

/// Owns a file descriptor.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) noexcept : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor();

    [[nodiscard]] int get() const noexcept { return number_; }
    [[nodiscard]] bool is_open() const noexcept { return number_ >= 0; }

private:
    int number_ = -1;
};

/// Wakes a thread that waits in poll(). Ringing never blocks, so the tick thread may do it.
class Bell {
public:
    Bell();

    [[nodiscard]] int descriptor() const noexcept { return event_.get(); }
    void ring() const noexcept;
    void quiet() const noexcept;

private:
    Descriptor event_;
};

/// The tick thread's sleep: until an absolute deadline, or until another thread has news.
class Alarm {
public:
    Alarm() noexcept { sem_init(&semaphore_, 0, 0); }
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;
    ~Alarm() { sem_destroy(&semaphore_); }

    void sleep_until(std::optional<Instant> deadline) noexcept;
    void wake() noexcept { sem_post(&semaphore_); }

private:
    sem_t semaphore_{};
};

/// Leaves all signals to the main thread.
void block_signals() noexcept;
/// Blocks signals, and names the thread for top and perf. For the start of every other thread.
void begin_thread(const char* name) noexcept;

} // namespace midrow
