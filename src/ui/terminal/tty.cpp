#include "tty.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <stdexcept>
#include <tuple>

namespace midrow::ui {
namespace {

constexpr std::array crash_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

/// A signal handler can reach nothing but a global.
struct {
    int descriptor = -1;
    termios modes{};
    std::array<char, 512> farewell{};
    std::size_t farewell_size = 0;
    std::array<struct sigaction, crash_signals.size()> old_actions{};
} rescue;

void put_back_handlers() {
    for (std::size_t index = 0; index < crash_signals.size(); ++index) {
        sigaction(crash_signals[index], &rescue.old_actions[index], nullptr);
    }
}

void rescue_terminal(int signal) {
    std::ignore = ::write(rescue.descriptor, rescue.farewell.data(), rescue.farewell_size);
    tcsetattr(rescue.descriptor, TCSANOW, &rescue.modes);
    put_back_handlers();
    (void)std::raise(signal);
}

/// Opened afresh if it can be, because O_NONBLOCK on the shell's descriptor would outlive us.
Descriptor open_terminal() {
    if (isatty(STDIN_FILENO) == 0 || isatty(STDOUT_FILENO) == 0) {
        throw std::runtime_error(
            "the editor needs a terminal; midrow play, convert and edit do not");
    }
    for (const char* path : {static_cast<const char*>(ttyname(STDOUT_FILENO)), "/dev/tty"}) {
        if (Descriptor line(
                path == nullptr ? -1 : open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
            line.is_open()) {
            return line;
        }
    }
    return Descriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
}

} // namespace

Tty::Tty() : line_(open_terminal()), old_flags_(fcntl(line_.get(), F_GETFL)) {
    if (tcgetattr(line_.get(), &rescue.modes) != 0) {
        throw std::runtime_error("the terminal has gone");
    }
    rescue.descriptor = line_.get();
    rescue.farewell_size = 0;
    struct sigaction action {};
    action.sa_handler = rescue_terminal;
    for (std::size_t index = 0; index < crash_signals.size(); ++index) {
        sigaction(crash_signals[index], &action, &rescue.old_actions[index]);
    }
    termios raw = rescue.modes;
    cfmakeraw(&raw);
    // A serial line keeps its word size and parity.
    raw.c_cflag = rescue.modes.c_cflag;
    tcsetattr(line_.get(), TCSANOW, &raw);
    fcntl(line_.get(), F_SETFL, old_flags_ | O_NONBLOCK);
}

Tty::~Tty() {
    tcsetattr(line_.get(), TCSANOW, &rescue.modes);
    fcntl(line_.get(), F_SETFL, old_flags_);
    put_back_handlers();
}

void Tty::set_farewell(std::string_view bytes) noexcept {
    rescue.farewell_size = bytes.copy(rescue.farewell.data(), rescue.farewell.size());
}

Size Tty::size() const noexcept {
    constexpr int largest = 1000;
    winsize size{};
    if (ioctl(line_.get(), TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0) {
        return {};
    }
    return {std::min<int>(size.ws_col, largest), std::min<int>(size.ws_row, largest)};
}

int Tty::baud() noexcept {
    constexpr std::array<std::pair<speed_t, int>, 5> speeds{
        {{B1200, 1200}, {B2400, 2400}, {B4800, 4800}, {B9600, 9600}, {B19200, 19200}}};
    const auto* found =
        std::ranges::find(speeds, cfgetospeed(&rescue.modes), &std::pair<speed_t, int>::first);
    return found == speeds.end() ? 0 : found->second;
}

std::string Tty::read() {
    std::array<char, 16384> block{};
    const auto size = ::read(line_.get(), block.data(), block.size());
    gone_ = gone_ || size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
    return {block.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

void Tty::write(std::string_view bytes) {
    backlog_ += bytes;
    while (!backlog_.empty() && !gone_) {
        const auto size = ::write(line_.get(), backlog_.data(), backlog_.size());
        if (size <= 0) {
            gone_ = size < 0 && errno != EAGAIN && errno != EINTR;
            return;
        }
        backlog_.erase(0, size);
    }
}

bool Tty::wait(Instant deadline, bool for_input) {
    for (write(); !gone_ && (for_input || has_backlog()); write()) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - now()).count();
        pollfd watched{line_.get(),
                       static_cast<short>((for_input ? POLLIN : 0) | (has_backlog() ? POLLOUT : 0)),
                       0};
        if (left <= 0 || poll(&watched, 1, static_cast<int>(left)) == 0 ||
            (watched.revents & (POLLHUP | POLLERR)) != 0) {
            return false;
        }
        if ((watched.revents & POLLIN) != 0) {
            break;
        }
    }
    return !gone_;
}

} // namespace midrow::ui
