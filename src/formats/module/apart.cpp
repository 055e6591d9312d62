#include "apart.hpp"

#include "midrow/song/limits.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <system_error>

namespace midrow::modules {
namespace {

std::size_t address_space_in_use() {
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * sysconf(_SC_PAGESIZE);
}

[[noreturn]] void run_child(std::size_t input_size, const std::function<void(Sender&)>& job,
                            int descriptor, std::size_t in_use) noexcept {
    // The editor's handlers would put the terminal back and stop the music.
    for (const int signal : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGTRAP}) {
        (void)std::signal(signal, SIG_DFL);
    }
    prctl(PR_SET_DUMPABLE, 0);
    dup2(descriptor, 0);
    close_range(1, ~0U, 0);
    const auto limit = [](auto resource, rlim_t most) {
        const rlimit both{most, most};
        setrlimit(resource, &both);
    };
    // Some formats name other files, and a song may not lead Midrow to open any.
    limit(RLIMIT_NOFILE, 0);
    limit(RLIMIT_CPU, 2 + (input_size >> 24));
    if (in_use > 0) {
        limit(RLIMIT_AS, in_use + (std::size_t{160} << 20) + 16 * input_size);
    }
    Sender out(0);
    try {
        job(out);
    } catch (...) {
        _exit(1);
    }
    out.flush();
    _exit(0);
}

} // namespace

void Sender::send(const void* data, std::size_t count) const noexcept {
    for (std::size_t done = 0; done < count;) {
        const ssize_t sent =
            write(descriptor_, static_cast<const char*>(data) + done, count - done);
        if (sent < 0 && errno != EINTR) {
            _exit(1);
        }
        done += std::max<ssize_t>(sent, 0);
    }
}

std::string run_apart(std::size_t input_size, const std::function<void(Sender&)>& job) {
    const std::size_t in_use = address_space_in_use();
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot read the module");
    }
    const pid_t child = fork();
    if (child == 0) {
        run_child(input_size, job, ends[1], in_use);
    }
    const int fork_error = errno;
    close(ends[1]);
    std::string answer;
    answer.reserve(2 * input_size + (1 << 18));
    std::array<char, 1 << 16> block;
    for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);) {
        // No song holds more, and what is cut off here is refused later.
        count = answer.size() < 2 * max_file_bytes ? read(ends[0], block.data(), block.size()) : 0;
        answer.append(block.data(), std::max<ssize_t>(count, 0));
    }
    close(ends[0]);
    if (child < 0) {
        throw std::system_error(fork_error, std::generic_category(), "cannot read the module");
    }
    while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
    }
    return answer;
}

} // namespace midrow::modules
