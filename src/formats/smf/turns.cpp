#include "turns.hpp"

#include <ranges>

namespace midrow::smf {
namespace {

using Turn = LaneEvent::Turn;

/// For each channel, the step at which something was last seen.
class Seen {
public:
    explicit Seen(std::size_t ports) : steps_(ports * midi::channels, -1) {}

    void mark(int port, int channel, std::int64_t step) {
        steps_[port * midi::channels + channel] = step;
    }
    [[nodiscard]] bool at(int port, int channel, std::int64_t step) const {
        return steps_[port * midi::channels + channel] == step;
    }

private:
    std::vector<std::int64_t> steps_;
};

/// A SysEx message concerns every channel of its port; tempo and meta events concern none.
auto channels_of(const LaneEvent& event) {
    if (event.kind == LaneEvent::Kind::channel) {
        return std::views::iota(event.message[0] & 0xF, (event.message[0] & 0xF) + 1);
    }
    return std::views::iota(0, event.kind == LaneEvent::Kind::sysex ||
                                       event.kind == LaneEvent::Kind::escape
                                   ? midi::channels
                                   : 0);
}

bool seen_by(const Seen& seen, const LaneEvent& event, std::int64_t step) {
    return std::ranges::any_of(channels_of(event),
                               [&](int channel) { return seen.at(event.port, channel, step); });
}

void mark_all(Seen& seen, const LaneEvent& event, std::int64_t step) {
    for (const int channel : channels_of(event)) {
        seen.mark(event.port, channel, step);
    }
}

bool is_pedal(const LaneEvent& event) {
    return event.kind == LaneEvent::Kind::channel && (event.message[0] & 0xF0) == 0xB0 &&
           midi::cc::holds_notes(event.message[1]);
}

void mark_early(Score& score) {
    Seen note_off(score.ports.size());
    Seen early(score.ports.size());
    for (auto moment = score.moments.rbegin(); moment != score.moments.rend(); ++moment) {
        if (moment->kind == Moment::Kind::note_off) {
            const Part& part = score.parts[score.notes[moment->index].part];
            note_off.mark(part.port, part.channel, moment->step);
        } else if (moment->kind == Moment::Kind::event) {
            LaneEvent& event = score.events[moment->index];
            const bool catches_note =
                is_pedal(event) && event.message[2] > 0 && seen_by(note_off, event, moment->step);
            if (catches_note ||
                (event.turn != Turn::after_note_ons && seen_by(early, event, moment->step)) ||
                (is_pedal(event) && seen_by(early, event, moment->step))) {
                event.turn = Turn::before_note_offs;
                mark_all(early, event, moment->step);
            }
        }
    }
}

void mark_late(Score& score) {
    Seen note_on(score.ports.size());
    for (const Moment& moment : score.moments) {
        if (moment.kind == Moment::Kind::note_on) {
            const Part& part = score.parts[score.notes[moment.index].part];
            note_on.mark(part.port, part.channel, moment.step);
        } else if (moment.kind == Moment::Kind::event &&
                   seen_by(note_on, score.events[moment.index], moment.step)) {
            score.events[moment.index].turn = Turn::after_note_ons;
            mark_all(note_on, score.events[moment.index], moment.step);
        }
    }
}

void mark_waiting_notes(Score& score, const Layout& layout) {
    std::vector<const Moment*> last_late(score.ports.size() * midi::channels);
    for (const Moment& moment : score.moments) {
        if (moment.kind == Moment::Kind::note_on) {
            const Part& part = score.parts[score.notes[moment.index].part];
            const Moment* late = last_late[part.port * midi::channels + part.channel];
            if (const auto track = layout.seats[moment.index].track;
                track && late != nullptr && late->step == moment.step) {
                score.events[late->index].waiting_tracks.push_back(*track);
            }
        } else if (moment.kind == Moment::Kind::event &&
                   score.events[moment.index].turn == Turn::after_note_ons) {
            for (const int channel : channels_of(score.events[moment.index])) {
                last_late[score.events[moment.index].port * midi::channels + channel] = &moment;
            }
        }
    }
}

} // namespace

void mark_turns(Score& score, const Layout& layout) {
    mark_late(score);
    mark_early(score);
    mark_waiting_notes(score, layout);
}

} // namespace midrow::smf
