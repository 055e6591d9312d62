#include "midrow/engine/player.hpp"

#include <algorithm>

namespace midrow {

using namespace std::chrono_literals;

void Player::Sender::handle(const Event& event) noexcept {
    player.performance_->translator.translate(event, player.router_);
    player.feed_.handle(event, player.sound_time_ + player.sound_delay_);
}

void Player::align_outputs() noexcept {
    const std::optional<Instant> sound = feed_.latency();
    latency_ = router_.align(song_->ports, sound.value_or(Instant{}));
    sound_delay_ = latency_ - sound.value_or(latency_);
}

void Player::change_song(const Song& song, Instant time) noexcept {
    song_ = &song;
    if (playing_) {
        set_time(time);
        align_outputs();
        performance_->sequencer.change_song(song, *this);
    }
}

void Player::start(Performance& performance, const Playback& playback, Instant time,
                   std::span<const SoundEvent> sound_prelude) noexcept {
    finish(time);
    follow_devices(time);
    performance_->translator.restore_defaults(router_);
    performance_ = &performance;
    performance.send_prelude(router_);
    // A cable carries a message a millisecond, and the first row should not queue behind them.
    const Instant head_start = std::min<Instant>(std::ssize(performance.prelude) * 1ms, 300ms);
    count_in_ = plan_count_in(playback);
    tempo_scale_ = playback.tempo_scale;
    send_sound({SoundEvent::Kind::restart});
    send_sound(
        {.kind = SoundEvent::Kind::tempo, .value = performance.sequencer.bpm() * tempo_scale_});
    for (const SoundEvent& event : sound_prelude) {
        send_sound(event);
    }
    align_outputs();
    const Pulses first = performance.sequencer.next_time();
    map_ = {first - count_in_.beats_left * count_in_.beat, time + router_.lead() + head_start + 1ms,
            count_in_.bpm * tempo_scale_};
    stop_time_ = playback.stop_after ? std::optional(map_.time_of(first) + *playback.stop_after)
                                     : std::nullopt;
    playing_ = true;
}

Player::CountIn Player::plan_count_in(const Playback& playback) const noexcept {
    if (playback.count_in_bars == 0) {
        return {.bpm = performance_->sequencer.bpm()};
    }
    // The first row may set the tempo or the speed, and it is that pace which must be counted.
    struct : EventSink {
        void handle(const Event& /*event*/) override {}
    } silence;
    Sequencer ahead = performance_->sequencer;
    ahead.step(silence);
    const Pattern& pattern = song_->pattern_at(song_->clamp(playback.request.from).order);
    const int beats_per_bar = std::max(pattern.rows_per_bar / pattern.rows_per_beat, 1);
    return {playback.count_in_bars * beats_per_bar, beats_per_bar,
            pulses_per_tick * pattern.rows_per_beat * pattern.speed.value_or(ahead.speed()),
            ahead.bpm()};
}

void Player::finish(Instant time) noexcept {
    set_time(time);
    if (std::exchange(playing_, false) && !performance_->sequencer.ended()) {
        performance_->sequencer.end_all_notes(*this);
        send_sound({SoundEvent::Kind::stop});
    }
    hands_.end_all(sender_);
    performance_->translator.rest(router_);
    router_.release_all();
    // A note played by hand has nothing to wait for.
    sound_delay_ = router_.align({}, {});
}

void Player::stop(Instant time) noexcept {
    finish(time);
    send_sound({SoundEvent::Kind::stop});
}

void Player::panic(Instant time) noexcept {
    stop(time);
    send_sound({SoundEvent::Kind::panic});
    router_.silence_channels(static_cast<int>(song_->ports.size()));
}

void Player::close(Instant time) noexcept {
    finish(time);
    performance_->translator.restore_expression(router_);
}

void Player::touch(const Hands::Touch& touch, int instrument, Instant time) noexcept {
    follow_devices(time);
    if (Hands::lets_go(touch.message)) {
        hands_.let_go(touch.message, sender_);
    } else if (const Instrument* found = song_->instrument(instrument)) {
        hands_.play(touch, *found, instrument, time, sender_);
    }
}

void Player::lift_hands(Instant time) noexcept {
    set_time(time);
    hands_.end_all(sender_);
}

void Player::handle(const Event& event) noexcept {
    if (event.kind == Event::Kind::tempo) {
        map_ = map_.with_tempo(event.value * tempo_scale_, event.time);
        send_sound({.kind = SoundEvent::Kind::tempo, .value = event.value * tempo_scale_});
        return;
    }
    if (event.kind == Event::Kind::row) {
        begin_row(event, map_.time_of(event.time));
    }
    activity_.observe(event);
    sender_.handle(event);
}

void Player::begin_row(const Event& event, Instant due) noexcept {
    const Sequencer& sequencer = performance_->sequencer;
    observer_.row_begins({event.position, sequencer.rows_begun() - 1, due + latency_,
                          map_.time_of(event.time + event.ticks * pulses_per_tick) - due,
                          sequencer.bpm(), event.ticks});
    const Pattern& pattern = song_->pattern_at(event.position.order);
    const int row_of_bar = event.position.row % pattern.rows_per_bar;
    if (metronome_ && row_of_bar % pattern.rows_per_beat == 0) {
        hands_.click(row_of_bar == 0, due, sender_);
    }
}

Instant Player::next_deadline() const noexcept {
    const Instant next =
        map_.time_of(performance_->sequencer.next_time() - count_in_.beats_left * count_in_.beat);
    return *earliest(next, stop_time_);
}

std::optional<Instant> Player::play_due(Instant time) noexcept {
    // Late ticks are caught up, but after a long stall the music goes on from where it was.
    if (const Instant late = time - next_deadline(); late > 1s) {
        map_ = map_.delayed_by(late + router_.lead());
        stop_time_ = stop_time_ ? std::optional(*stop_time_ + late + router_.lead()) : std::nullopt;
    }
    // A song too fast to keep up with must not take the whole core, or shut out a stop.
    constexpr int most_steps = 1024;
    for (int steps = 0; steps < most_steps; ++steps) {
        const Instant due = next_deadline();
        if (due > time + router_.lead()) {
            return due - router_.lead();
        }
        set_time(due);
        if (count_in_.beats_left > 0) {
            hands_.click(count_in_.beats_left-- % count_in_.beats_per_bar == 0, due, sender_);
        } else if (due != stop_time_) {
            performance_->sequencer.step(*this);
        }
        if (due == stop_time_ || performance_->sequencer.ended()) {
            finish(due);
            return std::nullopt;
        }
    }
    return time + 2ms;
}

void Player::follow_devices(Instant time) noexcept {
    set_time(time);
    // Gear that is connected by hand takes over from the built-in voices, and has missed its
    // programs.
    const StandIns before = std::exchange(stand_ins_, feed_.stand_ins());
    for (int port = 0; before != stand_ins_ && port < max_ports; ++port) {
        if (before[port] && !stand_ins_[port]) {
            router_.send_settings_again(port);
        }
    }
    device_changed_ = router_.follow_devices(performance_->translator) || device_changed_;
}

std::optional<Instant> Player::run(Instant time) noexcept {
    // What was worked out earlier goes first, before anything can delay it.
    router_.flush(time);
    // A device that has come back needs its programs before its next note.
    follow_devices(time);
    std::optional<Instant> next = playing_ ? play_due(time) : std::nullopt;
    set_time(time);
    next = earliest(next, hands_.end_due(time, sender_));
    // It is a write that shows that a device has gone or stalled.
    router_.flush(time);
    follow_devices(time);
    return earliest(next, router_.flush(time));
}

} // namespace midrow
