#pragma once

#include <unistd.h>

#include <array>
#include <cfenv>
#include <csignal>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace midrow::plugins {

class Handle {
public:
    explicit Handle(int descriptor = -1) noexcept : descriptor_(descriptor) {}
    Handle(Handle&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    Handle& operator=(Handle&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }
    ~Handle() {
        if (descriptor_ >= 0) {
            close(descriptor_);
        }
    }
    [[nodiscard]] int get() const noexcept { return descriptor_; }

private:
    int descriptor_;
};

/// Held while a plugin is loaded, made or destroyed. Only one thread does so at a time, since
/// plugins share tables and FFTW's planner. What they print is dropped, threads that they start
/// take no signals, and what they do to the locale and to floating point is undone.
class Guard {
public:
    Guard();
    ~Guard();

private:
    std::unique_lock<std::mutex> lock_;
    std::array<Handle, 2> streams_;
    std::string locale_;
    std::fenv_t arithmetic_{};
    sigset_t signals_{};
};

class Library {
public:
    /// Throws the loader's reason.
    explicit Library(const std::string& path);

    template <typename Function>
    [[nodiscard]] Function find(const char* name) const noexcept {
        return reinterpret_cast<Function>(address_of(name));
    }

private:
    [[nodiscard]] void* address_of(const char* name) const noexcept;

    std::unique_ptr<void, int (*)(void*)> handle_;
};

} // namespace midrow::plugins
