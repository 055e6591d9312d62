#pragma once

#include "midrow/app/session.hpp"

/// The control socket. A request is a command line, and its answer one line: "ok", "ok TEXT" or
/// "error TEXT". After "watch", each row that begins is a further line.
namespace midrow::remote {

/// Only this user can connect. Throws if the path is in use, or is anything but a stale socket.
[[nodiscard]] std::unique_ptr<Attachment> open_socket(Session& session,
                                                      const std::filesystem::path& path);
/// midrow.sock in the user's runtime folder. Throws if there is none.
[[nodiscard]] std::filesystem::path usual_socket();

/// A line as HCMP players take it, `method;arg1;arg2`, as a command line. Others stay as they are.
[[nodiscard]] std::string from_hcmp(std::string_view line);

class SocketClient {
public:
    /// Throws if nothing listens.
    explicit SocketClient(const std::filesystem::path& path);

    void send(std::string_view line) const;
    /// Waits. Empty once the other end has closed.
    [[nodiscard]] std::optional<std::string> receive();

private:
    Descriptor socket_;
    std::string received_;
};

} // namespace midrow::remote
