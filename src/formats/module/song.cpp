#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

#include <fmt/core.h>

namespace midrow::modules {
namespace {

constexpr int end_order = 255;

/// Leaves out the orders that name no pattern. An end marker with more music after it becomes a
/// pattern of its own, and that music gets a cue. Returns where each of the file's orders leads.
std::vector<int> build_orders(const Draft& draft, Song& song) {
    const int patterns = static_cast<int>(draft.patterns.size());
    std::vector<int> places;
    song.orders.clear();
    bool has_ended = false;
    for (const int order : draft.orders) {
        const bool is_end = draft.has_markers && order == end_order;
        const bool is_music = order < patterns && !is_end;
        if (is_music && std::exchange(has_ended, false)) {
            song.orders.push_back(patterns);
            song.cues.push_back(
                {fmt::format("Song {}", song.cues.size() + 2), {song.order_count()}});
        }
        places.push_back(song.order_count());
        has_ended = has_ended || (is_end && !song.orders.empty());
        if (is_music) {
            song.orders.push_back(order);
        }
    }
    if (song.orders.empty()) {
        throw std::runtime_error("this module has no pattern to play");
    }
    return places;
}

PatternPtr build_pattern(DraftPattern& source, const Draft& draft, std::span<const int> places,
                         int order_count) {
    scale_tempos(source, draft.tempo_factor);
    Pattern pattern(static_cast<int>(source.rows.size()), std::max(draft.head.chn, 1));
    pattern.name = source.name;
    pattern.rows_per_beat = draft.rows_per_beat;
    pattern.rows_per_bar = draft.rows_per_bar;
    for (int row = 0; row < pattern.rows(); ++row) {
        for (Cell& cell : source.rows[row]) {
            for (Effect& effect : cell.effects) {
                if (effect.letter == 'B') {
                    effect.value = std::min(
                        effect.value < places.size() ? places[effect.value] : order_count, 255);
                }
            }
        }
        pattern.set_row(row, std::move(source.rows[row]));
    }
    pattern.set_lane(std::move(source.lane));
    return std::make_shared<const Pattern>(std::move(pattern));
}

} // namespace

Song build_song(Draft& draft) {
    Song song = draft.song;
    const std::vector<int> places = build_orders(draft, song);
    const int restart = song.rules.restart < std::ssize(places) ? places[song.rules.restart] : 0;
    song.rules.restart = restart < song.order_count() ? restart : 0;
    build_instruments(draft, song);
    song.patterns.clear();
    for (DraftPattern& pattern : draft.patterns) {
        song.patterns.push_back(build_pattern(pattern, draft, places, song.order_count()));
    }
    if (!song.cues.empty()) {
        Pattern marker(1, std::max(draft.head.chn, 1));
        marker.name = "End";
        marker.set_cell(0, 0, {.effects = {end_marker}});
        song.patterns.push_back(std::make_shared<const Pattern>(std::move(marker)));
    }
    if (const double bpm = std::exchange(song.bpm, std::clamp(song.bpm, min_bpm, max_bpm));
        bpm != song.bpm) {
        song.setup = std::make_shared<const Lane>(
            Lane{{.kind = LaneEvent::Kind::tempo, .bpm = std::max(bpm, min_lane_bpm)}});
    }
    return song;
}

} // namespace midrow::modules
#endif
