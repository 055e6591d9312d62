#pragma once

#include "alsa_client.hpp"

#include <array>
#include <atomic>

namespace midrow {

/// A client's ports and their connections. A connection is kept by name, and made again whenever
/// the kernel announces a port that has the name.
class AlsaRoutes {
public:
    explicit AlsaRoutes(const AlsaClient& client);

    std::vector<std::string> serve(const std::vector<PortRequest>& ports);
    std::vector<std::string> maintain();
    [[nodiscard]] std::string describe(int port) const;
    /// True while the device is away and nothing else listens. This and the next are real-time
    /// safe.
    [[nodiscard]] bool is_deserted(int port) const noexcept { return routes_[port].deserted; }
    [[nodiscard]] unsigned changes(int port) const noexcept { return routes_[port].changes; }

private:
    struct Route {
        std::optional<PortRequest> request;
        std::string device; ///< The request's, or the name of what an address turned out to be.
        std::optional<AlsaPort> peer;
        std::atomic<unsigned> changes = 0;
        std::atomic<bool> deserted = false;
    };

    void connect(Route& route, const std::vector<AlsaPort>& ports, std::vector<std::string>& news);
    void look_for_listeners() noexcept;
    static void set_away(Route& route, bool away) noexcept;

    const AlsaClient& client_;
    std::array<Route, max_output_ports> routes_;
};

} // namespace midrow
