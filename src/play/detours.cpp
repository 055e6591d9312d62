#include "midrow/play/detours.hpp"

#include <algorithm>

namespace midrow {
namespace {

bool is_boundary(const Song& song, Position last, Position next, Boundary boundary) noexcept {
    const Pattern& pattern = song.pattern_at(next.order);
    const int row_of_bar = next.row % pattern.rows_per_bar;
    return boundary == Boundary::row || next.order != last.order || next.row == 0 ||
           (boundary == Boundary::bar && row_of_bar == 0) ||
           (boundary == Boundary::beat && row_of_bar % pattern.rows_per_beat == 0);
}

} // namespace

const Cue* cue_at(const Song& song, Position position) noexcept {
    const Cue* latest = nullptr;
    for (const Cue& cue : song.cues) {
        if (const Position place = song.clamp(cue.position);
            place <= position && (latest == nullptr || place > song.clamp(latest->position))) {
            latest = &cue;
        }
    }
    return latest;
}

Section section_at(const Song& song, Position position) {
    if (song.cues.empty()) {
        const int next = position.order + 1;
        return {{position.order},
                next < song.order_count() ? std::optional(Position{next}) : std::nullopt};
    }
    Section section;
    for (const Cue& cue : song.cues) {
        if (const Position place = song.clamp(cue.position); place <= position) {
            section.start = std::max(section.start, place);
        } else {
            section.end = std::min(section.end.value_or(place), place);
        }
    }
    return section;
}

std::optional<Detours::Turn> Detours::turn_between(const Song& song, Position last,
                                                   std::optional<Position> next, Time time,
                                                   int jumps_taken,
                                                   bool goes_round) const noexcept {
    if (jump && jump->number != jumps_taken && time >= jump->from &&
        (!next || is_boundary(song, last, *next, jump->on))) {
        return Turn{Turn::Kind::jump, jump->to};
    }
    if (vamp && vamp->counts_at(time) && vamp->section.holds(last) &&
        (!next || !vamp->section.holds(*next))) {
        return Turn{Turn::Kind::vamp, vamp->section.start};
    }
    std::optional<Turn> turn;
    // One skip may lead into another.
    for (std::size_t round = 0; round < skips.size() && next; ++round) {
        const auto skip = std::ranges::find_if(skips, [&](const Marked& one) {
            return one.counts_at(time) && one.section.holds(*next) && !one.section.holds(last);
        });
        if (skip == skips.end()) {
            break;
        }
        turn = {Turn::Kind::skip, skip->section.end};
        next = goes_round ? turn->to.value_or(Position{}) : turn->to;
    }
    return turn;
}

std::vector<Position> Detours::destinations() const {
    std::vector<Position> places;
    if (jump) {
        places.push_back(jump->to.value_or(Position{}));
    }
    if (vamp) {
        places.push_back(vamp->section.start);
    }
    for (const Marked& skip : skips) {
        places.push_back(skip.section.end.value_or(Position{}));
    }
    return places;
}

} // namespace midrow
