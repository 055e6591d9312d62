// The baseline: sleeps to each row's deadline and writes ready-made notes, and does nothing else.
// Prints how late it woke for each row, in nanoseconds.
#include "midrow/midi/wire.hpp"
#include "real_time.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <string>
#include <vector>

int main(int argc, char** argv) {
    if (argc != 6) {
        fmt::print(stderr, "usage: bare_loop FIFO START_NS ROW_NS ROWS NOTES\n");
        return 2;
    }
    const int fifo = open(argv[1], O_WRONLY | O_CLOEXEC);
    const std::int64_t start = std::stoll(argv[2]);
    const double row_length = std::stod(argv[3]);
    std::vector<std::int64_t> lateness(std::stoul(argv[4]));

    namespace midi = midrow::midi;
    midi::WireEncoder encoder;
    std::string bytes;
    for (const auto type : {midi::Type::note_off, midi::Type::note_on}) {
        for (int note = 0; note < std::stoi(argv[5]); ++note) {
            bytes += encoder.encode(midi::make(type, note % midi::channels, 40 + note, 100));
        }
    }

    bench::become_real_time(70);
    for (std::size_t row = 0; row < lateness.size(); ++row) {
        const auto due = start + static_cast<std::int64_t>(static_cast<double>(row) * row_length);
        const timespec deadline{due / bench::second, due % bench::second};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, nullptr);
        lateness[row] = bench::now() - due;
        if (write(fifo, bytes.data(), bytes.size()) != std::ssize(bytes)) {
            return 1;
        }
    }
    bench::become_ordinary();
    for (const std::int64_t late : lateness) {
        fmt::print("{}\n", late);
    }
}
