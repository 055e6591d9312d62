#include "notes.hpp"
#include "translator.hpp"

#include <fmt/format.h>

#include <numeric>

namespace midrow::module_export {
namespace {

template <typename Test>
bool has_cell(const Song& song, const Test& test) {
    return std::ranges::any_of(song.patterns, [&](const PatternPtr& pattern) {
        for (int row = 0; row < pattern->rows(); ++row) {
            if (std::ranges::any_of(pattern->row(row), test)) {
                return true;
            }
        }
        return false;
    });
}

/// True if the song's own speeds and tempos mean the same in the target.
bool keeps_pace(const Job& job) {
    const Song& song = job.song;
    const auto has_tempo = [](std::span<const LaneEvent> lane) {
        return std::ranges::find(lane, LaneEvent::Kind::tempo, &LaneEvent::kind) != lane.end();
    };
    // ProTracker takes a new tempo a tick late, which adds up to milliseconds between near tempos.
    const auto differs = [&](Effect effect) {
        const bool is_far = effect.letter == 'F' && effect.value >= Target::min_tempo &&
                            std::abs(2.5 / effect.value - 2.5 / song.bpm) > 0.01;
        return sets_pace(effect) && (!spell_effect(effect, job.target) ||
                                     (is_far && song.rules.has_quirks_of(Tracker::protracker)));
    };
    return song.bpm == nearest(song.bpm, Target::min_tempo, Target::max_tempo) &&
           song.speed <= job.target.max_speed && !has_tempo(*song.setup) &&
           std::ranges::none_of(song.patterns,
                                [&](auto& one) { return one->speed || has_tempo(one->lane()); }) &&
           !has_cell(song,
                     [&](const Cell& cell) { return std::ranges::any_of(cell.effects, differs); });
}

/// Empty if the cell has more than the format's own cells can.
std::optional<Slot> copy_of(const Cell& cell, const Target& target) {
    Slot slot{.note = cell.note, .instrument = cell.instrument.value_or(0)};
    const auto [command, digit] = cell.velocity;
    if (cell.velocity.is_level()) {
        slot.column = make_effect('C', volume_of_velocity(digit));
    } else if (command != 0) {
        slot.column =
            make_effect(static_cast<char>(command >= 'A' ? command - 'A' + 'a' : command), digit);
    }
    const Effect pan =
        cell.pan ? make_effect('8', *cell.pan == 127 ? 255 : 2 * *cell.pan) : Effect{};
    const bool has_note = !cell.note || (cell.has_key() ? *cell.note >= target.low_key &&
                                                              *cell.note <= target.high_key
                                                        : target.is_it() || cell.note == off_note);
    const bool fits = has_note && !cell.delay && !cell.length &&
                      (slot.column.empty() || spell_column(slot.column, target)) &&
                      (pan.empty() || put_in_column(slot, pan, target)) &&
                      (is_flow(cell.effects[1]) || put_in_column(slot, cell.effects[1], target));
    if (fits && slot.effect.empty() && !is_flow(cell.effects[0]) &&
        spell_effect(cell.effects[0], target)) {
        slot.effect = cell.effects[0];
        return slot;
    }
    return fits && (is_flow(cell.effects[0]) || put(slot, cell.effects[0], target))
               ? std::optional(slot)
               : std::nullopt;
}

/// True for a song that came from this format and has had nothing added that the format lacks.
/// Players take the file for the tracker's own, so a song without its quirks cannot be copied.
bool can_be_copied(const Bank& bank, const Job& job) {
    const Song& song = job.song;
    const Rules& rules = song.rules;
    return rules.has_quirks_of(job.target.tracker) && bank.is_one_to_one() && keeps_pace(job) &&
           rules.fine_slides == job.target.is_it() && !rules.amiga_limits &&
           rules.early_slides == Rules::EarlySlides::none && rules.memory != Rules::Memory::none &&
           rules.memory != Rules::Memory::shared &&
           std::ranges::all_of(song.tracks,
                               [&](const Track& track) {
                                   return track.volume == 127 &&
                                          (job.target.is_it() ||
                                           (!track.mute && track.start.level == full_volume));
                               }) &&
           std::ranges::all_of(song.instruments,
                               [](const Instrument& one) {
                                   return one.voice == Instrument::Voice::sampler &&
                                          one.tune == 0 && one.strip.pan == 0;
                               }) &&
           !has_cell(song, [&](const Cell& cell) { return !copy_of(cell, job.target); });
}

ScoreRow copy_row(const Pattern& pattern, Position position, const Target& target) {
    ScoreRow row{position, {}, flow_of(pattern, position.row)};
    for (const Cell& cell : pattern.row(position.row)) {
        if (std::ssize(row.slots) < Target::channels) {
            row.slots.push_back(*copy_of(cell, target));
        }
    }
    return row;
}

Pace own_pace(const Song& song, const TimedRow& row) {
    const int repeats = repeats_of(song, row.position);
    return {.speed = std::max(row.ticks / repeats, 1), .repeats = repeats};
}

/// Each pattern that the song does not play in full, as it would sound by itself.
void add_unplayed(Score& score, bool is_copied, Bank& bank, const Job& job) {
    Song song = job.song;
    song.orders.resize(song.patterns.size());
    std::iota(song.orders.begin(), song.orders.end(), 0);
    Losses ignored;
    const Job quiet{song, job.target, job.recorder, ignored};
    const auto played = played_rows(score, job.song);
    score.unplayed.resize(song.patterns.size());
    for (int order = 0; order < std::min(song.order_count(), job.target.patterns); ++order) {
        const Pattern& pattern = song.pattern_at(order);
        if (std::ranges::all_of(played[order], std::identity())) {
            continue;
        }
        Translator translator(song, score.setup, bank, quiet);
        for (int row = 0; row < pattern.rows(); ++row) {
            const int ticks = song.speed * repeats_of(song, {order, row});
            const TimedRow timed{{order, row}, ticks, 0, 2.5 * ticks / song.bpm};
            score.unplayed[order].push_back(
                is_copied ? copy_row(pattern, timed.position, job.target)
                          : translator.translate(timed, own_pace(song, timed), true));
        }
    }
}

Setup setup_of(const Job& job) {
    const Song& song = job.song;
    Setup setup{.speed = std::min(song.speed, job.target.max_speed),
                .tempo = nearest(song.bpm),
                .rules = song.rules,
                .gain = std::pow(10, song.mix.level / 20)};
    int width = 1;
    for (const PatternPtr& pattern : song.patterns) {
        for (int row = 0; row < pattern->rows(); ++row) {
            width = std::max(width, static_cast<int>(pattern->row(row).size()));
        }
    }
    for (int track = 0; track < std::min(width, Target::channels); ++track) {
        setup.channels.push_back({song.track(track).start, song.track(track).mute});
    }
    job.losses.add("track", fmt::format("beyond the first {}", Target::channels),
                   width - Target::channels);
    return setup;
}

} // namespace

Score translate(const Job& job) {
    const Song& song = job.song;
    Score score{setup_of(job)};
    Performed performed = perform(job);
    const std::vector<TimedRow>& rows = performed.rows;
    const bool copies_pace = keeps_pace(job);
    std::vector<Pace> paces = copies_pace ? std::vector<Pace>() : pace_rows(rows, false, job);
    const auto tempo = copies_pace ? Bank::Tempo{song.bpm, song.bpm} : usual_tempo(rows, paces);
    for (std::size_t index = paces.size(); index < rows.size(); ++index) {
        paces.push_back(own_pace(song, rows[index]));
    }
    record_voices(performed, job);
    Bank bank(std::move(performed.sounds), tempo, job);
    const bool is_copied = can_be_copied(bank, job);
    if (!is_copied) {
        Rules& rules = score.setup.rules;
        rules.compatible_slides = true;
        rules.old_effects = rules.old_effects || rules.style != Tracker::impulse_tracker;
        rules.new_note_actions = rules.new_note_actions || rules.style == Tracker::fasttracker;
    }
    Translator translator(song, score.setup, bank, job);
    for (std::size_t index = 0; index < rows.size(); ++index) {
        const Position position = rows[index].position;
        score.played.push_back(is_copied
                                   ? copy_row(song.pattern_at(position.order), position, job.target)
                                   : translator.translate(rows[index], paces[index], copies_pace));
    }
    const int width = static_cast<int>(score.setup.channels.size());
    if (!copies_pace) {
        write_pace(score, paces, width, job);
    } else if (is_copied && !job.target.is_it() && song.rules.volume != Rules::full_volume) {
        put_anywhere(score.played[0].slots, {0, make_effect('G', song.rules.volume / 2)}, width,
                     job);
    }
    add_unplayed(score, is_copied, bank, job);
    score.setup.instruments = bank.instruments();
    return score;
}

} // namespace midrow::module_export
