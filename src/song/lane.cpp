#include "midrow/song/lane.hpp"

#include <algorithm>
#include <utility>

namespace midrow {

void sort_lane(Lane& lane) {
    const auto moment = [](const LaneEvent& event) { return std::pair{event.time, event.turn}; };
    if (!std::ranges::is_sorted(lane, {}, &LaneEvent::time)) {
        std::ranges::stable_sort(lane, {}, moment);
    }
    // Events are dear to move, and usually only a few turns are out of order.
    for (auto next = lane.begin();
         (next = std::ranges::is_sorted_until(next, lane.end(), {}, moment)) != lane.end();) {
        std::ranges::stable_sort(std::ranges::equal_range(lane, next->time, {}, &LaneEvent::time),
                                 {}, &LaneEvent::turn);
    }
}

} // namespace midrow
