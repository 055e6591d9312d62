#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

/// Other people's parsers run in a child process, so that no file can crash or hang Midrow.
namespace midrow::modules {

/// The child's side. It allocates nothing itself, and ends the process if it cannot write.
class Sender {
public:
    explicit Sender(int descriptor) noexcept : descriptor_(descriptor) {}

    void put_bytes(const void* data, std::size_t count) noexcept {
        if (count > buffer_.size() - used_) {
            flush();
            send(data, count);
        } else if (count > 0) {
            std::memcpy(&buffer_[std::exchange(used_, used_ + count)], data, count);
        }
    }
    template <typename Value>
    void put(const Value& value) noexcept {
        put_bytes(&value, sizeof value);
    }
    void put_sized(const void* data, std::size_t count) noexcept {
        put(count);
        put_bytes(data, count);
    }
    void flush() noexcept { send(buffer_.data(), std::exchange(used_, 0)); }

private:
    void send(const void* data, std::size_t count) const noexcept;

    int descriptor_;
    std::array<char, 1 << 14> buffer_{};
    std::size_t used_ = 0;
};

/// The parent's side, which trusts nothing: the child's memory may have been damaged.
class Receiver {
public:
    explicit Receiver(std::string_view answer) : rest_(answer) {}

    std::string_view take_bytes(std::size_t count) {
        if (count > rest_.size()) {
            fail();
        }
        return std::exchange(rest_, rest_.substr(count)).substr(0, count);
    }
    template <typename Value>
    Value take() {
        Value value;
        std::memcpy(&value, take_bytes(sizeof value).data(), sizeof value);
        return value;
    }
    [[nodiscard]] bool empty() const noexcept { return rest_.empty(); }
    std::string_view take_sized() { return take_bytes(take<std::size_t>()); }
    int within(int value, int low, int high) const {
        if (value < low || value > high) {
            fail();
        }
        return value;
    }

    std::string kind;

private:
    [[noreturn]] void fail() const {
        throw std::runtime_error("this module (" + kind + ") is cut off or damaged");
    }

    std::string_view rest_;
};

/// Returns what `job` sent before it ended, for whatever reason. Its time and memory are limited by
/// the size of its input, and it can open no file.
[[nodiscard]] std::string run_apart(std::size_t input_size,
                                    const std::function<void(Sender&)>& job);

} // namespace midrow::modules
