#include "layout.hpp"

#include "grid.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace midrow::smf {
namespace {

/// Notes that share neighbouring tracks: a part's, or in the last resort the whole song's.
struct Group {
    std::string name;
    std::vector<int> notes;
};

std::vector<int> parts_in_file_order(const Score& score) {
    std::vector<int> order(score.parts.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int index) {
        const Part& part = score.parts[index];
        return std::tuple{part.source_track, part.port, part.channel};
    });
    return order;
}

class Seating {
public:
    Seating(const Score& score, Layout& layout) : score_(score), layout_(layout) {}

    /// With `packed`, a note takes any track whose row is free, and the one before rings on.
    /// Returns false if the tracks ran out.
    bool seat(std::vector<Group> groups, bool packed) {
        layout_.tracks.clear();
        bool all_seated = true;
        for (std::size_t index = 0; index < groups.size(); ++index) {
            Group& group = groups[index];
            // Chords read from low to high, however their notes were spread in time.
            std::ranges::stable_sort(group.notes, {}, [&](int note) {
                return std::pair{row_of(note), score_.notes[note].key};
            });
            std::vector<int> last_notes;
            for (const int note : group.notes) {
                all_seated = seat_note(note, last_notes, packed) && all_seated;
            }
            layout_.tracks.insert(
                layout_.tracks.end(), last_notes.size(),
                {group.name, std::string(track_colours[index % (track_colours.size() - 2)])});
        }
        return all_seated;
    }

private:
    [[nodiscard]] std::int64_t row_of(int note) const {
        return score_.start_of(score_.notes[note]).step / steps_per_row;
    }
    [[nodiscard]] bool overlaps(int earlier, int note) const {
        return score_.end_of(score_.notes[earlier]).step > score_.start_of(score_.notes[note]).step;
    }

    bool seat_note(int note, std::vector<int>& last_notes, bool packed) {
        auto track = std::ranges::find_if(last_notes, [&](int last) {
            return row_of(last) < row_of(note) && !overlaps(last, note);
        });
        if (track == last_notes.end()) {
            track = std::ranges::find_if(last_notes, [&](int last) {
                return row_of(last) < row_of(note) &&
                       (packed || follows(score_, score_.notes[last], score_.notes[note]));
            });
        }
        const auto place = layout_.tracks.size() + (track - last_notes.begin());
        Seat& seat = layout_.seats[note];
        seat.rings = !score_.notes[note].end;
        if (place >= max_tracks) {
            seat.track.reset();
            return false;
        }
        seat.track = static_cast<int>(place);
        if (track == last_notes.end()) {
            last_notes.push_back(note);
        } else {
            layout_.seats[*track].rings = layout_.seats[*track].rings || overlaps(*track, note);
            *track = note;
        }
        return true;
    }

    const Score& score_;
    Layout& layout_;
};

// An instrument is a part on one program. If that makes too many, the busiest parts get one
// instrument that leaves programs to the lane; if still too many, a channel's parts share one.
void choose_instruments(const Score& score, const std::vector<int>& order,
                        const std::vector<Group>& groups, Layout& layout) {
    std::vector<std::size_t> counts;
    for (const Group& group : groups) {
        std::set<midi::Patch> patches;
        for (const int note : group.notes) {
            patches.insert(score.notes[note].patch);
        }
        counts.push_back(patches.size());
    }
    const bool by_channel = groups.size() > max_instruments;
    std::vector<bool> follows_lane(groups.size(), by_channel);
    while (!by_channel && std::reduce(counts.begin(), counts.end()) > max_instruments) {
        const auto busiest = std::ranges::max_element(counts);
        follows_lane[busiest - counts.begin()] = true;
        *busiest = 1;
    }
    std::map<std::tuple<std::size_t, int, int, midi::Patch>, int> numbers;
    for (std::size_t index = 0; index < groups.size(); ++index) {
        const Part& part = score.parts[order[index]];
        for (const int note : groups[index].notes) {
            const midi::Patch patch = follows_lane[index] ? midi::Patch{} : score.notes[note].patch;
            int& number = numbers[{by_channel ? 0 : index, part.port, part.channel, patch}];
            if (number == 0 && layout.instruments.size() < max_instruments) {
                layout.instruments.push_back({.name = part.name,
                                              .port = part.port,
                                              .channel = part.channel,
                                              .bank = patch.bank,
                                              .bank_lsb = patch.bank_lsb,
                                              .program = patch.program,
                                              .bend_range = part.bend_range});
                number = static_cast<int>(layout.instruments.size());
            }
            layout.seats[note].instrument = number;
        }
    }
}

} // namespace

Layout lay_out_parts(const Score& score) {
    const std::vector<int> order = parts_in_file_order(score);
    std::vector<Group> groups(order.size());
    std::vector<std::size_t> group_of(order.size());
    for (std::size_t index = 0; index < order.size(); ++index) {
        groups[index].name = score.parts[order[index]].name;
        group_of[order[index]] = index;
    }
    for (int note = 0; note < std::ssize(score.notes); ++note) {
        groups[group_of[score.notes[note].part]].notes.push_back(note);
    }
    Layout layout{std::vector<Seat>(score.notes.size())};
    choose_instruments(score, order, groups, layout);
    Seating seating(score, layout);
    if (!seating.seat(groups, false) && !seating.seat(groups, true)) {
        Group all{.notes = std::vector<int>(score.notes.size())};
        std::iota(all.notes.begin(), all.notes.end(), 0);
        seating.seat({all}, true);
    }
    return layout;
}

} // namespace midrow::smf
