#include "layout.hpp"

#include "grid.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace midrow::smf {
namespace {

/// Notes that share neighbouring tracks: a part's, or in the last resort several parts'.
struct Group {
    std::string name;
    std::vector<int> notes;
    std::size_t tracks = 0; ///< How many it needed when it was last seated.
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
    Seating(const Score& score, Layout& layout) : score_(score), layout_(layout) {
        spans_.reserve(score.notes.size());
        for (const Note& note : score.notes) {
            const std::int64_t start = score.start_of(note).step;
            spans_.push_back(
                {start, score.end_of(note).step, start / steps_per_row * midi::keys + note.key});
        }
    }

    /// With `packed`, a note takes any track whose row is free, and the one before rings on.
    /// Returns false if the tracks ran out.
    bool seat(std::vector<Group>& groups, bool packed) {
        layout_.tracks.clear();
        for (std::size_t index = 0; index < groups.size(); ++index) {
            Group& group = groups[index];
            std::ranges::stable_sort(group.notes, {}, [&](int note) { return spans_[note].rank; });
            std::vector<int> last_notes;
            for (const int note : group.notes) {
                seat_note(note, last_notes, packed);
            }
            group.tracks = last_notes.size();
            layout_.tracks.insert(
                layout_.tracks.end(), std::min(group.tracks, max_tracks - layout_.tracks.size()),
                {group.name, std::string(track_colours[index % (track_colours.size() - 2)])});
        }
        return std::ranges::all_of(layout_.seats,
                                   [](const Seat& seat) { return seat.track.has_value(); });
    }

private:
    struct Span {
        std::int64_t start = 0;
        std::int64_t end = 0;
        /// By row, then key: chords read from low to high, however they were spread in time.
        std::int64_t rank = 0;
    };

    [[nodiscard]] bool overlaps(int earlier, int note) const {
        return spans_[earlier].end > spans_[note].start;
    }

    void seat_note(int note, std::vector<int>& last_notes, bool packed) {
        const std::int64_t row_start = spans_[note].start / steps_per_row * steps_per_row;
        auto track = std::ranges::find_if(last_notes, [&](int last) {
            return spans_[last].start < row_start && !overlaps(last, note);
        });
        if (track == last_notes.end()) {
            track = std::ranges::find_if(last_notes, [&](int last) {
                return spans_[last].start < row_start &&
                       (packed || follows(score_, score_.notes[last], score_.notes[note]));
            });
        }
        const auto place = layout_.tracks.size() + (track - last_notes.begin());
        Seat& seat = layout_.seats[note];
        seat.rings = !score_.notes[note].end;
        seat.track = place < max_tracks ? std::optional<int>(place) : std::nullopt;
        if (track != last_notes.end()) {
            layout_.seats[*track].rings = layout_.seats[*track].rings || overlaps(*track, note);
            *track = note;
        } else if (last_notes.size() < max_tracks) {
            last_notes.push_back(note);
        }
    }

    const Score& score_;
    Layout& layout_;
    std::vector<Span> spans_;
};

/// Makes one group, at the end, of those that need the most tracks. The rest keep their names.
void pool_widest(std::vector<Group>& groups, std::size_t count) {
    Group pool;
    std::vector<std::size_t> widest(groups.size());
    std::iota(widest.begin(), widest.end(), 0);
    std::ranges::stable_sort(widest, std::greater(),
                             [&](std::size_t index) { return groups[index].tracks; });
    widest.resize(std::min(count, widest.size()));
    for (const std::size_t index : widest) {
        Group& group = groups[index];
        pool.name = pool.notes.empty() || pool.name == group.name ? group.name : "";
        pool.notes.insert(pool.notes.end(), group.notes.begin(), group.notes.end());
        group.notes.clear();
    }
    std::erase_if(groups, [](const Group& group) { return group.notes.empty(); });
    std::ranges::sort(pool.notes);
    groups.push_back(std::move(pool));
}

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
    if (!seating.seat(groups, false)) {
        for (std::size_t count = 2; !seating.seat(groups, true) && groups.size() > 1; count *= 2) {
            pool_widest(groups, count);
        }
    }
    return layout;
}

} // namespace midrow::smf
