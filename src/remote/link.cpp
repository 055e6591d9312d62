#include "midrow/remote/sync.hpp"

#ifdef MIDROW_HAS_LINK
#include <ableton/Link.hpp>

#include <cmath>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;
using std::chrono::microseconds;
using State = ableton::Link::SessionState;

/// Link's timeline moves a little with each measurement, and tells no one.
constexpr Instant look_gap = 100ms;
/// To get to the row, and for the slowest output.
constexpr Instant time_to_start = 100ms;

class LinkPeer final : public Attachment, Leader {
public:
    explicit LinkPeer(Session& session)
        : session_(session), conductor_(session.conductor), link_(conductor_.bpm()) {
        link_.setNumPeersCallback([this](std::size_t) { bell_.ring(); });
        link_.setTempoCallback([this](double) { bell_.ring(); });
        link_.setStartStopCallback([this](bool) { bell_.ring(); });
        link_.enableStartStopSync(true);
        link_.enable(true);
        conductor_.leader = this;
        conductor_.sync.role = SyncReport::Role::link;
    }
    LinkPeer(const LinkPeer&) = delete;
    LinkPeer& operator=(const LinkPeer&) = delete;
    ~LinkPeer() override { conductor_.leader = nullptr; }

private:
    std::optional<Instant> watch(std::vector<pollfd>& watched) override {
        watched.push_back({bell_.descriptor(), POLLIN, 0});
        return is_on_ ? std::optional(next_look_) : std::nullopt;
    }

    bool attend() override {
        bell_.quiet();
        const State state = link_.captureAppSessionState();
        const int peers = static_cast<int>(link_.numPeers());
        const bool has_news = std::exchange(conductor_.sync.peers, peers) != peers;
        // A session plays on when our song has ended, so a peer's next start shows only by its
        // time.
        const bool starts_again =
            is_on_ && !session_.transport.playing() && state.timeForIsPlaying() > started_;
        if (std::exchange(is_on_, state.isPlaying()) != state.isPlaying() || starts_again) {
            is_on_ ? start({conductor_.position(), conductor_.repeat}, state) : session_.stop();
            return true;
        }
        if (std::exchange(bpm_, state.tempo()) != state.tempo() || now() >= next_look_) {
            next_look_ = now() + look_gap;
            started_ = session_.transport.playing() ? std::max(started_, state.timeForIsPlaying())
                                                    : started_;
            conductor_.keep_pace(pacing_of(state));
        }
        return has_news;
    }

    [[nodiscard]] std::string_view name() const noexcept override { return "Link"; }

    void ask_to_play(const PlayRequest& request) override {
        State state = link_.captureAppSessionState();
        // One who joins must not change the others' tempo.
        if (link_.numPeers() == 0) {
            session_.stop();
            state.setTempo(conductor_.bpm(), link_.clock().micros());
        }
        if (!state.isPlaying() || conductor_.has_finished()) {
            // Far enough ahead for every peer to aim at the same bar line.
            state.setIsPlaying(true, link_.clock().micros() + std::chrono::round<microseconds>(
                                                                  time_to_start + 2 * look_gap));
        }
        is_on_ = true;
        start(request, state);
    }

    bool ask_to_stop() override {
        State state = link_.captureAppSessionState();
        state.setIsPlaying(is_on_ = false, link_.clock().micros());
        link_.commitAppSessionState(state);
        return false;
    }

    bool ask_for_tempo(double bpm) override {
        State state = link_.captureAppSessionState();
        state.setTempo(bpm, link_.clock().micros());
        link_.commitAppSessionState(state);
        bell_.ring();
        return true;
    }

    /// Starts where the session's bar is as far on as the row's.
    void start(const PlayRequest& request, State state) {
        const Song& song = session_.song();
        const Position from = song.clamp(request.from);
        const Pattern& pattern = song.pattern_at(from.order);
        const double beats_a_row = 1.0 * pattern.speed.value_or(song.speed) / ticks_per_beat;
        quantum_ = pattern.rows_per_bar * beats_a_row;
        first_beat_ = from.row % pattern.rows_per_bar * beats_a_row;
        const auto soonest =
            link_.clock().micros() + std::chrono::round<microseconds>(time_to_start);
        state.requestBeatAtTime(first_beat_, std::max(state.timeForIsPlaying(), soonest), quantum_);
        link_.commitAppSessionState(state);
        started_ = std::max(state.timeForIsPlaying(), soonest) + 1ms;
        conductor_.begin({request}, pacing_of(state));
    }

    [[nodiscard]] Pacing pacing_of(const State& state) const {
        // Link's clock is not ours. The closest of a few readings leaves out any interruption.
        std::tuple<Instant, Instant, microseconds> best(1h, {}, {});
        for (int reading = 0; reading < 3; ++reading) {
            const Instant before = now();
            const microseconds theirs = link_.clock().micros();
            best = std::min(best, {now() - before, before, theirs});
        }
        const auto [gap, ours, theirs] = best;
        return {.counts_beats = true,
                .rate = state.tempo(),
                .anchor = {
                    {(state.beatAtTime(theirs, quantum_) - first_beat_) * pulses_per_beat, ours}}};
    }

    Session& session_;
    Conductor& conductor_;
    Bell bell_;
    ableton::Link link_;
    double quantum_ = 4;
    double first_beat_ = 0;
    double bpm_ = 0;
    bool is_on_ = false;
    microseconds started_{};
    Instant next_look_{};
};

} // namespace

std::unique_ptr<Attachment> join_link(Session& session) {
    return std::make_unique<LinkPeer>(session);
}

} // namespace midrow::remote

#else

std::unique_ptr<midrow::Attachment> midrow::remote::join_link(Session& /*session*/) {
    throw std::runtime_error("this Midrow was built without Ableton Link (ableton-link-dev)");
}

#endif
