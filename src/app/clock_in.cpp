#include "midrow/app/clock_in.hpp"

#include "midrow/app/session.hpp"

namespace midrow {
namespace {

using namespace std::chrono_literals;

class ClockIn final : public Attachment, Leader {
public:
    explicit ClockIn(Session& session) : conductor_(session.conductor) {
        conductor_.leader = this;
        conductor_.sync.role = SyncReport::Role::clock;
    }
    ClockIn(const ClockIn&) = delete;
    ClockIn& operator=(const ClockIn&) = delete;
    ~ClockIn() override { conductor_.leader = nullptr; }

private:
    std::optional<Instant> watch(std::vector<pollfd>& /*watched*/) override { return std::nullopt; }
    bool attend() override { return false; }

    [[nodiscard]] std::string_view name() const noexcept override { return "the MIDI clock"; }
    void ask_to_play(const PlayRequest& /*request*/) override { stand_ready(); }
    bool ask_to_stop() override { return false; }

    void hear(const Incoming& incoming) override {
        switch (incoming.message.status) {
        case midi::sync::clock:
            return clock(smoother_.clock(incoming.time));
        case midi::sync::position:
            return locate(incoming.message.bend() * (ticks_per_beat / 4));
        case midi::sync::stop:
            is_running_ = false;
            return conductor_.keep_pace(waiting());
        default:
            locate(incoming.message.status == midi::sync::start ? 0 : count_);
            is_running_ = true;
            smoother_.expect_break();
        }
    }

    void locate(std::int64_t count) {
        if (std::exchange(count_, count) != count ||
            conductor_.state() == Conductor::State::stopped) {
            stand_ready();
        }
    }

    void stand_ready() {
        const Pulses pulse = count_ * pulses_per_tick;
        bpm_ = bpm_ > 0 ? bpm_ : conductor_.written_bpm();
        conductor_.begin(
            {.request = {.repeat = conductor_.repeat, .pulse = pulse}, .pulses = pulse}, waiting());
    }

    [[nodiscard]] Pacing waiting() const {
        return {.motion = Pacing::Motion::paused,
                .counts_beats = true,
                .rate = bpm_,
                .anchor = {{static_cast<double>(count_ * pulses_per_tick), now()}}};
    }

    void clock(Beat beat) {
        if (beat.period > Instant{}) {
            bpm_ = 60 / to_seconds(beat.period * ticks_per_beat);
        }
        if (!is_running_) {
            return;
        }
        // The next tick plays when its clock is expected, and the one after waits for that clock.
        const auto place = static_cast<double>(count_++ * pulses_per_tick);
        conductor_.keep_pace({.counts_beats = true,
                              .rate = bpm_,
                              .anchor = {{place, beat.time}},
                              .limit = place + 1.5 * pulses_per_tick,
                              .glide = 120ms,
                              .steepest = 0.3});
    }

    Conductor& conductor_;
    ClockSmoother smoother_;
    std::int64_t count_ = 0; ///< Of the next clock, from the song's start.
    double bpm_ = 0;
    bool is_running_ = false;
};

} // namespace

std::unique_ptr<Attachment> follow_midi_clock(Session& session) {
    return std::make_unique<ClockIn>(session);
}

} // namespace midrow
