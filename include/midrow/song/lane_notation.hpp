#pragma once

#include "midrow/song/lane.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace midrow {

/// One line for an event, such as `0C.80 control 1:10 7 100`. midrow(5) lists the forms.
[[nodiscard]] std::string lane_event_text(const LaneEvent& event);
/// Gives nothing for a blank line or a comment, and throws on a mistake.
[[nodiscard]] std::optional<LaneEvent> parse_lane_event(std::string_view line);

} // namespace midrow
