#pragma once

#include "midrow/app/settings.hpp"
#include "midrow/edit/document.hpp"

namespace midrow {

/// Says which fields of a track are on screen: the usual ones, and those that the track uses in
/// any pattern, so that the layout holds still while the song plays.
class Columns {
public:
    [[nodiscard]] Fields shown(const Document& document, int track, const Settings& settings);

private:
    struct Usage {
        PatternPtr pattern;
        std::vector<std::optional<Fields>> tracks;
    };

    [[nodiscard]] Fields used(const Song& song, int track);

    std::vector<Usage> patterns_;
};

} // namespace midrow
