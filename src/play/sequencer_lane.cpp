#include "midrow/play/sequencer.hpp"

#include <algorithm>

namespace midrow {

std::span<const LaneEvent> Sequencer::lane_now() const noexcept {
    const Position position = flow_.position();
    const auto rest = song_->pattern_at(position.order).lane().subspan(lane_index_);
    const Pulses now = Pulses{position.row} * steps_per_row + pulse_ / ticks_;
    if (rest.empty() || rest.front().time > now) {
        return {};
    }
    const auto later = std::ranges::partition_point(
        rest, [now](const LaneEvent& next) { return next.time <= now; });
    return {rest.begin(), later};
}

void Sequencer::seek_lane() noexcept {
    const Position position = flow_.position();
    const auto lane = song_->pattern_at(position.order).lane();
    const Pulses step = ticks_ == 0 ? 0 : (pulse_ + ticks_ - 1) / ticks_;
    const Pulses time = Pulses{position.row} * steps_per_row + step;
    lane_index_ = std::ranges::lower_bound(lane, time, {}, &LaneEvent::time) - lane.begin();
}

void Sequencer::play_lane(LaneEvent::Turn turn, EventSink& sink) {
    for (const LaneEvent& lane_event : lane_now()) {
        if (lane_event.turn > turn) {
            break;
        }
        ++lane_index_;
        play_lane_event(lane_event, sink);
        if (turn == LaneEvent::Turn::after_note_ons) {
            play_cells(sink);
        }
    }
}

void Sequencer::play_lane_event(const LaneEvent& lane_event, EventSink& sink) {
    if (lane_event.kind == LaneEvent::Kind::tempo) {
        set_pace({lane_event.bpm, pace_.speed, pace_.volume}, sink);
        return;
    }
    Event out = event(Event::Kind::lane);
    out.lane = &lane_event;
    sink.handle(out);
}

bool Sequencer::waits_for_lane(int track) const noexcept {
    return std::ranges::any_of(lane_now(), [track](const LaneEvent& lane_event) {
        return std::ranges::find(lane_event.waiting_tracks, track) !=
               lane_event.waiting_tracks.end();
    });
}

} // namespace midrow
