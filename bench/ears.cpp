// Stands in for a synth at the end of each of many FIFOs. When standard input closes, it prints a
// line for each note-on: the FIFO's number, the time in nanoseconds, the key and the velocity.
#include "midrow/midi/wire.hpp"
#include "real_time.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/epoll.h>
#include <unistd.h>

#include <cstdio>
#include <span>
#include <vector>

int main(int argc, char** argv) {
    struct Note {
        int fifo = 0;
        std::int64_t time = 0;
        midrow::midi::Message message;
    };
    std::vector<Note> notes(1 << 18);
    notes.clear();
    std::vector<midrow::midi::WireParser> parsers(argc);
    std::vector<int> descriptors;
    const int all = epoll_create1(0);
    for (int index = 0; index < argc; ++index) {
        // For writing too, so that a FIFO does not end when its player does.
        descriptors.push_back(index == 0 ? STDIN_FILENO : open(argv[index], O_RDWR | O_CLOEXEC));
        epoll_event event{.events = EPOLLIN, .data = {.fd = index}};
        epoll_ctl(all, EPOLL_CTL_ADD, descriptors.back(), &event);
    }
    if (!bench::become_real_time(80)) {
        fmt::print(stderr, "ears: no real-time rights, so its own delays are in the figures\n");
    }
    std::array<std::uint8_t, 4096> block{};
    for (epoll_event event{}; epoll_wait(all, &event, 1, -1) == 1 && event.data.fd != 0;) {
        const std::int64_t time = bench::now();
        const ssize_t size = read(descriptors[event.data.fd], block.data(), block.size());
        for (const std::uint8_t byte : std::span(block).first(std::max<ssize_t>(size, 0))) {
            if (const auto message = parsers[event.data.fd].feed(byte).message;
                message && message->starts_note()) {
                notes.push_back({event.data.fd - 1, time, *message});
            }
        }
    }
    bench::become_ordinary();
    for (const auto& [fifo, time, message] : notes) {
        fmt::print("{} {} {} {}\n", fifo, time, message.first, message.second);
    }
}
