#include "raw_line.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace midrow {
namespace {

constexpr int open_flags = O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;

} // namespace

bool write_patiently(int to, std::string_view bytes) {
    // A reader that takes nothing for this long must not keep the program from ending.
    constexpr int patience_ms = 2000;
    while (!bytes.empty()) {
        pollfd room{to, POLLOUT, 0};
        if (poll(&room, 1, patience_ms) != 1) {
            return false;
        }
        const ssize_t written = write(to, bytes.data(), bytes.size());
        if (written < 0 && errno != EAGAIN) {
            return false;
        }
        bytes.remove_prefix(written < 0 ? 0 : written);
    }
    return true;
}

void RawLine::refuse(const std::string& reason) const {
    throw std::runtime_error(fmt::format("cannot send {} to {}: {}", cargo_,
                                         is_standard_output() ? "standard output" : path_, reason));
}

void RawLine::refuse_with_errno() const {
    refuse(std::generic_category().message(errno));
}

RawLine::RawLine(std::string path, std::string cargo, Guardian* guardian)
    : path_(std::move(path)), cargo_(std::move(cargo)), guardian_(guardian),
      line_(open("/dev/null", open_flags)) {
    if (is_standard_output()) {
        open_standard_output();
        return;
    }
    struct stat status {};
    if (stat(path_.c_str(), &status) != 0) {
        refuse_with_errno();
    }
    if (S_ISBLK(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size > 0)) {
        refuse("it holds data that would be overwritten; name a device, a FIFO or an empty file");
    }
    Descriptor opened(open(path_.c_str(), open_flags));
    if (!opened.is_open() && errno == ENXIO && S_ISFIFO(status.st_mode)) {
        opened_at_first_ = false;
    } else if (!opened.is_open()) {
        refuse_with_errno();
    } else if (S_ISREG(status.st_mode)) {
        copy_to(std::move(opened));
    } else {
        use(opened);
    }
}

RawLine::~RawLine() {
    // The last to close a device waits for it to drain, which a killed process would not do.
    if (guardian_ != nullptr) {
        guardian_->dismiss();
    }
    if (old_settings_) {
        tcsetattr(line_.get(), TCSADRAIN, &*old_settings_);
    }
    line_ = {};
    if (copier_.joinable()) {
        copier_.join();
    }
}

void RawLine::open_standard_output() {
    if (isatty(STDOUT_FILENO) != 0) {
        refuse("it is a terminal; redirect it to a pipe or a file");
    }
    struct stat status {};
    if (fstat(STDOUT_FILENO, &status) != 0) {
        refuse_with_errno();
    }
    // Opened anew, because O_NONBLOCK on the inherited descriptor would reach the shell's too.
    const Descriptor opened(S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode)
                                ? open("/proc/self/fd/1", open_flags)
                                : -1);
    if (opened.is_open()) {
        use(opened);
    } else {
        copy_to(Descriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)));
    }
}

void RawLine::let_go() {
    old_settings_.reset();
    if (guardian_ != nullptr) {
        guardian_->dismiss();
    }
    dup3(Descriptor(open("/dev/null", open_flags)).get(), line_.get(), O_CLOEXEC);
}

bool RawLine::reopen() {
    const Descriptor opened(open(path_.c_str(), open_flags));
    struct stat status {};
    if (!opened.is_open() || fstat(opened.get(), &status) != 0 ||
        !(S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode))) {
        return false;
    }
    use(opened);
    return true;
}

void RawLine::use(const Descriptor& opened) {
    // A serial line would turn the byte 0A into 0D 0A. Its speed is the user's to set.
    if (termios settings{}; tcgetattr(opened.get(), &settings) == 0) {
        old_settings_ = settings;
        cfmakeraw(&settings);
        settings.c_cflag |= CLOCAL;
        tcsetattr(opened.get(), TCSANOW, &settings);
    }
    if (guardian_ != nullptr) {
        guardian_->watch(opened.get());
    }
    dup3(opened.get(), line_.get(), O_CLOEXEC);
}

// A write to a disk can wait whatever its flags say, so another thread does it.
void RawLine::copy_to(Descriptor file) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
        refuse_with_errno();
    }
    line_ = Descriptor(ends[1]);
    fcntl(line_.get(), F_SETFL, O_NONBLOCK);
    if (guardian_ != nullptr) {
        guardian_->watch(file.get());
    }
    copier_ = std::thread(
        [guardian = guardian_, from = Descriptor(ends[0]), to = std::move(file)]() mutable {
            begin_thread("midrow-copier");
            std::array<char, 4096> block{};
            for (Guardian::Ticket copied = 0;;) {
                const ssize_t size = read(from.get(), block.data(), block.size());
                if (size <= 0 || !write_patiently(to.get(), std::string_view(block.data(), size))) {
                    break;
                }
                if (guardian != nullptr) {
                    guardian->deliver(copied += size);
                }
            }
            from = {};
        });
}

} // namespace midrow
