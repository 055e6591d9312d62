#include "midrow/engine/player.hpp"
#include "midrow/remote/messages.hpp"
#include "midrow/song/text.hpp"
#include "targets.hpp"

namespace midrow::fuzz {
namespace {

using namespace std::chrono_literals;

/// Follows a plan as a player's engine does, on a clock that is only a number.
class Follower final : Player::Observer {
public:
    Follower(const Plan& plan, Instant start)
        : plan_(plan), start_(start),
          performance_(*song_, plan.entry.request, MidiTranslator::Audience::gear),
          route_{plan.detours} {
        for (const Position place : plan.detours.destinations()) {
            route_.landings.push_back(std::make_shared<const Landing>(
                song_, PlayRequest{place, plan.entry.request.repeat}));
        }
    }

    void play() {
        const Entry& entry = plan_.entry;
        player_.start(performance_,
                      {.request = entry.request,
                       .sends_clock = true,
                       .pacing = plan_.gestures.front().pacing,
                       .written = entry.written,
                       .pulses = entry.pulses,
                       .jumps_taken = entry.jumps_taken},
                      start_);
        player_.direct(plan_.gestures, start_);
        player_.set_route(&route_);
        // A player that is years behind asks for every turn that it can get.
        int turns = 50;
        for (std::optional time = start_; time && *time < start_ + 1s && turns-- > 0;) {
            const auto wish = player_.run(*time);
            time = wish ? std::optional(std::max(*wish, *time + 20ms)) : std::nullopt;
        }
        player_.stop(start_ + 1s);
    }

private:
    void row_begins(const RowMark& mark) noexcept override { std::ignore = mark; }

    const Plan& plan_;
    Instant start_;
    SongPtr song_ = std::make_shared<const Song>(backing_song());
    Performance performance_;
    Route route_;
    Outputs outputs_{std::make_unique<NullOutput>()};
    Router router_{outputs_};
    SoundFeed feed_;
    Player player_{*song_, performance_, router_, feed_, *this};
};

} // namespace

void ensemble(std::string_view bytes) {
    constexpr Instant our_time = 1000s;
    remote::ClockOffset clock;
    std::optional<remote::Report> latest;
    for (const std::string_view text : split(bytes, '\n')) {
        if (const auto hello = remote::decode_hello(text)) {
            require(remote::decode_hello(remote::encode(*hello)).has_value(),
                    "a hello can be resent");
        } else if (auto report = remote::decode_report(text)) {
            require(remote::decode_report(remote::encode(*report)).value().plan == report->plan,
                    "a plan is read as it was written");
            clock.add(our_time - 1ms, report->time, our_time);
            require(clock.round_trip() == 1ms, "the conductor's clock has no part in a round trip");
            latest = std::move(report);
        }
    }
    if (!latest) {
        return;
    }
    // Joining costs a step for each row gone by, which is no fault but would be most of the run.
    latest->plan.entry.request.rows_in %= 64;
    std::make_unique<Follower>(remote::on_our_clock(latest->plan, clock.offset()), our_time)
        ->play();
    play_a_second(backing_song(), latest->position);
}

} // namespace midrow::fuzz
