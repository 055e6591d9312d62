#include "midrow/drivers/midi_input.hpp"
#include "midrow/drivers/wakeup.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <system_error>

namespace midrow {
namespace {

class RawInput final : public MidiInput {
public:
    explicit RawInput(std::string path) : path_(std::move(path)) {
        if (const auto failure = open_line()) {
            throw std::runtime_error(fmt::format("cannot read MIDI from {}: {}", path_, *failure));
        }
    }

    [[nodiscard]] int descriptor() const noexcept override { return line_.get(); }
    [[nodiscard]] std::string describe() const override { return "raw=" + path_; }

    Batch read() override {
        Batch batch;
        if (!line_.is_open()) {
            if (!open_line() && std::exchange(reported_, false)) {
                batch.news.push_back(path_ + " is connected");
            }
            return batch;
        }
        std::array<char, 4096> block{};
        const ssize_t size = ::read(line_.get(), block.data(), block.size());
        if (size > 0) {
            parser_.feed({block.data(), static_cast<std::size_t>(size)}, now(), batch.messages);
        } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
            line_ = {};
            parser_ = {};
            batch.lost = true;
            if (!std::exchange(reported_, true)) {
                batch.news.push_back(path_ + " is gone; it will be read again when it returns");
            }
        }
        return batch;
    }

private:
    /// Gives the reason if it fails.
    std::optional<std::string> open_line() {
        struct stat status {};
        if (stat(path_.c_str(), &status) == 0 && !S_ISFIFO(status.st_mode) &&
            !S_ISCHR(status.st_mode)) {
            return "it is not a MIDI device, a serial line or a FIFO";
        }
        // A FIFO that we hold open for writing too does not end each time a writer leaves.
        const int access = S_ISFIFO(status.st_mode) ? O_RDWR : O_RDONLY;
        line_ = Descriptor(open(path_.c_str(), access | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
        if (!line_.is_open()) {
            return std::generic_category().message(errno);
        }
        if (termios settings{}; tcgetattr(line_.get(), &settings) == 0) {
            cfmakeraw(&settings);
            settings.c_cflag |= CLOCAL | CREAD;
            tcsetattr(line_.get(), TCSANOW, &settings);
        }
        return std::nullopt;
    }

    std::string path_;
    Descriptor line_;
    IncomingParser parser_;
    bool reported_ = false;
};

} // namespace

void IncomingParser::feed(std::string_view bytes, Instant time, std::vector<Incoming>& out) {
    constexpr std::size_t longest_sysex = 1 << 18;
    for (const char byte : bytes) {
        const auto value = static_cast<std::uint8_t>(byte);
        const auto result = parser_.feed(value);
        if (result.message) {
            out.push_back({time, *result.message});
        }
        // Any status but real time ends a SysEx message, and one that lacks its end is dropped.
        const bool interrupts =
            value >= 0x80 && value < midi::first_real_time && value != midi::sysex_end;
        if (interrupts || sysex_.size() == longest_sysex) {
            sysex_.clear();
        }
        if (result.sysex && (value == midi::sysex_start || !sysex_.empty())) {
            sysex_ += byte;
            if (value == midi::sysex_end) {
                out.push_back({time, {}, std::exchange(sysex_, {})});
            }
        }
    }
}

std::unique_ptr<MidiInput> open_raw_input(const std::string& path) {
    return std::make_unique<RawInput>(path);
}

} // namespace midrow
