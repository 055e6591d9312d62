// The guardian is this program started anew: a fork would keep a copy of every song and sample, and
// make the tick thread fault on every page.

#include "guardian.hpp"

#include "release.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>

namespace midrow {
namespace {

/// By `Post`. They lack "midrow", or `pkill -9 midrow` would kill the guardian too.
constexpr std::array<std::string_view, 2> names{"note-guardian (raw)", "note-guardian (alsa)"};

/// The guardian's descriptors.
constexpr int lifeline = 3;
constexpr int device = 4;
constexpr int memory = 5;

int spawn(pid_t& process, std::string_view name, std::array<int, 3> sources) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    // Moved up first, so that none is overwritten before its turn.
    std::vector<Descriptor> copies;
    for (int number = lifeline; number <= memory; ++number) {
        copies.emplace_back(fcntl(sources[number - lifeline], F_DUPFD_CLOEXEC, memory + 1));
        posix_spawn_file_actions_adddup2(&actions, copies.back().get(), number);
    }
    for (int number = 0; number < lifeline; ++number) {
        posix_spawn_file_actions_addopen(&actions, number, "/dev/null", O_RDWR, 0);
    }
    // What ends Midrow often goes to its whole group or service, and must not end the guardian.
    sigset_t blocked;
    sigfillset(&blocked);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
    const std::array<char*, 2> words{const_cast<char*>(name.data()), nullptr};
    const int error =
        std::ranges::all_of(copies, &Descriptor::is_open)
            ? posix_spawn(&process, "/proc/self/exe", &actions, &attributes, words.data(), environ)
            : EMFILE;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/// A device that takes nothing must not keep the guardian alive.
void die_within(unsigned seconds) noexcept {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGALRM);
    // Ignoring the signal drops one that someone sent earlier.
    (void)std::signal(SIGALRM, SIG_IGN);
    (void)std::signal(SIGALRM, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
    alarm(seconds);
}

} // namespace

/// Runs before `main`, so that every program with this layer in it can be its own guardian.
void Guardian::serve_if_guardian() {
    const auto* const name = std::ranges::find(names, program_invocation_name);
    if (name == names.end()) {
        return;
    }
    prctl(PR_SET_NAME, "note-guardian");
    close_range(memory + 1, ~0U, 0);
    std::ignore = chdir("/");
    const void* const mapped = mmap(nullptr, sizeof(Shared), PROT_READ, MAP_SHARED, memory, 0);
    // Nothing is ever written. The pipe ends when the last of Midrow's threads has.
    if (char byte = 0; mapped == MAP_FAILED || read(lifeline, &byte, 1) != 0) {
        _exit(1);
    }
    die_within(10);
    const auto& shared = *static_cast<const Shared*>(mapped);
    if (static_cast<Post>(name - names.begin()) == Post::raw_line) {
        release_on_line(device, shared.ports[0].owed(shared.delivered));
    } else {
        drop_queued_events(device);
        for (int port = 0; port < max_output_ports; ++port) {
            release_on_sequencer(device, port, shared.ports[port].owed(shared.delivered));
        }
    }
    close(device); // Waits for a cable to carry what it was given.
    _exit(0);
}

void Guardian::Unmap::operator()(Shared* shared) const noexcept {
    munmap(shared, sizeof(Shared));
}

Guardian::Guardian(Post post) : post_(post), memory_(memfd_create("ledger", MFD_CLOEXEC)) {
    if (!memory_.is_open() || ftruncate(memory_.get(), sizeof(Shared)) != 0) {
        error_ = errno;
        memory_ = {};
    }
    void* const mapped =
        mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE,
             memory_.is_open() ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, memory_.get(), 0);
    if (mapped == MAP_FAILED) {
        throw std::bad_alloc();
    }
    shared_.reset(static_cast<Shared*>(mapped));
    // The pages are made now, and not by the tick thread's first note. A line is one port.
    for (int port = 0; port < (post == Post::raw_line ? 1 : max_output_ports); ++port) {
        std::construct_at(&shared_->ports[port]);
    }
}

void Guardian::watch(int descriptor) {
    dismiss();
    if (!memory_.is_open()) {
        return;
    }
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
        error_ = errno;
        return;
    }
    const Descriptor theirs(ends[0]);
    lifeline_ = Descriptor(ends[1]);
    error_ = spawn(process_, names[static_cast<std::size_t>(post_)],
                   {theirs.get(), descriptor, memory_.get()});
    process_ = error_ == 0 ? process_ : 0;
}

void Guardian::dismiss() noexcept {
    if (const pid_t process = std::exchange(process_, 0); process > 0) {
        kill(process, SIGKILL);
        while (waitpid(process, nullptr, 0) < 0 && errno == EINTR) {
        }
    }
    lifeline_ = {};
}

std::vector<std::string> Guardian::take_news() {
    if (error_ == 0) {
        return {};
    }
    return {"a crash would leave notes sounding, because their guardian cannot start: " +
            std::generic_category().message(std::exchange(error_, 0))};
}

} // namespace midrow
