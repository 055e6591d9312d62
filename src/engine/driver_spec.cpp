#include "midrow/engine/driver_spec.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace midrow {

DriverSpec parse_driver_spec(std::string_view text) {
    using Driver = DriverSpec::Driver;
    const auto equals = text.find('=');
    const auto name = text.substr(0, equals);
    const bool bare = equals == std::string_view::npos;
    const std::string device(bare ? "" : text.substr(equals + 1));
    if (bare && (name == "auto" || name == "null")) {
        return {name == "auto" ? Driver::automatic : Driver::null};
    }
    if ((name == "alsa" || name == "jack") && (bare || !device.empty())) {
        return {name == "alsa" ? Driver::alsa : Driver::jack, device};
    }
    if (name == "raw" && !device.empty()) {
        return {Driver::raw, device};
    }
    throw std::runtime_error(fmt::format(
        "\"{}\" is not a driver; use auto, null, alsa[=DEVICE], jack[=PORT] or raw=PATH", text));
}

} // namespace midrow
