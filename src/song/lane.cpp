#include "midrow/song/lane.hpp"

#include <algorithm>
#include <utility>

namespace midrow {

void sort_lane(Lane& lane) {
    const auto moment = [](const LaneEvent& event) { return std::pair{event.time, event.turn}; };
    if (!std::ranges::is_sorted(lane, {}, moment)) {
        std::ranges::stable_sort(lane, {}, moment);
    }
}

} // namespace midrow
