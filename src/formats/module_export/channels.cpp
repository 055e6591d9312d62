#include "strokes.hpp"

#include <set>

namespace midrow::module_export {
namespace {

/// What a channel's last stroke is doing when another wants to start, from least in the way.
enum class State : std::uint8_t { free, dying, pedalled, held, just_struck };

/// Whose a free channel is, from the likeliest choice.
constexpr int own = 0, spare = 1, borrowed = 2;

State state_of(std::span<const Stroke> channel, const Stroke& next, const TickGrid& grid) {
    if (channel.empty()) {
        return State::free;
    }
    const Stroke& last = channel.back();
    const int row = grid.row_of(next.start);
    if (grid.row_of(last.start) == row) {
        return State::just_struck;
    }
    // A cell has one note, so an ending earlier in the same row has to wait for the next stroke.
    const bool meets = std::abs(last.end - next.start) <= 1;
    const bool has_ended = grid.row_of(last.end) < row;
    const bool is_cut_by_next = meets && !last.outlasts_next;
    if ((last.silent <= next.start + 1 && (has_ended || is_cut_by_next || !last.ending)) ||
        (last.outlasts_next && has_ended) || (last.ends_by_next && (meets || !last.ending))) {
        return State::free;
    }
    return last.end <= next.start || !last.ending ? State::dying
           : last.lifted <= next.start            ? State::pedalled
                                                  : State::held;
}

} // namespace

std::vector<std::vector<Stroke>> deal_strokes(std::span<const Stroke> strokes, const TickGrid& grid,
                                              const Job& job) {
    const auto own_channels = static_cast<std::size_t>(job.target.own_channels);
    std::set<int> tracks;
    for (const Stroke& stroke : strokes) {
        tracks.insert(stroke.note->track);
    }
    // Each track has its own channel as far as they go, so that the patterns look like the song's.
    std::vector<int> owners(tracks.begin(), tracks.end());
    owners.resize(std::min(owners.size(), own_channels));
    const std::size_t homes = owners.size();
    std::vector<std::vector<Stroke>> channels(homes);
    for (const Stroke& stroke : strokes) {
        std::tuple best(State::just_struck, 0, std::size_t{0});
        for (std::size_t index = 0; index < channels.size(); ++index) {
            const State state = state_of(channels[index], stroke, grid);
            const int rank = state == State::free    ? (owners[index] == stroke.note->track ? own
                                                        : index >= homes                    ? spare
                                                                                            : borrowed)
                             : state == State::dying ? channels[index].back().silent
                                                     : channels[index].back().start;
            best = std::min(best, {state, rank, index});
        }
        auto [state, rank, index] = best;
        const std::size_t most = state >= State::held ? Target::channels : own_channels;
        if ((state != State::free || rank == borrowed) && channels.size() < most) {
            index = channels.size();
            channels.emplace_back();
            owners.push_back(stroke.note->track);
        } else if (state == State::just_struck) {
            job.losses.add("note", "that found no channel");
            continue;
        } else if (state >= State::pedalled) {
            job.losses.add("note", "cut short for want of a channel");
        }
        channels[index].push_back(stroke);
    }
    return channels;
}

} // namespace midrow::module_export
