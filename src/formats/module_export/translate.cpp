#include "notes.hpp"
#include "respell.hpp"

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

bool sets_pace(Effect effect) noexcept {
    return (effect.letter == 'F' && effect.value != 0) || effect.letter == 'S' ||
           effect.letter == 'Q' || effect.is('X', 6) || effect.is('E', 0xE);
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
    return song.bpm == nearest(song.bpm, Target::min_tempo - 1, Target::max_tempo) &&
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
bool can_be_copied(const Bank& bank, const Job& job) {
    const Song& song = job.song;
    const Rules& rules = song.rules;
    return rules.style == job.target.tracker && bank.is_one_to_one() && keeps_pace(job) &&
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

/// Turns played rows into the target's, and keeps what the channels have been told.
class Translator {
public:
    Translator(const Song& song, const Setup& setup, Bank& bank, const Job& job)
        : song_(song), job_(job), setup_(setup), bank_(bank), replay_(song),
          width_(static_cast<int>(setup.channels.size())), channels_(Target::channels),
          tracks_(width_), global_slides_(max_tracks),
          global_volume_(song.rules.volume * source_steps() / Rules::full_volume),
          told_global_volume_(job.target.is_it() ? song.rules.volume : full_volume) {
        for (int track = 0; track < width_; ++track) {
            const TrackStart& start = setup.channels[track].start;
            Told& told = channels_[track].told;
            told.pan = told.channel_pan =
                job.target.is_it() ? pan_of_percent(start.pan) : centre_pan;
            told.surround = start.surround && job.target.is_it();
            channels_[track].is_taken = true;
            tracks_[track].channel = track;
        }
    }

    /// With `copies_pace`, the row's own speed and tempo effects are written.
    ScoreRow translate(const TimedRow& timed, Pace pace, bool copies_pace) {
        const Pattern& pattern = song_.pattern_at(timed.position.order);
        ScoreRow row{timed.position, {}, flow_of(pattern, timed.position.row)};
        const auto deeds = replay_.play(timed);
        const Respeller::Context context{job_, setup_.rules, bank_, replay_, timed.ticks, pace};
        follow_ringing_notes(row.slots);
        for (int track = 0; track < std::min<int>(width_, std::ssize(deeds)); ++track) {
            const Deed& deed = deeds[track];
            Route& route = tracks_[track];
            if (setup_.channels[track].mute && !job_.target.is_it()) {
                job_.losses.add("note", "on a muted track", deed.cell.has_key() ? 1 : 0);
                continue;
            }
            if (deed.cell.has_key() &&
                (deed.cell.velocity.command == 'M' || !deed.effect("35").empty() ||
                 song_.rules.style == Tracker::scream_tracker)) {
                route.aim = *deed.cell.note;
            }
            if (deed.after.number != deed.before.number && !job_.target.is_it()) {
                leave_ringing(track, deed.before.number, row.slots);
            }
            const Slot slot =
                Respeller(context, deed, route.aim, channels_[route.channel].told).run();
            slot_at(row.slots, route.channel) = slot;
        }
        write_song_effects(row.slots, pattern.row(timed.position.row), context, copies_pace);
        return row;
    }

private:
    struct Voice {
        Told told;
        bool is_taken = false;      ///< By a track.
        std::optional<int> ringing; ///< The player's number for a note that a track left here.
        bool is_due_to_end = false;
    };
    struct Route {
        int channel = 0;
        std::optional<int> aim;
    };

    [[nodiscard]] int source_steps() const noexcept {
        return song_.rules.style == Tracker::impulse_tracker ? 128 : 64;
    }

    /// XM has no new-note actions, so the track moves to another channel and its note stays.
    void leave_ringing(int track, int number, Row& row) {
        const auto gain_of = [&](int channel) {
            const Voice& voice = channels_[channel];
            const auto* note = voice.ringing ? replay_.ringing(*voice.ringing) : nullptr;
            return voice.is_taken ? 2.0F : note != nullptr ? note->sent.gain : -1.0F;
        };
        const tracker::Voice* note = replay_.ringing(number);
        int& channel = tracks_[track].channel;
        int best = track;
        for (int other = width_;
             other < std::max(job_.target.own_channels, 2 * width_) && other < Target::channels;
             ++other) {
            best = gain_of(other) < gain_of(best) ? other : best;
        }
        if (note == nullptr || note->sent.gain < 0.002F) {
            return;
        }
        job_.losses.add("ringing note", "cut short for want of a channel",
                        gain_of(best) > 0.02F ? 1 : 0);
        if (gain_of(best) < note->sent.gain) {
            channels_[channel].is_taken = false;
            channels_[channel].ringing = number;
            follow_ringing_note(std::exchange(channel, best), row);
            channels_[best].is_taken = true;
            channels_[best].ringing.reset();
            channels_[best].told.number = 0;
        }
    }

    void follow_ringing_note(int channel, Row& row) {
        Voice& voice = channels_[channel];
        const tracker::Voice* note = replay_.ringing(*voice.ringing);
        if (note == nullptr) {
            voice.ringing.reset();
            // It may have been ended by a duplicate check or an effect, and not by itself.
            voice.is_due_to_end = true;
        } else if ((note->released || note->fading) &&
                   !std::exchange(voice.told.is_released, true)) {
            slot_at(row, channel).note = off_note;
        }
    }

    void follow_ringing_notes(Row& row) {
        for (int channel = 0; channel < Target::channels; ++channel) {
            Voice& voice = channels_[channel];
            if (std::exchange(voice.is_due_to_end, false) && !voice.is_taken && !voice.ringing) {
                slot_at(row, channel).column = make_effect('C', 0);
            } else if (voice.ringing) {
                follow_ringing_note(channel, row);
            }
        }
    }

    void write_song_effects(Row& row, std::span<const Cell> cells,
                            const Respeller::Context& context, bool copies_pace) {
        const auto write = [&](int track, Effect effect) {
            put_anywhere(row, {std::min(track, width_ - 1), effect}, width_, job_);
        };
        int step = 0;
        int volume_track = 0;
        bool is_delayed = false;
        for (int track = 0; track < std::ssize(cells); ++track) {
            for (Effect effect : cells[track].effects) {
                if (effect.letter == 'G' &&
                    (effect.value <= source_steps() || !song_.rules.fine_slides)) {
                    global_volume_ = std::min<int>(effect.value, source_steps());
                    volume_track = track;
                } else if (effect.letter == 'H') {
                    effect.value = global_slides_[track] =
                        effect.value != 0 ? effect.value : global_slides_[track];
                    global_volume_ += replay_.slide_amount(effect, true);
                    step += replay_.slide_amount(effect, false);
                    volume_track = track;
                } else if (copies_pace && effect.is('E', 0xE)) {
                    // Trackers differ on which of several counts.
                    if (!std::exchange(is_delayed, true)) {
                        write(track, make_effect('E', 0xE, context.pace.repeats - 1));
                    }
                } else if (copies_pace && sets_pace(effect) &&
                           !is_overruled(cells, track, effect)) {
                    write(track, effect);
                }
            }
        }
        const int steps = job_.target.is_it() ? 128 : 64;
        const auto wanted = [&] {
            global_volume_ = std::clamp(global_volume_, 0, source_steps());
            return (global_volume_ * steps + source_steps() / 2) / source_steps();
        };
        if (std::exchange(told_global_volume_, wanted()) != wanted()) {
            write(volume_track, make_effect('G', wanted()));
        }
        global_volume_ += step * (context.ticks - 1);
        const int ticks = std::max(context.pace.ticks() - 1, 1);
        Effect slide =
            volume_slide(nearest(1.0 * (wanted() - told_global_volume_) / ticks), job_.target);
        if (!slide.empty()) {
            told_global_volume_ =
                std::clamp(told_global_volume_ + step_of(slide) * ticks, 0, steps);
            slide.letter = 'H';
            // After the volume that it starts from, wherever that had to go.
            write(static_cast<int>(row.size()), slide);
        }
    }

    /// The last speed and the last tempo of a row count, and these may change channels.
    static bool is_overruled(std::span<const Cell> cells, int track, Effect effect) {
        const auto kind_of = [](Effect one) {
            return one.letter == 'F' && one.value < Target::min_tempo ? 'S' : one.letter;
        };
        return (effect.letter == 'F' || effect.letter == 'S') &&
               std::ranges::any_of(cells.subspan(track + 1), [&](const Cell& cell) {
                   return std::ranges::any_of(cell.effects, [&](Effect later) {
                       return later.value != 0 && kind_of(later) == kind_of(effect);
                   });
               });
    }

    const Song& song_;
    const Job& job_;
    const Setup& setup_;
    Bank& bank_;
    Replay replay_;
    int width_;
    std::vector<Voice> channels_;
    std::vector<Route> tracks_;
    std::vector<std::uint8_t> global_slides_;
    int global_volume_; ///< In the song's steps.
    int told_global_volume_;
};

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
    for (int track = 0; track < std::min(song.track_count(), Target::channels); ++track) {
        setup.channels.push_back({song.track(track).start, song.track(track).mute});
    }
    job.losses.add("track", fmt::format("beyond the first {}", Target::channels),
                   song.track_count() - Target::channels);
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
        rules.quirks = rules.compatible_slides = true;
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
