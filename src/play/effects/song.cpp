#include "../tracker/tracker.hpp"
#include "effects.hpp"
#include "midrow/play/sequencer.hpp"

#include <algorithm>

namespace midrow {

void Sequencer::announce(Event::Kind kind, double value, EventSink& sink) const {
    Event change = event(kind);
    change.value = value;
    sink.handle(change);
}

void Sequencer::set_pace(Pace pace, EventSink& sink) {
    const Pace old = std::exchange(pace_, pace);
    if (pace.bpm != old.bpm) {
        announce(Event::Kind::tempo, pace.bpm, sink);
    }
    if (pace.volume != old.volume) {
        announce(Event::Kind::global_volume, pace.volume * gain_, sink);
    }
}

void Sequencer::set_gain(double gain, EventSink& sink) {
    if (std::exchange(gain_, gain) != gain) {
        announce(Event::Kind::global_volume, pace_.volume * gain, sink);
    }
}

void Sequencer::set_global_volume(Pace& pace, int value) const noexcept {
    const Rules& rules = song_->rules;
    const double volume = value / tracker::global_volume_steps(rules);
    const bool ignores_excess =
        rules.style == Tracker::scream_tracker || rules.style == Tracker::impulse_tracker;
    pace.volume = volume > 1 && ignores_excess ? pace.volume : std::min(volume, 1.0);
}

void Sequencer::slide_global_volume(Pace& pace, std::uint8_t value, bool is_first) const noexcept {
    const Rules& rules = song_->rules;
    const int steps = is_foreign_ ? tracker::slide_amount(rules, value, is_first)
                      : is_first  ? 0
                                  : effects::slide_of({'H', value});
    pace.volume = std::clamp(pace.volume + steps / tracker::global_volume_steps(rules), 0.0, 1.0);
}

void Sequencer::start_song_effects(EventSink& sink) {
    constexpr int first_tempo = 0x20;
    const Rules& rules = song_->rules;
    Pace pace = pace_;
    pace.bpm = std::exchange(late_bpm_, std::nullopt).value_or(pace.bpm);
    std::optional<int> extra_rows;
    int extra_ticks = 0;
    for (const int track : busy_tracks()) {
        for (const Effect effect : lineup_[track].cell.effects) {
            if (effect.letter == 'F' && effect.value >= first_tempo) {
                (rules.has_quirks_of(Tracker::protracker) ? late_bpm_.emplace() : pace.bpm) =
                    effect.value;
            } else if ((effect.letter == 'F' || effect.letter == 'S') && effect.value != 0) {
                (pattern_speed_ ? *pattern_speed_ : pace.speed) = effect.value;
            } else if (effect.letter == 'G') {
                set_global_volume(pace, effect.value);
            } else if (effect.letter == 'H') {
                slide_global_volume(
                    pace, effects::recall(lineup_[track].volume_slide, effect.value), true);
            } else if (effect.letter == 'Q') {
                effects::recall(lineup_[track].tempo_slide, effect.value);
            } else if (effect.is('E', 0xE) && tracker::takes_row_delay(rules, extra_rows)) {
                extra_rows = effect.low();
            } else if (effect.is('X', 6)) {
                extra_ticks += effect.low();
            }
        }
    }
    repeat_ticks_ = pattern_speed_.value_or(pace.speed) + extra_ticks;
    ticks_ = repeat_ticks_ * (1 + extra_rows.value_or(0));
    set_pace(pace, sink);
}

void Sequencer::tick_song_effects(EventSink& sink) {
    Pace pace = pace_;
    pace.bpm = std::exchange(late_bpm_, std::nullopt).value_or(pace.bpm);
    const bool is_first =
        tracker::repeats_first_tick(song_->rules) && pulse_ / pulses_per_tick % repeat_ticks_ == 0;
    for (const int index : busy_tracks()) {
        const Lineup& track = lineup_[index];
        for (const Effect effect : track.cell.effects) {
            if (effect.letter == 'H') {
                slide_global_volume(pace, track.volume_slide, is_first);
            } else if (effect.letter == 'G' && is_first) {
                set_global_volume(pace, effect.value);
            } else if (effect.letter == 'Q' && !is_first) {
                pace.bpm = std::clamp(pace.bpm + effects::slide_of({'Q', track.tempo_slide}),
                                      is_foreign_ ? 32 : min_bpm, is_foreign_ ? 255 : max_bpm);
            }
        }
    }
    set_pace(pace, sink);
}

} // namespace midrow
