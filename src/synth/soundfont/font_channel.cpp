#include "font_channel.hpp"

#include <algorithm>
#include <utility>

namespace midrow {

void FontChannel::route(Buses& buses, Stretch stretch, float gain,
                        std::optional<Stereo> inserts) noexcept {
    namespace cc = midi::cc;
    const int frames = stretch.frames;
    // A click on its own speaker must not be heard in the house's reverb.
    const auto asked = [&](float own, int controller) {
        const float turned = static_cast<float>(state.controllers[controller].value_or(0)) / 127;
        return strip.output == 1 ? std::clamp(own + 0.2F * turned, 0.0F, 1.0F) : 0;
    };
    const float target = level * gain;
    const float from = std::exchange(is_new, false) ? target : gain_now;
    // At most a whole swing in 128 frames.
    const float most = static_cast<float>(frames) / 128 * std::max(from, target);
    gain_now = from + std::clamp(target - from, -most, most);
    const Stereo dry = inserts.value_or(buses.outputs_of(strip));
    std::array<float, max_block> doubled;
    for (int side = 0; side < 2; ++side) {
        auto& values = sides[side];
        if (stretch.is_halved) {
            constexpr std::uint64_t half = std::uint64_t{1} << (Reading::fraction_bits - 1);
            resample({&values[1], stretch.is_odd ? half : 0, half}, doubled.data(), frames);
            std::rotate(values.begin(), values.begin() + stretch.made(),
                        values.begin() + stretch.made() + history);
        }
        const auto add = [&](float* bus, float share) {
            add_into(stretch.is_halved ? doubled.data() : &values[history], bus + stretch.offset,
                     Ramp::between(from * share, gain_now * share, frames), frames);
        };
        const auto send_to = [&](Buses::Send bus, float share) {
            share > 0 ? add(buses.send(bus), share) : void();
        };
        add(side == 0 ? dry.left : dry.right, 1);
        if (!inserts) {
            send_to(side == 0 ? Buses::echo_left : Buses::echo_right,
                    static_cast<float>(strip.echo) / 100);
            send_to(Buses::diffuser, static_cast<float>(strip.reverb) / 100);
        }
        send_to(Buses::reverb, asked(own_reverb, cc::reverb));
        send_to(Buses::chorus, asked(own_chorus, cc::chorus));
    }
}

} // namespace midrow
