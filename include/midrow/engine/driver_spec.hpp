#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace midrow {

/// The value of --midi, --midi-in or --audio: a driver, and after "=" its device.
struct DriverSpec {
    enum class Driver : std::uint8_t { automatic, null, alsa, jack, raw };

    Driver driver = Driver::automatic;
    std::string device;
};

/// Throws if the text names no driver.
[[nodiscard]] DriverSpec parse_driver_spec(std::string_view text);

} // namespace midrow
