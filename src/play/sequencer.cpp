#include "midrow/play/sequencer.hpp"

#include "effects/effects.hpp"
#include "tracker/tracker.hpp"

#include <algorithm>

namespace midrow {

Sequencer::Sequencer(const Song& song) noexcept
    : song_(&song), pace_{song.bpm, song.speed}, pace_at_pattern_start_(pace_) {}

Sequencer::Pace Sequencer::first_pace() const noexcept {
    return {song_->bpm, song_->speed,
            static_cast<double>(song_->rules.volume) / Rules::full_volume};
}

tracker::Scene Sequencer::scene(EventSink& sink) noexcept {
    return {.state = tracker_,
            .song = *song_,
            .rules = song_->rules,
            .midi_tracks = tracks_,
            .sink = sink,
            .time = next_time(),
            .position = flow_.position(),
            .step = ticks_ == 0 ? 0 : step_now(),
            .tick = static_cast<int>(pulse_ / pulses_per_tick),
            .ticks = ticks_,
            .repeat_ticks = repeat_ticks_,
            .tick_seconds = 2.5 / pace_.bpm,
            .global_volume = pace_.volume,
            .silenced = &silenced_};
}

void Sequencer::go_to(Position position) noexcept {
    flow_.go_to(position);
    placed_ = true;
    pattern_speed_ = song_->pattern_at(position.order).speed;
}

void Sequencer::change_song(const Song& song, EventSink& sink) {
    const Song& old = *std::exchange(song_, &song);
    const Position position = flow_.position();
    if (position.order >= song.order_count()) {
        flow_.go_to(song.clamp(position));
    }
    Pace pace = pace_;
    if (song.bpm != old.bpm) {
        pace.bpm = pace_at_pattern_start_.bpm = song.bpm;
    }
    if (song.speed != old.speed) {
        pace.speed = pace_at_pattern_start_.speed = song.speed;
    }
    if (const auto speed = song.pattern_at(flow_.position().order).speed;
        speed != old.pattern_at(position.order).speed) {
        pattern_speed_ = speed;
    }
    if (song.rules.volume != old.rules.volume) {
        pace.volume = pace_at_pattern_start_.volume = first_pace().volume;
    }
    set_pace(pace, sink);
    end_edited_notes(old, sink);
    tracker::follow_edit(scene(sink), old);
    seek_lane();
}

std::optional<Position> Sequencer::next_position() const noexcept {
    if (row_limit_ && rows_begun_ >= *row_limit_) {
        return std::nullopt;
    }
    Flow ahead = flow_;
    ahead.advance(*song_);
    return ahead.position();
}

std::int64_t Sequencer::step_now() const noexcept {
    return (rows_begun_ - 1) * steps_per_row + pulse_ / ticks_;
}

void Sequencer::set_up(EventSink& sink) {
    set_up_ = true;
    // A restart has put the listeners back to full volume.
    if (pace_.volume == first_pace().volume && pace_.volume * gain_ != 1) {
        announce(Event::Kind::global_volume, pace_.volume * gain_, sink);
    }
    set_pace(first_pace(), sink);
    for (const LaneEvent& lane_event : *song_->setup) {
        play_lane_event(lane_event, sink);
    }
    pace_at_pattern_start_ = pace_;
    pattern_speed_ = song_->pattern_at(flow_.position().order).speed;
}

void Sequencer::step(EventSink& sink) {
    using Turn = LaneEvent::Turn;
    if (between_rows()) {
        if (!leave_row(sink)) {
            end_all_notes(sink);
            ended_ = true;
            sink.handle(event(Event::Kind::end));
            return;
        }
        enter_row(sink);
    }
    play_lane(Turn::before_note_offs, sink);
    end_due_notes(sink);
    play_lane(Turn::before_note_ons, sink);
    const bool is_tick = ticking_ && pulse_ % pulses_per_tick == 0;
    if (is_tick && pulse_ > 0) {
        tick_song_effects(sink);
    }
    if (is_tick && is_foreign_ && !keeps_time_only_) {
        tracker::play_tick(scene(sink));
    } else if (is_tick && !is_foreign_ && pulse_ > 0) {
        tick_tracks(sink);
    }
    play_cells(sink);
    play_lane(Turn::after_note_ons, sink);
    send_shapes(sink);
    find_next_instant();
}

bool Sequencer::leave_row(EventSink& sink) {
    if (row_limit_ && rows_begun_ >= *row_limit_) {
        return false;
    }
    if (std::exchange(placed_, false)) {
        return true;
    }
    const int order = flow_.position().order;
    const Flow::Move move = flow_.advance(*song_);
    if (move == Flow::Move::song_again) {
        end_all_notes(sink);
        std::fill_n(tracks_.begin(), width_, TrackState{});
        tracker_.width = 0;
        late_bpm_.reset();
        sink.handle(event(Event::Kind::restart));
        set_up_ = false;
    } else if (move == Flow::Move::pattern_again) {
        set_pace(pace_at_pattern_start_, sink);
    } else if (flow_.position().order != order) {
        pace_at_pattern_start_ = pace_;
    }
    if (move == Flow::Move::pattern_again || flow_.position().order != order) {
        pattern_speed_ = song_->pattern_at(flow_.position().order).speed;
    }
    return true;
}

void Sequencer::enter_row(EventSink& sink) {
    row_start_ += std::exchange(pulse_, 0);
    ++rows_begun_;
    if (!set_up_) {
        set_up(sink);
    }
    if (is_foreign_ != song_->rules.is_foreign()) {
        is_foreign_ = !is_foreign_;
        end_all_notes(sink);
    }
    line_up_cells();
    start_song_effects(sink);
    ticking_ = is_foreign_;
    if (!is_foreign_) {
        time_cells();
    } else if (!keeps_time_only_) {
        tracker::begin_row(scene(sink));
    }
    seek_lane();
    Event row = event(Event::Kind::row);
    row.position = flow_.position();
    row.ticks = ticks_;
    sink.handle(row);
}

void Sequencer::line_up_cells() {
    const Position position = flow_.position();
    const Pattern& pattern = song_->pattern_at(position.order);
    const auto cells = pattern.row(position.row);
    shapes_changed_ = std::exchange(ticking_, false);
    width_ = std::max(width_, static_cast<int>(cells.size()));
    for (const int track : busy_tracks()) {
        lineup_[track].cell = {};
        lineup_[track].due = -1;
        effects::leave_row(tracks_[track], pattern.cell(position.row, track));
    }
    busy_count_ = 0;
    for (int track = 0; track < std::ssize(cells); ++track) {
        if (cells[track].empty()) {
            continue;
        }
        busy_[busy_count_++] = track;
        lineup_[track].cell = cells[track];
    }
}

void Sequencer::time_cells() noexcept {
    for (const int track : busy_tracks()) {
        Lineup& next = lineup_[track];
        next.due = Pulses{next.cell.delay.value_or(0)} * ticks_;
        for (const Effect effect : next.cell.effects) {
            next.due += effect.is('E', 0xD) ? effect.low() * pulses_per_tick : 0;
        }
        ticking_ = ticking_ || effects::needs_ticks(next.cell);
    }
}

void Sequencer::find_next_instant() noexcept {
    Pulses next = row_pulses();
    const auto consider = [&](Pulses pulse) {
        next = pulse > pulse_ ? std::min(next, pulse) : next;
    };
    if (ticking_) {
        consider((pulse_ / pulses_per_tick + 1) * pulses_per_tick);
    }
    for (const int track : busy_tracks()) {
        consider(lineup_[track].due);
    }
    const std::int64_t row_step = (rows_begun_ - 1) * steps_per_row;
    for (const SoundingNote& note : notes_.all()) {
        consider(std::min<std::int64_t>(note.end - row_step, steps_per_row) * ticks_);
    }
    const Position position = flow_.position();
    if (const auto lane = song_->pattern_at(position.order).lane(); lane_index_ < lane.size()) {
        consider((Pulses{lane[lane_index_].time} - Pulses{position.row} * steps_per_row) * ticks_);
    }
    pulse_ = next;
}

} // namespace midrow
