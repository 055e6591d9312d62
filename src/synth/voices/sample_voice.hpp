#pragma once

#include "../dsp/filter.hpp"
#include "../dsp/playhead.hpp"
#include "expression.hpp"
#include "midrow/play/event.hpp"

namespace midrow {

/// One zone of one note of a sampler instrument. Real-time safe.
class SampleVoice {
public:
    /// The zone's sample must have a frame.
    SampleVoice(const Sampler& sampler, int zone, int key, int offset, int rate) noexcept;

    /// True if the zone and its sample are still there, so that the note can carry on.
    [[nodiscard]] bool can_use(const Sampler& sampler) const noexcept;
    void use(const Sampler& sampler) noexcept;
    void express(const Expression& expression) noexcept;
    void set_tempo(double bpm) noexcept { bpm_ = bpm; }
    void move_envelopes_to(int tick) noexcept;

    void end(Ending ending) noexcept;
    void fade(double seconds) noexcept { fader_.fade_out(static_cast<int>(seconds * rate_)); }
    /// True if only another event would ever end it.
    [[nodiscard]] bool is_endless() const noexcept { return head_.loops() && !fades_by_itself(); }

    void render(Stereo out, int frames) noexcept;
    [[nodiscard]] bool ended() const noexcept { return head_.ended() || fader_.ended(); }

private:
    [[nodiscard]] const Zone& zone() const noexcept { return sampler_->zones[zone_]; }
    [[nodiscard]] double time_of(std::int64_t frames) const noexcept;
    [[nodiscard]] double envelope(Sampler::Target target, double later = 0) const noexcept;
    [[nodiscard]] bool fades_by_itself() const noexcept;
    [[nodiscard]] bool is_modulated() const noexcept;
    void choose_loop() noexcept;
    void release() noexcept;
    void pass_time() noexcept;
    void aim_fader(double later) noexcept;
    void update() noexcept;

    const Sampler* sampler_;
    int zone_;
    int key_;
    int rate_;
    int control_frames_;
    double bpm_ = 125;
    Expression expression_;
    Playhead head_;
    Filter filter_;
    Fader fader_;

    std::int64_t age_ = 0;
    std::int64_t updated_at_ = 0;
    std::int64_t next_update_ = 0;
    /// In the sampler's unit of time.
    double time_ = 0;
    std::array<double, 4> envelope_times_{};
    double fade_level_ = 1;
    double cutoff_ = 0;
    std::optional<double> pitch_;
    bool held_ = true;
    bool fading_ = false;
};

} // namespace midrow
