#pragma once

#include "midrow/app/session.hpp"

namespace midrow {

/// Counted from 1, within the pattern.
struct BarAndBeat {
    int bar = 1;
    int beat = 1;
    int beats_per_bar = 4;
};

[[nodiscard]] BarAndBeat bar_and_beat(const Song& song, Position position);
/// Its cue's name, or "order N"; "the end" for no position.
[[nodiscard]] std::string section_name(const Song& song, std::optional<Position> position);

/// One line of JSON each. docs/stage.md lists their keys.
[[nodiscard]] std::string position_json(const Session& session, Position position);
[[nodiscard]] std::string status_json(const Session& session);

} // namespace midrow
