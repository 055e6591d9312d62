#pragma once

#include "../dsp/filter.hpp"
#include "../dsp/oscillator.hpp"
#include "expression.hpp"

namespace midrow {

/// One note of a chip instrument. Real-time safe.
class ChipVoice {
public:
    ChipVoice(const Chip& chip, int key, int rate, std::uint32_t seed) noexcept
        : chip_(&chip), key_(key), rate_(rate), oscillator_(seed) {}

    /// Carries on with new settings.
    void use(const Chip& chip) noexcept { chip_ = &chip; }
    void express(const Expression& expression) noexcept;
    void release() noexcept;
    void fade(double seconds) noexcept { fader_.fade_out(static_cast<int>(seconds * rate_)); }

    void render(Stereo out, int frames) noexcept;
    [[nodiscard]] bool ended() const noexcept { return fader_.ended(); }

private:
    static constexpr int control_frames = 32;

    [[nodiscard]] double time_in(int frames) const noexcept {
        return static_cast<double>(age_ + frames) * 1000 / rate_;
    }
    [[nodiscard]] double level_at(double time) const noexcept;
    void update() noexcept;

    const Chip* chip_;
    int key_;
    int rate_;
    Expression expression_;
    ChipOscillator oscillator_;
    ChipOscillator::Setting setting_;
    Filter filter_;
    Fader fader_;

    std::int64_t age_ = 0;
    std::int64_t updated_at_ = 0;
    std::int64_t next_update_ = 0;
    std::optional<double> released_at_;
    double lfo_cycles_ = 0;
    double gain_ = 0;
    double pan_ = 0;
    double cutoff_ = 0;
};

} // namespace midrow
