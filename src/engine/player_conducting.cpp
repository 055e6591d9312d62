#include "midrow/engine/player.hpp"
#include "midrow/engine/rehearsal.hpp"

#include <algorithm>

namespace midrow {

using namespace std::chrono_literals;
using Motion = Pacing::Motion;

Landing::Landing(SongPtr from, const PlayRequest& wanted)
    : Landing(Rehearsal(std::move(from)), wanted) {}

Landing::Landing(const Rehearsal& rehearsal, const PlayRequest& wanted)
    : song(rehearsal.song()), request(wanted) {
    Rehearsal::Start start = rehearsal.prepare(request);
    performance = std::move(start.performance);
    sound_prelude = std::move(start.sound_prelude);
    // A reset would cut the tails, and gear is not sent one either.
    std::erase_if(sound_prelude,
                  [](const SoundEvent& event) { return event.kind == SoundEvent::Kind::sysex; });
}

void Player::direct(std::span<const Gesture> gestures, Instant time) noexcept {
    // The clocks before a Stop are owed their ticks, however soon it follows them.
    if (playing_ && !waiting_.empty() && !gestures.empty() && !gestures[0].pacing.runs() &&
        waiting_[0].pacing.counts_beats && waiting_[0].pacing.runs()) {
        set_time(time);
        obey(waiting_[0], time + router_.lead());
    }
    // What comes before this has been sent already.
    const Instant horizon = time + router_.lead() + latency_;
    while (gestures.size() > 1 && gestures[1].at <= horizon) {
        gestures = gestures.subspan(1);
    }
    gestures = gestures.first(std::min(gestures.size(), gestures_.size()));
    waiting_ = std::span(gestures_).first(gestures.size());
    std::ranges::copy(gestures, waiting_.begin());
    for (Gesture& gesture : waiting_) {
        gesture.at = std::max(gesture.at, horizon);
    }
}

void Player::set_balance(const Balance& balance, Instant time) noexcept {
    balance_ = balance;
    if (playing_) {
        set_time(time);
        apply_balance(time);
    }
}

void Player::apply_balance(Instant due) noexcept {
    performance_->sequencer.silence(balance_.silenced, *this);
    performance_->sequencer.set_gain(gain_at(due), *this);
    if (song_->rules.is_foreign()) {
        send_sound({.kind = SoundEvent::Kind::driven_gain, .value = gain_at(due)});
    }
}

double Player::gain_at(Instant due) const noexcept {
    return balance_.gain * (fade_ ? fade_->gain_at(due + latency_) : 1);
}

void Player::send_sound_tempo() noexcept {
    send_sound({.kind = SoundEvent::Kind::tempo,
                .value = timebase_.pacing().bpm_for(performance_->sequencer.bpm())});
}

std::optional<Instant> Player::next_gesture_due() const noexcept {
    if (waiting_.empty()) {
        return std::nullopt;
    }
    // A MIDI clock's Stop waits for the ticks whose clocks came before it.
    const Pacing& pacing = waiting_.front().pacing;
    const bool owes = pacing.counts_beats && !pacing.runs() && music_due() &&
                      place_of(next_pulse() + pulses_per_tick) <= pacing.anchor->place;
    return owes ? std::nullopt
                : std::optional(std::max(waiting_.front().at - latency_, last_pulse_due_));
}

void Player::obey(const Gesture& gesture, Instant due) noexcept {
    const Pacing old = timebase_.pacing();
    const Motion motion = gesture.pacing.motion;
    if (motion == Motion::stopped) {
        return stop(due);
    }
    Pacing pacing = gesture.pacing;
    // A master whose song is as long as ours stops where ours would end.
    if (const Sequencer& sequencer = performance_->sequencer;
        pacing.counts_beats && !pacing.runs() && sequencer.leaves_row() &&
        !sequencer.next_position() && route_ == nullptr &&
        place_of(next_pulse()) <= pacing.anchor->place) {
        performance_->sequencer.step(*this);
        return finish(due);
    }
    if (pacing.limit) {
        // The player works this far ahead of what is heard.
        pacing.limit = pacing.place_at(pacing.time_of(*pacing.limit) + latency_ + router_.lead());
    }
    timebase_.change(pacing, due + latency_);
    if (gesture.pacing.rate != old.rate) {
        send_sound_tempo();
    }
    if (motion == Motion::paused && old.motion != motion) {
        performance_->sequencer.end_all_notes(*this);
        router_.release_all();
        send_sound({SoundEvent::Kind::stop});
        clock_.halt();
    } else if (old.motion == Motion::paused && old.motion != motion) {
        performance_->translator.each_held_pedal([this](int port, midi::Message message) {
            router_.send(port, message);
            send_sound({.kind = SoundEvent::Kind::message, .port = port, .message = message});
        });
        clock_.go();
    }
    if (std::exchange(fade_, gesture.fade) != fade_) {
        fade_due_ = fade_ ? std::optional(due) : std::nullopt;
        apply_balance(due);
    }
}

void Player::fade_on(Instant due) noexcept {
    const Instant end = fade_->start + fade_->length - latency_;
    apply_balance(due);
    if (due >= end) {
        stop(due);
    } else {
        fade_due_ = std::min(due + 20ms, end);
    }
}

bool Player::take_detour(Pulses pulse, Instant due) noexcept {
    const Sequencer& sequencer = performance_->sequencer;
    const std::optional<Position> next = sequencer.next_position();
    const bool goes_round = entry_.request.repeat == PlayRequest::Repeat::song;
    const auto turn =
        route_ == nullptr
            ? std::nullopt
            : route_->detours.turn_between(*song_, sequencer.position(), next, map_.time_of(pulse),
                                           entry_.jumps_taken, goes_round);
    if (!turn) {
        return next.has_value();
    }
    if (turn->kind == Detours::Turn::Kind::jump) {
        entry_.jumps_taken = route_->detours.jump->number;
        balance_.silenced = route_->silenced_by_jump.value_or(balance_.silenced);
    }
    const auto landing =
        std::ranges::find(route_->landings, goes_round ? turn->to.value_or(Position{}) : turn->to,
                          [](const auto& one) { return one->request.from; });
    if (landing == route_->landings.end()) {
        performance_->sequencer.end_after_rows(0);
        return false;
    }
    land(**landing, pulse, due);
    // To gear, a vamp is like a song that goes round.
    if (sends_clock_ && turn->kind != Detours::Turn::Kind::vamp) {
        clock_.locate(pulse, sequencer.next_time());
    }
    return true;
}

void Player::land(const Landing& landing, Pulses pulse, Instant due) noexcept {
    Sequencer& sequencer = performance_->sequencer;
    sequencer.end_all_notes(*this);
    sequencer = landing.performance->sequencer;
    shift_ = sequencer.next_time() - pulse;
    entry_.request = landing.request;
    send_sound({SoundEvent::Kind::restart});
    for (const SoundEvent& event : landing.sound_prelude) {
        send_sound(event);
    }
    // The gain first, or a fade would jump up for a moment.
    performance_->translator.move_to(landing.performance->translator, gain_at(due), router_);
    apply_balance(due);
    sequencer.change_song(*song_, *this);
    map_ = map_.with_tempo(sequencer.bpm(), pulse);
    send_sound_tempo();
}

} // namespace midrow
