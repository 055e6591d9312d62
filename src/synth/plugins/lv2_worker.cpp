#ifdef MIDROW_HAS_LILV

#include "lv2_worker.hpp"

namespace midrow::plugins {

bool Mailbox::put(std::uint32_t size, const void* data) noexcept {
    std::size_t at = written_;
    if (sizeof size + std::size_t{size} > room - (at - read_)) {
        return false;
    }
    const auto write = [&](const void* from, std::size_t count) {
        for (const std::byte byte : std::span(static_cast<const std::byte*>(from), count)) {
            ring_[at++ % room] = byte;
        }
    };
    write(&size, sizeof size);
    write(data, size);
    written_ = at;
    return true;
}

std::optional<std::span<const std::byte>> Mailbox::take() noexcept {
    std::size_t at = read_;
    if (at == written_) {
        return std::nullopt;
    }
    const auto read = [&](void* to, std::size_t count) {
        for (std::byte& byte : std::span(static_cast<std::byte*>(to), count)) {
            byte = ring_[at++ % room];
        }
    };
    std::uint32_t size = 0;
    read(&size, sizeof size);
    read(message_.data(), size);
    read_ = at;
    return std::span<const std::byte>(message_.data(), size);
}

Worker::Worker(Mailbox& jobs, const LV2_Worker_Interface& interface, LV2_Handle plugin)
    : jobs_(jobs), interface_(interface), plugin_(plugin) {
    work();
    deliver();
    sem_init(&bell_, 0, 0);
    thread_ = std::thread([this] {
        while (!is_over_) {
            work();
            sem_wait(&bell_);
        }
    });
}

Worker::~Worker() {
    is_over_ = true;
    wake();
    thread_.join();
    sem_destroy(&bell_);
}

void Worker::end_run() noexcept {
    deliver();
    if (interface_.end_run != nullptr) {
        interface_.end_run(plugin_);
    }
}

void Worker::work() noexcept {
    const auto respond = [](void* answers, std::uint32_t size, const void* data) {
        return static_cast<Mailbox*>(answers)->put(size, data) ? LV2_WORKER_SUCCESS
                                                               : LV2_WORKER_ERR_NO_SPACE;
    };
    while (const auto job = jobs_.take()) {
        interface_.work(plugin_, respond, &answers_, job->size(), job->data());
    }
}

void Worker::deliver() noexcept {
    while (const auto answer = answers_.take()) {
        if (interface_.work_response != nullptr) {
            interface_.work_response(plugin_, answer->size(), answer->data());
        }
    }
}

} // namespace midrow::plugins

#endif
