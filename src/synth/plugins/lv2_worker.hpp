#pragma once

#include <lv2/worker/worker.h>
#include <semaphore.h>

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <thread>
#include <vector>

namespace midrow::plugins {

/// Messages of any size from one thread to one other, with no lock or allocation.
class Mailbox {
public:
    [[nodiscard]] bool put(std::uint32_t size, const void* data) noexcept;
    /// The message lasts until the next call.
    [[nodiscard]] std::optional<std::span<const std::byte>> take() noexcept;

private:
    static constexpr std::size_t room = 1 << 15;

    std::vector<std::byte> ring_ = std::vector<std::byte>(room);
    std::vector<std::byte> message_ = std::vector<std::byte>(room);
    std::atomic<std::size_t> written_ = 0;
    std::atomic<std::size_t> read_ = 0;
};

/// Does an LV2 plugin's slow jobs on a thread of their own.
class Worker {
public:
    /// Does the jobs that already wait, so that a default state is there for the first frame.
    Worker(Mailbox& jobs, const LV2_Worker_Interface& interface, LV2_Handle plugin);
    ~Worker();

    /// Real-time safe, as is `end_run`.
    void wake() noexcept { sem_post(&bell_); }
    void end_run() noexcept;

private:
    void work() noexcept;
    void deliver() noexcept;

    Mailbox& jobs_;
    Mailbox answers_;
    const LV2_Worker_Interface& interface_;
    LV2_Handle plugin_;
    sem_t bell_{};
    std::atomic<bool> is_over_ = false;
    std::thread thread_;
};

} // namespace midrow::plugins
