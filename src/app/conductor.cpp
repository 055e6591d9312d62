#include "midrow/app/session.hpp"

#include <fmt/core.h>

#include <random>

namespace midrow {
namespace {

using namespace std::chrono_literals;
using Motion = Pacing::Motion;

/// For every machine to get to the row, and to send its gear the programs.
constexpr Instant time_to_start = 300ms;

void drop_superseded(std::vector<Gesture>& gestures) {
    while (gestures.size() > 1 && gestures[1].at <= now()) {
        gestures.erase(gestures.begin());
    }
}

} // namespace

// At random, so that players can tell a conductor's runs from those before it was restarted.
Conductor::Conductor(Session& session)
    : session_(session), runs_(static_cast<int>(std::random_device()() >> 2)) {}

void Conductor::refuse(std::string_view what) const {
    throw std::runtime_error(fmt::format("{} sets {} here", leader->name(), what));
}

void Conductor::require_own_way() const {
    if (is_led() && leader->leads_the_way()) {
        refuse("the course");
    }
}

void Conductor::require_music() const {
    if (state() == State::stopped) {
        throw std::runtime_error("nothing is playing");
    }
}

void Conductor::play() {
    if (!is_led() && (state() == State::held || state() == State::paused)) {
        return set_motion(Motion::running);
    }
    start({std::exchange(cued_, {}), repeat});
}

void Conductor::start(const PlayRequest& request, int count_in_bars) {
    PlayRequest wanted = request;
    for (Section first = section_at(session_.song(), wanted.from);
         skips(first) && first.end && first.start == wanted.from;
         first = section_at(session_.song(), wanted.from)) {
        wanted.from = *first.end;
    }
    if (is_led()) {
        return leader->ask_to_play(wanted);
    }
    Gesture first{.pacing = {.rate = scale_}};
    if (notice) {
        first.at = now() + *notice + time_to_start;
        first.pacing.anchor = {0, first.at};
    }
    renew_plan({wanted}, first);
    launch(notice ? 0 : count_in_bars);
}

void Conductor::begin(const Entry& entry, const Pacing& pacing) {
    renew_plan(entry, {.pacing = pacing});
    launch();
}

void Conductor::renew_plan(const Entry& entry, const Gesture& first) {
    Detours kept;
    if (const auto section = vamped()) {
        kept.vamp = {*section};
    }
    for (const Detours::Marked& skip : plan_.detours.skips) {
        if (!skip.until) {
            kept.skips.push_back({skip.section});
        }
    }
    // A cue that was given while stopped counts as taken, so that players bring in its tracks.
    if (const auto& jump = plan_.detours.jump; jump && state() == State::stopped && is_cue_given_) {
        kept.jump = jump->to == entry.request.from ? jump : std::nullopt;
    }
    is_cue_given_ = false;
    cued_ = {};
    plan_ = {++runs_, false, entry, {first}, kept};
    plan_.entry.jumps_taken = kept.jump ? kept.jump->number : 0;
}

void Conductor::launch(int count_in_bars) {
    const Entry& entry = plan_.entry;
    const Pacing& pacing = plan_.gestures.front().pacing;
    jumps_taken_ = entry.jumps_taken;
    has_finished_ = plan_.is_open = false;
    // A change of song drops the detours.
    publish();
    const auto silenced = silenced_by_jump();
    if (silenced) {
        mix.take_over_mutes();
    }
    session_.launch({.request = entry.request,
                     .tempo_scale = scale_,
                     .count_in_bars = count_in_bars,
                     .sends_clock = sends_clock,
                     .pacing = pacing.anchor ? std::optional(pacing) : std::nullopt,
                     .written = entry.written,
                     .pulses = entry.pulses,
                     .jumps_taken = entry.jumps_taken,
                     .detours = plan_.detours,
                     .silenced_by_jump = silenced});
    plan_.is_open = true;
}

void Conductor::follow(const Plan& plan) {
    const bool stops = plan.gestures.back().pacing.motion == Motion::stopped;
    if (plan.run != plan_.run && plan.is_open && !stops) {
        plan_ = plan;
        drop_superseded(plan_.gestures);
        if (plan.detours.jump && plan.detours.jump->number == plan.entry.jumps_taken) {
            mix.silence(silenced_by_jump().value_or(mix.silenced()));
        }
        launch();
    }
    if (!session_.transport.playing() || (plan.run != plan_.run && !stops)) {
        return;
    }
    plan_.gestures = plan.run == plan_.run ? plan.gestures : std::vector{plan.gestures.back()};
    session_.transport.engine()->direct(plan_.gestures);
    if (const Pacing& pacing = plan_.gestures.back().pacing; !stops && !pacing.counts_beats) {
        scale_ = pacing.rate;
    }
    if (std::exchange(plan_.detours, plan.detours) != plan.detours) {
        send_detours();
    }
}

void Conductor::stop() {
    cued_ = {};
    if (is_led() && leader->ask_to_stop()) {
        return;
    }
    plan_.detours.vamp.reset();
    if (!notice || state() == State::stopped) {
        // Players may still be playing when the conductor's own song is over.
        plan_.is_open = true;
        return halt();
    }
    Gesture gesture = next_gesture();
    gesture.pacing.motion = Motion::stopped;
    make(gesture);
}

void Conductor::halt() {
    session_.input.end_take();
    session_.transport.stop();
    if (std::exchange(plan_.is_open, false)) {
        plan_.gestures = {{.pacing = {.motion = Motion::stopped}}};
        // After a panic, say, a player comes back in.
        plan_.run = is_led() ? 0 : plan_.run;
    }
}

Gesture Conductor::next_gesture() const {
    Gesture gesture = plan_.gestures.back();
    if (notice) {
        gesture.at = std::max(gesture.at, now() + *notice);
        gesture.pacing = gesture.pacing.anchored_at(gesture.at);
    } else if (!is_led()) {
        gesture.at = {};
        gesture.pacing.anchor.reset();
    }
    return gesture;
}

void Conductor::make(const Gesture& gesture) {
    std::vector<Gesture>& gestures = plan_.gestures;
    // The last but one may then be missed, which a fader's stream of changes can afford.
    if (gestures.size() == Gesture::most ||
        (gestures.size() > 1 && gestures.back().at == gesture.at)) {
        gestures.pop_back();
    }
    gestures.push_back(gesture);
    drop_superseded(gestures);
    session_.transport.engine()->direct(gestures);
}

void Conductor::keep_pace(const Pacing& pacing) {
    if (state() != State::stopped) {
        make({.pacing = pacing, .fade = plan_.gestures.back().fade});
    }
}

void Conductor::set_motion(Motion motion) {
    if (is_led()) {
        refuse("the time");
    }
    require_music();
    Gesture gesture = next_gesture();
    gesture.pacing.motion = motion;
    // Or it would run out unheard, and lose the place.
    gesture.fade = motion == Motion::paused ? std::nullopt : gesture.fade;
    make(gesture);
}

void Conductor::seek(Position position) {
    require_own_way();
    const State before = state();
    leave_vamp_for(position);
    if (before == State::stopped) {
        cued_ = position;
    } else if (is_led() || ((notice || is_fading()) && before == State::playing)) {
        jump(position, Boundary::row);
    } else if (before == State::playing) {
        start({position, session_.transport.repeat()});
    } else {
        renew_plan({{position, session_.transport.repeat()}},
                   {.pacing = {.motion = plan_.gestures.back().pacing.motion,
                               .rate = scale_,
                               .anchor = {{0, now()}}}});
        launch();
    }
}

void Conductor::fade(std::optional<Instant> length) {
    require_own_way();
    require_music();
    Gesture gesture = next_gesture();
    const Instant start = std::max(gesture.at, now());
    // One that takes over from another goes on from the same level.
    const double gain = gesture.fade ? std::max(gesture.fade->gain_at(start), 0.01) : 1;
    gesture.fade.reset();
    if (length) {
        const auto whole = std::chrono::round<Instant>(*length / gain);
        gesture.fade = {start + *length - whole, whole};
    }
    make(gesture);
}

void Conductor::send_mix() {
    Engine* engine = session_.transport.engine();
    if (engine == nullptr) {
        return;
    }
    if (std::exchange(sent_balance_, mix.balance()) != mix.balance()) {
        engine->set_balance(sent_balance_);
    }
    engine->set_song(mix.song(), session_.current().path.parent_path());
}

void Conductor::reset() {
    const int volume = std::exchange(mix, {}).volume;
    mix.volume = volume;
    mix.follow(session_.document().shared_song());
    plan_.detours = {};
    scale_ = 1;
    cued_ = {};
}

void Conductor::publish() {
    if (std::exchange(song_id_, session_.current().id) != session_.current().id) {
        reset();
    }
    mix.follow(session_.document().shared_song());
    if (const RowMark* row = session_.transport.row();
        row != nullptr &&
        std::exchange(jumps_taken_, row->entry.jumps_taken) != row->entry.jumps_taken) {
        mix.silence(silenced_by_jump().value_or(mix.silenced()));
    }
    if (plan_.is_open && !session_.transport.playing()) {
        plan_.is_open = false;
        has_finished_ = plan_.gestures.back().pacing.motion != Motion::stopped;
        plan_.detours.vamp.reset();
    }
    send_mix();
}

Conductor::State Conductor::state() const noexcept {
    const Motion motion = plan_.gestures.back().pacing.motion;
    if (!session_.transport.playing() || (plan_.is_open && motion == Motion::stopped)) {
        return State::stopped;
    }
    return is_led() && session_.transport.row() == nullptr ? State::waiting
           : motion == Motion::held                        ? State::held
           : motion == Motion::paused                      ? State::paused
                                                           : State::playing;
}

Position Conductor::position() const {
    const RowMark* row = session_.transport.row();
    return session_.song().clamp(state() == State::stopped ? cued_
                                 : row != nullptr          ? row->position
                                                           : plan_.entry.request.from);
}

bool Conductor::is_fading() const noexcept {
    return state() != State::stopped && plan_.gestures.back().fade;
}

std::string_view state_name(Conductor::State state) noexcept {
    constexpr std::array<std::string_view, 5> names{"stopped", "waiting", "playing", "held",
                                                    "paused"};
    return names[static_cast<int>(state)];
}

} // namespace midrow
