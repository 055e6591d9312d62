#include "midrow/app/clock_in.hpp"

#include "midrow/app/session.hpp"

namespace midrow {
namespace {

using namespace std::chrono_literals;

/// Masters stop on the beat. This gives their Stop the time to come before that beat's notes.
constexpr Instant lag = 2500us;
constexpr Instant patience = 1500ms;

class ClockIn final : public Attachment, Leader {
public:
    explicit ClockIn(Session& session) : session_(session), conductor_(session.conductor) {
        conductor_.leader = this;
        conductor_.sync.role = SyncReport::Role::clock;
    }
    ClockIn(const ClockIn&) = delete;
    ClockIn& operator=(const ClockIn&) = delete;
    ~ClockIn() override { conductor_.leader = nullptr; }

private:
    std::optional<Instant> watch(std::vector<pollfd>& /*watched*/) override { return given_up_; }

    bool attend() override {
        if (!given_up_ || now() < *given_up_) {
            return false;
        }
        given_up_.reset();
        conductor_.keep_pace(waiting());
        session_.warn("the MIDI clock has ceased, with no Stop");
        return true;
    }

    [[nodiscard]] std::string_view name() const noexcept override { return "the MIDI clock"; }
    bool ask_to_stop() override { return false; }

    /// The song that the master is counting is joined where it is. Any other begins on a beat.
    void ask_to_play(const PlayRequest& request) override {
        if (std::exchange(song_id_, session_.current().id) != session_.current().id ||
            request.from != Position{} || conductor_.has_finished()) {
            // The clock of the beat on which the last song ended may have just come.
            const std::int64_t beats =
                (std::max<std::int64_t>(count_ - 1, 0) + ticks_per_beat - 1) / ticks_per_beat;
            origin_ = is_running_ ? beats * ticks_per_beat : count_;
            return stand_ready(request.from, 0);
        }
        stand_ready({}, std::max<Pulses>(pulse(), 0));
    }

    void hear(const Incoming& incoming) override {
        switch (incoming.message.status) {
        case midi::sync::clock:
            return clock(smoother_.clock(incoming.time));
        case midi::sync::stop:
            is_running_ = false;
            given_up_.reset();
            return conductor_.keep_pace(waiting());
        case midi::sync::position:
            return locate(incoming.message.bend() * (ticks_per_beat / 4));
        case midi::sync::start:
            locate(0);
            break;
        default:
            resume();
        }
        is_running_ = true;
        smoother_.expect_break();
    }

    void locate(std::int64_t count) {
        const Conductor::State state = conductor_.state();
        const bool is_ready = state == Conductor::State::waiting &&
                              conductor_.plan().entry.pulses == count * pulses_per_tick;
        // A place that was chosen here stands for the master's top.
        const bool is_chosen = count == 0 && (is_ready || state == Conductor::State::stopped);
        count_ = count;
        origin_ = 0;
        song_id_ = session_.current().id;
        if (!is_ready) {
            stand_ready(is_chosen ? conductor_.position() : Position{}, pulse());
        }
    }

    void resume() {
        const RowMark* row = session_.transport.row();
        if (conductor_.state() == Conductor::State::stopped) {
            ask_to_play({conductor_.position()});
        } else if (row != nullptr && row->entry.pulses >= pulse() && !is_running_) {
            // This row was begun ahead of its clock, and Stop has cut it off.
            conductor_.begin({{row->position, conductor_.repeat}, {}, row->entry.pulses},
                             waiting());
        }
    }

    [[nodiscard]] Pulses pulse() const noexcept { return (count_ - origin_) * pulses_per_tick; }

    void stand_ready(Position from, Pulses pulses) {
        bpm_ = bpm_ > 0 ? bpm_ : conductor_.written_bpm();
        Pacing pacing = waiting();
        pacing.anchor->place = static_cast<double>(std::min(pulses, pulse()));
        conductor_.begin({.request = {.from = from, .repeat = conductor_.repeat, .pulse = pulses},
                          .pulses = pulses},
                         pacing);
    }

    [[nodiscard]] Pacing waiting() const {
        return {.motion = Pacing::Motion::paused,
                .counts_beats = true,
                .rate = bpm_,
                .anchor = {{static_cast<double>(pulse()), now()}}};
    }

    void clock(Beat beat) {
        if (beat.period > Instant{}) {
            bpm_ = 60 / to_seconds(beat.period * ticks_per_beat);
        }
        if (!is_running_) {
            return;
        }
        // The next tick plays when its clock is expected, and the one after waits for that clock.
        const auto place = static_cast<double>(pulse());
        ++count_;
        given_up_ = now() + patience;
        conductor_.keep_pace({.counts_beats = true,
                              .rate = bpm_,
                              .anchor = {{place, beat.time + lag}},
                              .limit = place + 1.5 * pulses_per_tick,
                              .glide = 120ms,
                              .steepest = 0.3});
    }

    Session& session_;
    Conductor& conductor_;
    ClockSmoother smoother_;
    std::int64_t count_ = 0;  ///< The master's, of the next clock.
    std::int64_t origin_ = 0; ///< The count at which that song began.
    std::string song_id_;
    double bpm_ = 0;
    bool is_running_ = false;
    std::optional<Instant> given_up_;
};

} // namespace

std::unique_ptr<Attachment> follow_midi_clock(Session& session) {
    return std::make_unique<ClockIn>(session);
}

} // namespace midrow
