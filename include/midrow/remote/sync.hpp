#pragma once

#include "midrow/app/session.hpp"

/// Keeping time with other machines. Each result works for as long as it lives, and each function
/// throws if its library is missing.
namespace midrow::remote {

[[nodiscard]] std::unique_ptr<Attachment> join_link(Session& session);

struct EnsembleOptions {
    std::string address;       ///< HOST:PORT.
    std::filesystem::path key; ///< Needed beyond loopback.
    std::string name;          ///< A player's; empty for the machine's.
};

[[nodiscard]] std::unique_ptr<Attachment> conduct(Session& session, const EnsembleOptions& options);
[[nodiscard]] std::unique_ptr<Attachment> join(Session& session, const EnsembleOptions& options);
/// Writes a new key that only the user can read. Throws if the file exists.
void make_key(const std::filesystem::path& path);

struct HostAndPort {
    std::string host;
    int port = 0;
};

/// An IPv6 address goes in brackets.
[[nodiscard]] HostAndPort parse_address(std::string_view text);

} // namespace midrow::remote
