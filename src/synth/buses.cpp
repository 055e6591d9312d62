#include "midrow/synth/buses.hpp"

#include <algorithm>

namespace midrow {

float* Buses::bus(int index) noexcept {
    float* values = &values_[std::size_t{max_block} * index];
    if (!used_[index]) {
        used_[index] = true;
        std::fill_n(values, frames_, 0.0F);
    }
    return values;
}

Stereo Buses::outputs_of(const Strip& strip) noexcept {
    if (strip.last_output() > channels_) {
        return {channel(0), channel(std::min(channels_, 2) - 1)};
    }
    return {channel(strip.output - 1), channel(strip.last_output() - 1)};
}

void Buses::add_through_strip(const Strip& strip, Stereo sound, int offset, int frames) noexcept {
    const Stereo dry = outputs_of(strip).from(offset);
    for (int side = 0; side < 2; ++side) {
        const float* values = side == 0 ? sound.left : sound.right;
        add_into(values, side == 0 ? dry.left : dry.right, {1}, frames);
        for (const auto& [which, percent] :
             {std::pair(side == 0 ? echo_left : echo_right, strip.echo),
              std::pair(diffuser, strip.reverb)}) {
            if (percent > 0) {
                add_into(values, send(which) + offset, {static_cast<float>(percent) / 100}, frames);
            }
        }
    }
}

void Buses::add(Buses& other) noexcept {
    for (int index = 0; index < send_count + channels_; ++index) {
        if (other.used_[index]) {
            std::transform(bus(index), bus(index) + frames_, other.bus(index), bus(index),
                           std::plus());
        }
    }
}

} // namespace midrow
