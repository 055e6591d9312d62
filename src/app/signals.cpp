#include "midrow/app/signals.hpp"

#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

namespace midrow {

Signals::Signals(std::initializer_list<int> others) {
    (void)std::signal(SIGPIPE, SIG_IGN);
    sigset_t set;
    sigemptyset(&set);
    for (const int signal : {SIGINT, SIGTERM, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM}) {
        sigaddset(&set, signal);
    }
    struct sigaction hangup {};
    if (sigaction(SIGHUP, nullptr, &hangup) == 0 && hangup.sa_handler != SIG_IGN) {
        sigaddset(&set, SIGHUP);
    }
    for (const int signal : others) {
        sigaddset(&set, signal);
    }
    pthread_sigmask(SIG_BLOCK, &set, nullptr);
    descriptor_ = Descriptor(signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!descriptor_.is_open()) {
        throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
    }
}

std::optional<int> Signals::take() const noexcept {
    signalfd_siginfo information{};
    if (read(descriptor_.get(), &information, sizeof information) != sizeof information) {
        return std::nullopt;
    }
    return static_cast<int>(information.ssi_signo);
}

void obey_signal(int signal) {
    sigset_t set;
    sigset_t before;
    sigemptyset(&set);
    sigaddset(&set, signal);
    (void)std::signal(signal, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &set, &before);
    (void)std::raise(signal);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

} // namespace midrow
