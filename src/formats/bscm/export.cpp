#include "score.hpp"
#include "sound.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace midrow::bscm {
namespace {

void count_instruments(const Score& score, Losses& losses) {
    std::set<const Instrument*> used;
    for (const Score::Note& note : score.notes) {
        used.insert(note.instrument);
    }
    for (const Instrument* instrument : used) {
        const Instrument plain = chip_instrument(nearest_instrument(*instrument));
        if (instrument->voice != plain.voice || instrument->chip != plain.chip ||
            instrument->finetune != plain.finetune || instrument->strip != plain.strip) {
            losses.add("instrument sound", "(replaced by a plain wave)");
        }
    }
}

void count_patterns(const Song& song, const std::set<int>& kept, Losses& losses) {
    const auto count_events = [&losses](std::span<const LaneEvent> lane) {
        losses.add("lane event", "such as controllers, SysEx and text",
                   std::ranges::count_if(lane, [](const LaneEvent& event) {
                       return event.kind != LaneEvent::Kind::tempo;
                   }));
    };
    count_events(*song.setup);
    for (const int number : kept) {
        count_events(song.patterns[number]->lane());
        losses.add("pattern name", {}, song.patterns[number]->name.empty() ? 0 : 1);
    }
    losses.add("unplayed pattern", {}, std::ssize(song.patterns) - std::ssize(kept));
}

void count_settings(const Song& song, Losses& losses) {
    losses.add("muted track", {}, std::ranges::count(song.tracks, true, &Track::mute));
    losses.add("track name", {}, std::ranges::count_if(song.tracks, [](const Track& track) {
                   return !track.name.empty();
               }));
    losses.add("cue", {}, std::ssize(song.cues));
    losses.add("description", {}, song.description.empty() ? 0 : 1);
    losses.add("master level", {}, song.mix.level != 0 ? 1 : 0);
    losses.add("playback style", "of another tracker (effects are read as Midrow's)",
               song.rules.is_foreign() ? 1 : 0);
}

/// The song's own first pace if the format has it, so that a change on the first row stays one.
Pace header_pace(const Song& song, const Score& score) {
    double bpm = song.bpm;
    for (const LaneEvent& event : *song.setup) {
        bpm = event.kind == LaneEvent::Kind::tempo ? event.bpm : bpm;
    }
    const double tempo = bpm / Pace{song.speed, 1}.bpm();
    const Pace own{song.speed,
                   static_cast<int>(std::lround(std::clamp<double>(tempo, 1, max_byte)))};
    return std::abs(own.tempo - tempo) < time_tolerance ? own : score.lines.front().pace;
}

/// A row that ever changes the setting always sets it, so that its repeats are alike.
void write_changes(const Song& song, const Score& score, char letter, int Pace::*setting,
                   Reel& reel, Losses& losses) {
    const auto source = [&](const Score::Line& line) {
        const Position position = score.route.rows[line.first];
        return std::pair{song.orders[position.order], position.row};
    };
    std::set<std::pair<int, int>> changing;
    int before = header_pace(song, score).*setting;
    for (const Score::Line& line : score.lines) {
        if (std::exchange(before, line.pace.*setting) != line.pace.*setting) {
            changing.insert(source(line));
        }
    }
    // The loop's first row also follows the song's last.
    if (reel.loop_start && score.lines[*reel.loop_start].pace.*setting != before) {
        changing.insert(source(score.lines[*reel.loop_start]));
    }
    for (std::size_t index = 0; index < score.lines.size(); ++index) {
        if (const Score::Line& line = score.lines[index]; changing.contains(source(line))) {
            place_command(reel.rows[index], effect_of(letter, line.pace.*setting), losses);
        }
    }
}

void write_timing(const Song& song, const Score& score, Reel& reel, Losses& losses) {
    write_changes(song, score, 'A', &Pace::speed, reel, losses);
    write_changes(song, score, 'T', &Pace::tempo, reel, losses);
    for (std::size_t index = 0; index < score.lines.size(); ++index) {
        const Score::Line& line = score.lines[index];
        if (line.extra_rows != 0) {
            place_command(reel.rows[index], effect_of('S', 0xE, line.extra_rows), losses);
        }
        for (int left = line.extra_ticks; left > 0; left -= 0xF) {
            place_command(reel.rows[index], effect_of('S', 6, std::min(left, 0xF)), losses);
        }
    }
}

bool has_native_patterns(const Song& song, const Score& score) {
    return score.lines.size() == score.route.rows.size() &&
           std::ranges::all_of(song.orders, [&song](int number) {
               return song.patterns[number]->rows() == pattern_rows;
           });
}

/// A song that has Basic Tracker's patterns is cut between them. Any other is cut every 32 rows.
void mark_cuts(const Song& song, const Score& score, Reel& reel) {
    const Route& route = score.route;
    const bool keeps_patterns = has_native_patterns(song, score);
    int order = -1;
    for (const Score::Line& line : score.lines) {
        if (route.loop_start && line.first <= *route.loop_start) {
            reel.loop_start = reel.starts_pattern.size();
        }
        const int next = route.rows[line.first].order;
        reel.starts_pattern.push_back(std::exchange(order, next) != next && keeps_patterns);
    }
}

Reel reel_of(const Song& song, const Score& score, Losses& losses) {
    Reel reel{arrange(song, score, losses)};
    mark_cuts(song, score, reel);
    Row& first = reel.rows.front();
    if (song.rules.volume != Rules::full_volume &&
        std::ranges::none_of(first, [](const Slot& slot) { return slot.command.letter == 'V'; })) {
        place_command(first, effect_of('V', byte_of(song.rules.volume, Rules::full_volume)),
                      losses);
    }
    write_timing(song, score, reel, losses);
    return reel;
}

PatternPtr without_steering(Pattern pattern) {
    for (int row = 0; row < pattern.rows(); ++row) {
        std::vector<Cell> cells(pattern.row(row).begin(), pattern.row(row).end());
        for (Cell& cell : cells) {
            std::ranges::replace_if(cell.effects, steers, Effect{});
        }
        pattern.set_row(row, std::move(cells));
    }
    return std::make_shared<const Pattern>(std::move(pattern));
}

/// Each pattern played alone from top to bottom, for the sake of rows that the song never reaches.
/// Empty unless all of them fit.
std::vector<Rows> lone_patterns(const Song& song, const std::set<int>& played, Losses& losses) {
    Song alone = song;
    alone.orders = {0};
    alone.rules.volume = Rules::full_volume;
    std::vector<Rows> patterns;
    Losses counted_before;
    for (int number = 0; number < std::ssize(song.patterns); ++number) {
        Losses& counts = played.contains(number) ? counted_before : losses;
        alone.patterns = {without_steering(*song.patterns[number])};
        try {
            const Score score = score_of(alone, counts);
            if (!has_native_patterns(alone, score)) {
                return {};
            }
            patterns.push_back(reel_of(alone, score, counts).rows);
        } catch (const std::runtime_error&) {
            return {};
        }
    }
    return patterns;
}

void make_patterns(const Song& song, const Score& score, Module& module, Losses& losses) {
    const Reel reel = reel_of(song, score, losses);
    std::set<int> kept;
    for (const Position position : score.route.rows) {
        kept.insert(song.orders[position.order]);
    }
    Losses with_unplayed = losses;
    if (has_native_patterns(song, score) && song.patterns.size() <= max_stored_patterns &&
        fold_into_patterns(song, score.route, reel.rows, lone_patterns(song, kept, with_unplayed),
                           module)) {
        losses = std::move(with_unplayed);
        for (int number = 0; number < std::ssize(song.patterns); ++number) {
            kept.insert(number);
        }
    } else {
        cut_into_patterns(reel, module, losses);
    }
    count_patterns(song, kept, losses);
}

} // namespace

std::string export_song(const Song& song, Losses& losses) {
    const Score score = score_of(song, losses);
    count_instruments(score, losses);
    Module module{song.title, song.composer, header_pace(song, score)};
    make_patterns(song, score, module, losses);
    count_settings(song, losses);
    return write_module(module, losses);
}

} // namespace midrow::bscm
