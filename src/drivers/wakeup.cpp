#include "midrow/drivers/wakeup.hpp"

#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

namespace midrow {

Descriptor::~Descriptor() {
    if (is_open()) {
        close(number_);
    }
}

Bell::Bell() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!event_.is_open()) {
        throw std::system_error(errno, std::generic_category(), "cannot make an event descriptor");
    }
}

void Bell::ring() const noexcept {
    eventfd_write(event_.get(), 1);
}

void Bell::quiet() const noexcept {
    eventfd_t rings = 0;
    eventfd_read(event_.get(), &rings);
}

void Alarm::sleep_until(std::optional<Instant> deadline) noexcept {
    if (!deadline) {
        sem_wait(&semaphore_);
        return;
    }
    const auto seconds = std::chrono::floor<std::chrono::seconds>(*deadline);
    const timespec time{static_cast<time_t>(seconds.count()),
                        static_cast<long>((*deadline - seconds).count())};
    sem_clockwait(&semaphore_, CLOCK_MONOTONIC, &time);
}

void block_signals() noexcept {
    sigset_t all;
    sigfillset(&all);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
        sigdelset(&all, fault);
    }
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
}

void begin_thread(const char* name) noexcept {
    block_signals();
    pthread_setname_np(pthread_self(), name);
}

} // namespace midrow
