#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>

namespace midrow::merging {
namespace {

constexpr int first_tempo = 0x20;

using TrackBits = std::bitset<max_tracks>;
using EffectTest = bool (*)(Effect);

bool sets_tempo(Effect effect) {
    return effect.letter == 'F' && effect.value >= first_tempo;
}

bool sets_speed(Effect effect) {
    return (effect.letter == 'F' || effect.letter == 'S') && effect.value != 0 &&
           !sets_tempo(effect);
}

bool sets_volume(Effect effect) {
    return effect.letter == 'G';
}

bool jumps(Effect effect) {
    return effect.letter == 'B' || effect.letter == 'D';
}

bool row_has(const Pattern& pattern, int row, EffectTest test) {
    return std::ranges::any_of(pattern.row(row), [&](const Cell& cell) {
        return std::ranges::any_of(cell.effects, test);
    });
}

bool changes_tempo(const Song& song) {
    bool found = false;
    each_event(song, [&](const LaneEvent& it) { found |= it.kind == LaneEvent::Kind::tempo; });
    return found || any_effect(song, [](Effect it) { return sets_tempo(it) || it.letter == 'Q'; });
}

bool changes_volume(const Song& song) {
    return any_effect(song, [](Effect it) { return sets_volume(it) || it.letter == 'H'; });
}

/// With `is_once`, the edit would be wrong when the pattern comes again, so the order gets a copy.
void edit_order(Song& song, int order, bool is_once, const std::function<void(Pattern&)>& edit) {
    Pattern pattern = song.pattern_at(order);
    edit(pattern);
    if (pattern == song.pattern_at(order)) {
        return;
    }
    if (is_once && std::ranges::count(song.orders, song.orders[order]) > 1) {
        song.orders[order] = static_cast<int>(song.patterns.size());
        song.patterns.emplace_back();
    }
    song.patterns[song.orders[order]] = std::make_shared<const Pattern>(std::move(pattern));
}

void put_cell(Pattern& pattern, int row, int track, const Cell& cell) {
    pattern.resize(pattern.rows(), std::max(pattern.tracks(), track + 1));
    pattern.set_cell(row, track, cell);
}

/// In the first row, unless that has one of its kind.
void put_effect(Pattern& pattern, Effect effect, EffectTest is_of_kind, Remarks& remarks) {
    if (row_has(pattern, 0, is_of_kind)) {
        return;
    }
    for (int track = 0; track < max_tracks; ++track) {
        Cell cell = pattern.cell(0, track);
        if (auto* const free = std::ranges::find_if(cell.effects, &Effect::empty);
            free != cell.effects.end()) {
            *free = effect;
            put_cell(pattern, 0, track, cell);
            return;
        }
    }
    remarks.push_back(
        fmt::format("Its first row has no room for {}{:02X}", effect.letter, effect.value));
}

void write_pace(const Song& song, Song& other, Remarks& remarks) {
    double bpm = other.bpm;
    Lane lane;
    for (LaneEvent event : *other.setup) {
        if (event.kind == LaneEvent::Kind::tempo) {
            bpm = event.bpm;
        } else if (event.kind != LaneEvent::Kind::meta || event.type == meta::meter ||
                   event.type == meta::key) {
            event.turn = LaneEvent::Turn::before_note_offs;
            lane.push_back(std::move(event));
        }
    }
    const bool is_once = !lane.empty() || changes_tempo(other);
    // A tempo event would win over the row's own Fxx.
    if ((bpm != song.bpm || changes_tempo(song)) && !row_has(other.pattern_at(0), 0, sets_tempo)) {
        lane.push_back({.kind = LaneEvent::Kind::tempo,
                        .turn = LaneEvent::Turn::before_note_offs,
                        .bpm = bpm});
    }
    edit_order(other, 0, is_once, [&](Pattern& pattern) {
        lane.insert(lane.end(), pattern.lane().begin(), pattern.lane().end());
        pattern.set_lane(std::move(lane));
    });

    // In a pattern with a speed of its own, the effect would not outlast the pattern.
    const auto plain = std::ranges::find_if(
        other.orders, [&](int pattern) { return !other.patterns[pattern]->speed; });
    if (plain != other.orders.end() &&
        (other.speed != song.speed || any_effect(song, sets_speed))) {
        const Effect effect{other.speed < first_tempo ? 'F' : 'S',
                            static_cast<std::uint8_t>(other.speed)};
        edit_order(other, static_cast<int>(plain - other.orders.begin()),
                   any_effect(other, sets_speed),
                   [&](Pattern& pattern) { put_effect(pattern, effect, sets_speed, remarks); });
    }

    if (other.rules.volume != song.rules.volume || changes_volume(song)) {
        const int steps = song.rules.style == Tracker::impulse_tracker ? 128 : 64;
        const Effect effect{
            'G', static_cast<std::uint8_t>(other.rules.volume * steps / Rules::full_volume)};
        edit_order(other, 0, changes_volume(other),
                   [&](Pattern& pattern) { put_effect(pattern, effect, sets_volume, remarks); });
    }
}

/// The tracks whose last note only the end of the song would stop.
TrackBits left_sounding(const Song& song) {
    TrackBits known;
    TrackBits sounding;
    std::vector<bool> seen(song.patterns.size());
    for (int order = song.order_count() - 1; order >= 0; --order) {
        const Pattern& pattern = song.pattern_at(order);
        for (int row = pattern.rows() - 1; row >= 0 && !seen[song.orders[order]]; --row) {
            for (int track = 0; track < std::ssize(pattern.row(row)); ++track) {
                if (const Cell& cell = pattern.cell(row, track); cell.note && !known[track]) {
                    known[track] = true;
                    sounding[track] = cell.has_key() && !cell.length;
                }
            }
        }
        seen[song.orders[order]] = true;
    }
    return sounding;
}

/// The tracks on which some pattern has a note before it names an instrument.
TrackBits relying_on_the_last(const Song& song) {
    TrackBits relying;
    for (const PatternPtr& pattern : song.patterns) {
        TrackBits named;
        for (int row = 0; row < pattern->rows(); ++row) {
            for (int track = 0; track < std::ssize(pattern->row(row)); ++track) {
                const Cell& cell = pattern->cell(row, track);
                named[track] = named[track] || cell.instrument;
                relying[track] = relying[track] || (cell.has_key() && !named[track]);
            }
        }
    }
    return relying;
}

TrackBits tracks_with(const Song& song, char letter) {
    TrackBits found;
    for (const PatternPtr& pattern : song.patterns) {
        for (int row = 0; row < pattern->rows(); ++row) {
            for (int track = 0; track < std::ssize(pattern->row(row)); ++track) {
                const auto& effects = pattern->cell(row, track).effects;
                found[track] =
                    found[track] || std::ranges::count(effects, letter, &Effect::letter) > 0;
            }
        }
    }
    return found;
}

/// Zxx is the cutoff until a Jxx chooses something else.
void choose_cutoff(Pattern& pattern, int track, Remarks& remarks) {
    constexpr Effect cutoff{'J', 0x4A};
    Cell cell = pattern.cell(0, track);
    auto* const free = std::ranges::find_if(cell.effects, &Effect::empty);
    if (std::ranges::count(cell.effects, 'J', &Effect::letter) > 0) {
        return;
    }
    if (free == cell.effects.end()) {
        remarks.push_back(fmt::format("Its first row has no room for J4A on track {}", track + 1));
        return;
    }
    *free = cutoff;
    put_cell(pattern, 0, track, cell);
}

/// On the track's first note, or in the first row if play may leave the pattern before one.
void name_instrument(Pattern& pattern, int track, std::uint8_t instrument) {
    int place = 0;
    for (int row = 0; row < pattern.rows(); ++row) {
        if (const Cell& cell = pattern.cell(row, track); cell.instrument || cell.has_key()) {
            place = row;
            break;
        }
        if (row_has(pattern, row, jumps)) {
            break;
        }
    }
    Cell cell = pattern.cell(place, track);
    cell.instrument = cell.instrument.value_or(instrument);
    put_cell(pattern, place, track, cell);
}

} // namespace

void write_opening(const Song& song, Song& other, std::uint8_t first_instrument, Remarks& remarks) {
    const TrackBits relying = relying_on_the_last(other);
    const TrackBits sounding = left_sounding(song);
    const TrackBits diverted = tracks_with(song, 'J') & tracks_with(other, 'Z');
    if (song.mix.effects != other.mix.effects && any_effect(other, [](Effect it) {
            return it.letter == 'J' && it.value >= Automation::first_of_master;
        })) {
        remarks.emplace_back("Its JC0 to JFF now automate this song's master");
    }
    edit_order(other, 0, true, [&](Pattern& pattern) {
        for (int track = 0; track < max_tracks; ++track) {
            if (diverted[track]) {
                choose_cutoff(pattern, track, remarks);
            }
            if (relying[track]) {
                name_instrument(pattern, track, first_instrument);
            }
            if (Cell cell = pattern.cell(0, track); sounding[track] && !cell.note) {
                cell.note = song.rules.is_foreign() ? cut_note : off_note;
                put_cell(pattern, 0, track, cell);
            }
        }
    });
    write_pace(song, other, remarks);
}

} // namespace midrow::merging
