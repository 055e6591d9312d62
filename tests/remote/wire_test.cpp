#ifdef MIDROW_HAS_ZEROMQ
#include "../../src/remote/ensemble/wire.hpp"

#include <doctest/doctest.h>

#include <system_error>
#include <thread>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;

TEST_CASE("a conductor that was busy for long outlives a player that filled its queue and left") {
    EnsembleOptions options;
    std::unique_ptr<Wire> conductor;
    for (int port = 27400; !conductor && port < 27500; ++port) {
        options.address = "127.0.0.1:" + std::to_string(port);
        try {
            conductor = Wire::open(Wire::End::conductor, options);
        } catch (const std::system_error& error) {
            REQUIRE(error.code() == std::errc::address_in_use);
        }
    }
    REQUIRE(conductor);
    auto player = Wire::open(Wire::End::player, options);
    for (const Instant limit = now() + 30s; !conductor->receive();) {
        REQUIRE(now() < limit);
        player->send({.text = "hello"});
        std::this_thread::sleep_for(1ms);
    }
    for (int count = 0; count < 300; ++count) {
        player->send({.text = "hello"});
        std::this_thread::sleep_for(1ms);
    }
    player.reset();
    // Long enough for two of the probes that look for a peer that has gone.
    std::this_thread::sleep_for(10'500ms);
    CHECK(conductor->receive().value_or(Wire::Letter{}).text == "hello");
}

} // namespace
} // namespace midrow::remote
#endif
