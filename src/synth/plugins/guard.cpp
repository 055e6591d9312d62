#include "guard.hpp"

#include <dlfcn.h>
#include <fcntl.h>

#include <clocale>
#include <cstdio>
#include <stdexcept>

// Present only under the leak sanitizer, for which other people's leaks are not ours.
extern "C" {
[[gnu::weak]] void __lsan_disable(); // NOLINT(readability-identifier-naming)
[[gnu::weak]] void __lsan_enable();  // NOLINT(readability-identifier-naming)
}

namespace midrow::plugins {
namespace {

std::mutex& one_at_a_time() {
    static std::mutex mutex;
    return mutex;
}

std::FILE* stream(int index) {
    return index == 0 ? stdout : stderr;
}

} // namespace

Guard::Guard() : lock_(one_at_a_time()), locale_(std::setlocale(LC_ALL, nullptr)) {
    std::fegetenv(&arithmetic_);
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGTRAP}) {
        sigdelset(&blocked, fault);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &signals_);
    // Our other threads lose nothing: they wait for the streams, or write to copies of their own.
    const Handle nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
    for (int index = 0; index < 2; ++index) {
        flockfile(stream(index));
        (void)std::fflush(stream(index));
        streams_[index] = Handle(fcntl(index + 1, F_DUPFD_CLOEXEC, 3));
        if (streams_[index].get() >= 0) {
            dup2(nowhere.get(), index + 1);
        }
    }
    if (__lsan_disable != nullptr) {
        __lsan_disable();
    }
}

Guard::~Guard() {
    if (__lsan_enable != nullptr) {
        __lsan_enable();
    }
    for (int index = 0; index < 2; ++index) {
        (void)std::fflush(stream(index));
        dup2(streams_[index].get(), index + 1);
        funlockfile(stream(index));
    }
    pthread_sigmask(SIG_SETMASK, &signals_, nullptr);
    std::fesetenv(&arithmetic_);
    if (locale_ != std::setlocale(LC_ALL, nullptr)) {
        (void)std::setlocale(LC_ALL, locale_.c_str());
    }
}

// Binding every symbol now keeps the loader off the audio thread.
Library::Library(const std::string& path)
    : handle_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL), dlclose) {
    if (!handle_) {
        const char* const said = dlerror();
        std::string reason = said != nullptr ? said : "no reason was given";
        if (reason.starts_with(path + ": ")) {
            reason.erase(0, path.size() + 2);
        }
        throw std::runtime_error("it does not load (" + reason + ")");
    }
}

void* Library::address_of(const char* name) const noexcept {
    return dlsym(handle_.get(), name);
}

} // namespace midrow::plugins
