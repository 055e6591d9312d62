// Runs a command, and then prints its elapsed and processor seconds and its peak kilobytes. A child
// of Python would start with Python's memory on its account.
#include "real_time.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char** argv) {
    const std::int64_t start = bench::now();
    pid_t child = 0;
    if (argc < 2 || posix_spawnp(&child, argv[1], nullptr, nullptr, argv + 1, environ) != 0) {
        fmt::print(stderr, "usage: cost COMMAND...\n");
        return 2;
    }
    int status = 0;
    rusage usage{};
    wait4(child, &status, 0, &usage);
    const auto seconds = [](timeval time) {
        return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
    };
    fmt::print("{} {} {}\n", static_cast<double>(bench::now() - start) / bench::second,
               seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss);
    return status == 0 ? 0 : 1;
}
