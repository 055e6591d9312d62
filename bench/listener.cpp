// Stands in for a synth at the far end of a FIFO. Prints the time of the first row at once; and
// when the writer leaves, the counts of note-ons and note-offs and the time at which each row's
// last note came, in nanoseconds.
#include "midrow/midi/wire.hpp"
#include "real_time.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <span>
#include <string>
#include <vector>

int main(int argc, char** argv) {
    if (argc != 4) {
        fmt::print(stderr, "usage: listener FIFO ROWS NOTES\n");
        return 2;
    }
    std::vector<std::int64_t> arrivals(std::stoul(argv[2]));
    arrivals.clear();
    const int notes_per_row = std::stoi(argv[3]);
    if (!bench::become_real_time(80)) {
        fmt::print(stderr, "listener: no real-time rights, so its own delays are in the figures\n");
    }
    const int fifo = open(argv[1], O_RDONLY | O_CLOEXEC);

    midrow::midi::WireParser parser;
    std::array<std::uint8_t, 4096> block{};
    long starts = 0;
    long ends = 0;
    for (ssize_t size = 0; (size = read(fifo, block.data(), block.size())) > 0;) {
        const std::int64_t time = bench::now();
        for (const std::uint8_t byte : std::span(block).first(size)) {
            const auto message = parser.feed(byte).message.value_or(midrow::midi::Message{});
            ends += message.ends_note() ? 1 : 0;
            if (message.starts_note() && ++starts % notes_per_row == 0) {
                arrivals.push_back(time);
                if (arrivals.size() == 1) {
                    fmt::print("{}\n", time);
                    (void)std::fflush(stdout);
                }
            }
        }
    }
    bench::become_ordinary();
    fmt::print("{} {}\n", starts, ends);
    for (const std::int64_t time : arrivals) {
        fmt::print("{}\n", time);
    }
}
