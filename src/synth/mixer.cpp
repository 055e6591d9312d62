#include "midrow/synth/mixer.hpp"

namespace midrow {

float read_frame(const Reading& reading, int frame) noexcept {
    const std::uint64_t position = reading.position + reading.step * frame;
    const float* at = reading.values + (position >> Reading::fraction_bits);
    const float x = static_cast<float>(static_cast<std::uint32_t>(position) >> 8) * 0x1p-24F;
    switch (reading.interpolation) {
    case Interpolation::nearest:
        return at[x < 0.5F ? 0 : 1];
    case Interpolation::linear:
        return at[0] + (at[1] - at[0]) * x;
    case Interpolation::cubic:
        break;
    }
    // Catmull-Rom.
    const float slope = at[1] - at[-1];
    const float cube = 3 * (at[0] - at[1]) + at[2] - at[-1];
    const float square = at[-1] + at[1] - 2 * at[0] - cube;
    return at[0] + 0.5F * x * (slope + x * (square + x * cube));
}

void add_into(const float* in, float* out, Ramp gain, int frames) noexcept {
    for (int frame = 0; frame < frames; ++frame) {
        out[frame] += in[frame] * gain.at(frame);
    }
}

void scale(float* values, Ramp gain, int frames) noexcept {
    if (gain.slope != 0) {
        for (int frame = 0; frame < frames; ++frame) {
            values[frame] *= gain.at(frame);
        }
    } else if (gain.start != 1) {
        for (int frame = 0; frame < frames; ++frame) {
            values[frame] *= gain.start;
        }
    }
}

void resample_plainly(const Reading& reading, float* out, int first, int frames) noexcept {
    for (int frame = first; frame < frames; ++frame) {
        out[frame] = read_frame(reading, frame);
    }
}

void resample_plainly_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int first,
                           int frames) noexcept {
    for (int frame = first; frame < frames; ++frame) {
        const float value = read_frame(reading, frame);
        out.left[frame] += value * left.at(frame);
        out.right[frame] += value * right.at(frame);
    }
}

#ifndef MIDROW_HAS_HIGHWAY

void resample(const Reading& reading, float* out, int frames) noexcept {
    resample_plainly(reading, out, 0, frames);
}

void resample_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int frames) noexcept {
    resample_plainly_into(reading, out, left, right, 0, frames);
}

int read_cycles(const Cycling& /*cycling*/, float* /*out*/, int /*frames*/) noexcept {
    return 0;
}

bool run_filter_bank(FilterBank& /*bank*/, int /*count*/, int /*frames*/) noexcept {
    return false;
}

void with_each_instruction_set(const std::function<void(std::string_view)>& act) {
    act("plain");
}

#endif

} // namespace midrow
