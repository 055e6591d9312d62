#include "effects.hpp"
#include "midrow/play/sequencer.hpp"

#include <algorithm>

namespace midrow {

void Sequencer::set_pace(Pace pace, EventSink& sink) {
    const Pace old = std::exchange(pace_, pace);
    const auto announce = [&](Event::Kind kind, double value) {
        Event change = event(kind);
        change.value = value;
        sink.handle(change);
    };
    if (pace.bpm != old.bpm) {
        announce(Event::Kind::tempo, pace.bpm);
    }
    if (pace.volume != old.volume) {
        announce(Event::Kind::global_volume, pace.volume);
    }
}

void Sequencer::start_song_effects(EventSink& sink) {
    constexpr int first_tempo = 0x20;
    Pace pace = pace_;
    int extra_rows = 0;
    int extra_ticks = 0;
    for (const int track : busy_tracks()) {
        for (const Effect effect : lineup_[track].cell.effects) {
            if (effect.letter == 'F' && effect.value >= first_tempo) {
                pace.bpm = effect.value;
            } else if ((effect.letter == 'F' || effect.letter == 'S') && effect.value != 0) {
                (pattern_speed_ ? *pattern_speed_ : pace.speed) = effect.value;
            } else if (effect.letter == 'G') {
                pace.volume = std::min(effect.value / 64.0, 1.0);
            } else if (effect.letter == 'H') {
                effects::recall(lineup_[track].volume_slide, effect.value);
            } else if (effect.letter == 'Q') {
                effects::recall(lineup_[track].tempo_slide, effect.value);
            } else if (effect.is('E', 0xE)) {
                extra_rows = effect.low();
            } else if (effect.is('X', 6)) {
                extra_ticks += effect.low();
            }
        }
    }
    ticks_ = (pattern_speed_.value_or(pace.speed) + extra_ticks) * (1 + extra_rows);
    set_pace(pace, sink);
}

void Sequencer::tick_song_effects(EventSink& sink) {
    Pace pace = pace_;
    for (const int index : busy_tracks()) {
        const Lineup& track = lineup_[index];
        for (const Effect effect : track.cell.effects) {
            if (effect.letter == 'H') {
                pace.volume = std::clamp(
                    pace.volume + effects::slide_of({'H', track.volume_slide}) / 64.0, 0.0, 1.0);
            } else if (effect.letter == 'Q') {
                pace.bpm = std::clamp(pace.bpm + effects::slide_of({'Q', track.tempo_slide}),
                                      min_bpm, max_bpm);
            }
        }
    }
    set_pace(pace, sink);
}

} // namespace midrow
