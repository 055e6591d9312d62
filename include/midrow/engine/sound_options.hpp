#pragma once

#include "midrow/drivers/audio_output.hpp"
#include "midrow/engine/driver_spec.hpp"

namespace midrow {

struct SoundOptions {
    DriverSpec spec{DriverSpec::Driver::null};
    int rate = AudioRequest().rate;
    Instant latency = AudioRequest().latency;
    /// With none, as many as the song uses; but a raw stream is stereo.
    std::optional<int> channels;
    std::string soundfont;

    [[nodiscard]] bool is_named() const noexcept {
        return spec.driver != DriverSpec::Driver::automatic &&
               spec.driver != DriverSpec::Driver::null;
    }
};

} // namespace midrow
