#include "address.hpp"
#include "midrow/remote/socket.hpp"

#include <unistd.h>

namespace midrow::remote {

std::filesystem::path usual_socket() {
    const char* folder = std::getenv("XDG_RUNTIME_DIR");
    if (folder == nullptr || *folder != '/') {
        throw std::runtime_error("XDG_RUNTIME_DIR is not set; give --socket PATH");
    }
    return std::filesystem::path(folder) / "midrow.sock";
}

SocketClient::SocketClient(const std::filesystem::path& path) : socket_(make_socket(0)) {
    if (!SocketAddress(path).connect(socket_)) {
        throw std::system_error(errno, std::generic_category(),
                                "no Midrow answers at " + path.string());
    }
}

void SocketClient::send(std::string_view line) const {
    const std::string whole = std::string(line) + '\n';
    for (std::string_view rest = whole; !rest.empty();) {
        const ssize_t count = ::send(socket_.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), "cannot send the command");
        }
        rest.remove_prefix(std::max<ssize_t>(count, 0));
    }
}

std::optional<std::string> SocketClient::receive() {
    std::array<char, 4096> block{};
    while (received_.find('\n') == std::string::npos) {
        const ssize_t count = read(socket_.get(), block.data(), block.size());
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return std::nullopt;
        }
        received_.append(block.data(), std::max<ssize_t>(count, 0));
    }
    std::string line = received_.substr(0, received_.find('\n'));
    received_.erase(0, line.size() + 1);
    return line;
}

} // namespace midrow::remote
