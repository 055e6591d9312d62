#include "sample_mixing.hpp"

namespace midrow {
namespace {

int mix(const Playhead& head, Interpolation interpolation, Filter& filter, const Fader& fader,
        Stereo out, int frames) noexcept {
    constexpr int most_frames = 256;
    const int channels = head.channels();
    const bool is_plain = channels == 1 && !filter.engaged();
    frames = head.reach(is_plain ? frames : std::min(frames, most_frames));
    Playhead::Window window;
    if (is_plain) {
        resample_into(head.read(0, frames, interpolation, window), out, fader.side(0),
                      fader.side(1), frames);
        return frames;
    }
    std::array<float, most_frames> values;
    for (int side = 0; side < 2; ++side) {
        if (side < channels) {
            resample(head.read(side, frames, interpolation, window), values.data(), frames);
            filter.run(values.data(), frames, side);
        }
        add_into(values.data(), side == 0 ? out.left : out.right, fader.side(side), frames);
    }
    return frames;
}

} // namespace

int mix_sample(Playhead& head, Interpolation interpolation, Filter& filter, Fader& fader,
               Stereo out, int frames) noexcept {
    frames = fader.frames_left() > 0 ? std::min(frames, fader.frames_left()) : frames;
    frames = fader.is_shut() ? frames : mix(head, interpolation, filter, fader, out, frames);
    head.advance(frames);
    fader.advance(frames);
    return frames;
}

} // namespace midrow
