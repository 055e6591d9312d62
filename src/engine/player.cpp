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
    align_outputs();
    place_in_time(playback, time + router_.lead(), head_start + 1ms);
    send_sound({SoundEvent::Kind::restart});
    send_sound_tempo();
    for (const SoundEvent& event : sound_prelude) {
        send_sound(event);
    }
    route_ = nullptr;
    waiting_ = {};
    fade_.reset();
    fade_due_.reset();
    apply_balance(time);
    sends_clock_ = playback.sends_clock;
    if (sends_clock_) {
        clock_.locate(playback.pulses, performance.first);
    }
    if (timebase_.time_of(place_of(playback.pulses)) >= audible_from_ + latency_) {
        clock_.go();
    }
    playing_ = true;
}

void Player::place_in_time(const Playback& playback, Instant soonest, Instant head_start) noexcept {
    entry_ = {playback.request, playback.written, playback.pulses, playback.jumps_taken};
    shift_ = performance_->first - playback.pulses;
    map_ = {playback.pulses, playback.written, count_in_.bpm};
    const Instant first_click =
        map_.time_of(playback.pulses - count_in_.beats_left * count_in_.beat);
    keeps_up_ = playback.pacing.has_value();
    timebase_ = Timebase(playback.pacing.value_or(Pacing{
        .rate = playback.tempo_scale,
        .anchor = {{static_cast<double>(first_click.count()), soonest + head_start + latency_}}}));
    audible_from_ = soonest;
    last_pulse_due_ = {};
    stop_time_.reset();
    if (playback.stop_after) {
        stop_time_ =
            timebase_.expected(place_of(playback.pulses)) - latency_ + *playback.stop_after;
    }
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
    clock_.end();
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
    if (!playing_ && std::exchange(fade_, std::nullopt)) {
        send_sound({.kind = SoundEvent::Kind::global_volume, .value = 1});
    }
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
        map_ = map_.with_tempo(event.value, event.time - shift_);
        return send_sound_tempo();
    }
    if (event.kind == Event::Kind::row) {
        begin_row(event);
    } else if (event.kind == Event::Kind::restart) {
        entry_.request = {.repeat = entry_.request.repeat};
    }
    const bool strikes =
        event.kind == Event::Kind::note_on ||
        (event.kind == Event::Kind::drive && event.drive.action == Drive::Action::start);
    if (!strikes || sound_time_ >= audible_from_) {
        activity_.observe(event);
        sender_.handle(event);
    }
}

void Player::begin_row(const Event& event) noexcept {
    const Sequencer& sequencer = performance_->sequencer;
    entry_.pulses = event.time - shift_;
    entry_.written = map_.time_of(entry_.pulses);
    const Instant start = timebase_.expected(place_of(entry_.pulses));
    const Instant end = timebase_.expected(place_of(entry_.pulses + event.ticks * pulses_per_tick));
    observer_.row_begins({event.position, sequencer.rows_begun() - 1, start, end - start,
                          sequencer.bpm(), event.ticks, entry_});
    ++entry_.request.rows_in;
    const Pattern& pattern = song_->pattern_at(event.position.order);
    const int row_of_bar = event.position.row % pattern.rows_per_bar;
    if (metronome_ && sound_time_ >= audible_from_ && row_of_bar % pattern.rows_per_beat == 0) {
        hands_.click(row_of_bar == 0, sound_time_, sender_);
    }
}

double Player::place_of(Pulses pulse) const noexcept {
    return static_cast<double>(timebase_.pacing().counts_beats ? pulse
                                                               : map_.time_of(pulse).count());
}

Pulses Player::next_pulse() const noexcept {
    const Pulses next =
        performance_->sequencer.next_time() - shift_ - count_in_.beats_left * count_in_.beat;
    return std::min(next, clock_.next().value_or(next));
}

std::optional<Instant> Player::music_due() const noexcept {
    const auto heard = timebase_.time_of(place_of(next_pulse()));
    return heard ? std::optional(*heard - latency_) : std::nullopt;
}

void Player::recover_from_stall(Instant time) noexcept {
    // Late ticks are caught up, but a second's worth would be a burst.
    const Instant late = time - earliest(music_due(), stop_time_).value_or(time);
    if (late > 1s && keeps_up_) {
        audible_from_ = time + router_.lead();
    } else if (late > 1s) {
        timebase_.delay(late + router_.lead());
        stop_time_ = stop_time_ ? std::optional(*stop_time_ + late + router_.lead()) : std::nullopt;
    }
}

void Player::play_pulse(Instant due) noexcept {
    if (count_in_.beats_left > 0) {
        return hands_.click(count_in_.beats_left-- % count_in_.beats_per_bar == 0, due, sender_);
    }
    Sequencer& sequencer = performance_->sequencer;
    const Pulses pulse = next_pulse();
    const bool steps = pulse == sequencer.next_time() - shift_;
    const bool goes_on = !steps || (route_ == nullptr && !sends_clock_) ||
                         !sequencer.leaves_row() || take_detour(pulse, due);
    if (goes_on && clock_.next() == pulse && due < audible_from_) {
        clock_.locate(pulse + 1, pulse + 1 + shift_);
    } else if (goes_on && clock_.next() == pulse) {
        clock_.tick();
    }
    if (steps) {
        sequencer.step(*this);
    }
    if (sequencer.ended()) {
        finish(due);
    }
}

std::optional<Instant> Player::play_due(Instant time) noexcept {
    recover_from_stall(time);
    // A song too fast to keep up with must not take the whole core, or shut out a stop.
    constexpr int most_steps = 1024;
    for (int steps = 0; steps < most_steps && playing_; ++steps) {
        const auto gesture_due = next_gesture_due();
        const auto due =
            earliest(earliest(music_due(), stop_time_), earliest(gesture_due, fade_due_));
        if (!due || *due > time + router_.lead()) {
            return due ? std::optional(*due - router_.lead()) : std::nullopt;
        }
        set_time(*due);
        if (due == stop_time_) {
            finish(*due);
        } else if (due == gesture_due) {
            obey(std::exchange(waiting_, waiting_.subspan(1)).front(), *due);
            recover_from_stall(time);
        } else if (due == fade_due_) {
            fade_on(*due);
        } else {
            play_pulse(last_pulse_due_ = *due);
        }
    }
    return playing_ ? std::optional(time + 2ms) : std::nullopt;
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
