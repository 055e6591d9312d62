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

void Buses::add(Buses& other) noexcept {
    for (int index = 0; index < send_count + channels_; ++index) {
        if (other.used_[index]) {
            std::transform(bus(index), bus(index) + frames_, other.bus(index), bus(index),
                           std::plus());
        }
    }
}

} // namespace midrow
