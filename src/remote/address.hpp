#pragma once

#include "midrow/drivers/wakeup.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>

namespace midrow::remote {

/// A Unix socket's path, as the system calls want it.
class SocketAddress {
public:
    explicit SocketAddress(const std::filesystem::path& path) {
        if (path.empty() || path.native().size() >= sizeof address_.sun_path) {
            throw std::runtime_error("a socket's path has 1 to 107 bytes: " + path.string());
        }
        path.native().copy(address_.sun_path, sizeof address_.sun_path);
    }

    /// These set errno if they fail.
    [[nodiscard]] bool bind(const Descriptor& socket) const noexcept {
        return ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address_),
                      sizeof address_) == 0;
    }
    [[nodiscard]] bool connect(const Descriptor& socket) const noexcept {
        return ::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address_),
                         sizeof address_) == 0;
    }

private:
    sockaddr_un address_{.sun_family = AF_UNIX};
};

[[nodiscard]] inline Descriptor make_socket(int flags) noexcept {
    return Descriptor(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0));
}

} // namespace midrow::remote
