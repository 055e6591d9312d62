#pragma once

#include "midrow/drivers/wakeup.hpp"

#include <doctest/doctest.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <string>

namespace midrow::test {

inline std::string to_hex(std::string_view bytes) {
    std::string text;
    for (const unsigned char byte : bytes) {
        text += fmt::format("{}{:02X}", text.empty() ? "" : " ", byte);
    }
    return text;
}

inline std::string from_hex(const std::string& text) {
    std::string bytes;
    for (std::size_t at = 0; at < text.size(); at += 3) {
        bytes += static_cast<char>(std::stoi(text.substr(at, 2), nullptr, 16));
    }
    return bytes;
}

/// The far end of a MIDI cable, in a folder of its own.
class Fifo {
public:
    Fifo() {
        (void)std::signal(SIGPIPE, SIG_IGN);
        REQUIRE(mkdtemp(folder_.data()) != nullptr);
        REQUIRE(mkfifo(path().c_str(), 0600) == 0);
        plug();
    }
    ~Fifo() { std::filesystem::remove_all(folder_); }

    [[nodiscard]] std::string path() const { return folder_ + "/cable"; }

    /// The pipe gets the smallest buffer there is, so that it soon fills.
    void plug() {
        end_ = Descriptor(open(path().c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
        fcntl(end_.get(), F_SETPIPE_SZ, 1);
    }
    void unplug() { end_ = {}; }
    [[nodiscard]] int room() const { return fcntl(end_.get(), F_GETPIPE_SZ); }

    void put(const std::string& hex) const {
        const std::string bytes = from_hex(hex);
        REQUIRE(write(end_.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
    }
    [[nodiscard]] std::string take_bytes() const {
        std::string bytes;
        std::array<char, 4096> block{};
        for (ssize_t size = 0; (size = read(end_.get(), block.data(), block.size())) > 0;) {
            bytes.append(block.data(), size);
        }
        return bytes;
    }
    [[nodiscard]] std::string take() const { return to_hex(take_bytes()); }

private:
    std::string folder_ = std::filesystem::temp_directory_path() / "midrow-XXXXXX";
    Descriptor end_;
};

} // namespace midrow::test
