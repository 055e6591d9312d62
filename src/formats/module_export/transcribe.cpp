#include "slots.hpp"
#include "strokes.hpp"

namespace midrow::module_export {
namespace {

using NewNote = Sampler::NewNote;

constexpr double for_ever = 1e9;

/// Finer ticks place notes more exactly, but an arpeggio would run at their speed.
bool needs_finer_ticks(const Performed& performed) {
    const auto is_between_ticks = [&](const Note& note) {
        const double row = std::floor(note.start());
        const double tick = (note.start() - row) * performed.rows[static_cast<int>(row)].ticks;
        return std::abs(tick - std::round(tick)) > 0.05 || tick > Target::max_delay;
    };
    const auto has_arpeggio = [](const Note& note) {
        return std::ranges::any_of(note.moments, [](auto& one) { return one.arpeggio != 0; });
    };
    return std::ranges::any_of(performed.notes, is_between_ticks) &&
           std::ranges::none_of(performed.notes, has_arpeggio);
}

/// What the song usually asks of a sound goes into its instrument, and so out of the cells.
struct Habit {
    double full_gain = 0;
    std::vector<double> gains;
    std::vector<double> pans;
    double pan = 0;

    void build_into(Instrument& instrument, const Target& target) {
        full_gain = full_gain > 0 ? full_gain : 1;
        pan = std::round(usual_of(pans, 0));
        instrument.volume = velocity_of_volume(
            nearest(usual_of(gains, 1) / full_gain * full_volume, 1, full_volume));
        Sampler sampler = *instrument.sampler;
        for (Zone& zone : sampler.zones) {
            zone.strength = 100;
            zone.sets_pan = true;
            zone.pan = nearest(zone.pan + pan, -100, 100);
            // IT's pan law makes a sound louder towards the sides.
            zone.volume *= full_gain / (target.is_it() ? std::hypot(1, zone.pan / 100.0) : 1);
        }
        sampler.duplicate_check = Sampler::Duplicate::off;
        sampler.sets_filter = Sampler::SetsFilter::both;
        sampler.pitch_pan = sampler.random_pan = sampler.random_volume = 0;
        instrument.sampler = std::move(sampler);
    }
};

std::vector<Habit> settle_habits(Performed& performed, const Target& target) {
    std::vector<Habit> habits(performed.sounds.size());
    for (const Note& note : performed.notes) {
        Habit& habit = habits[note.sound];
        habit.full_gain =
            std::max(habit.full_gain, std::ranges::max(note.moments, {}, &Moment::gain).gain);
        habit.gains.push_back(note.moments.front().gain);
        habit.pans.push_back(note.moments.front().pan);
    }
    for (std::size_t index = 0; index < habits.size(); ++index) {
        habits[index].build_into(performed.sounds[index].instrument, target);
    }
    return habits;
}

/// For how long a sampler's note is heard after its release.
double release_seconds(const Sampler& sampler, const Zone& zone, double bpm) {
    const double unit = sampler.timing == Sampler::Timing::ticks ? 2.5 / bpm : 0.001;
    const Envelope& volume = sampler.envelopes[Sampler::volume];
    double seconds = sampler.fade_out > 0 ? sampler.fade_out * unit : for_ever;
    if (!volume.points.empty() && volume.points.back().value == 0 && !volume.loop) {
        const double held = volume.sustain ? volume.points[volume.sustain->first].time : 0;
        seconds = std::min(seconds, (volume.points.back().time - held) * unit);
    }
    // Midrow cuts a note that would never end, or that has no ending of its own.
    const bool runs_out = zone.loop == LoopKind::none &&
                          (zone.sustain_loop != LoopKind::none || !volume.points.empty());
    return seconds == for_ever && !runs_out ? 0 : seconds;
}

/// Decides how a stroke ends, as a sampler's voice does.
void plan_ending(Stroke& stroke, const Sampler& sampler, const TickGrid& grid,
                 const Target& target) {
    constexpr double brief = 0.06;
    const Note& note = *stroke.note;
    const Zone& zone = stroke.placement.zone;
    const double release =
        release_seconds(sampler, zone, grid.rows[grid.row_of(stroke.start)].bpm());
    const auto settled = [&](NewNote action) {
        return action == NewNote::release && sampler.note_off == Sampler::NoteOff::ignore
                   ? NewNote::go_on
               : (action == NewNote::release && release == 0) ||
                       (action == NewNote::fade && sampler.fade_out == 0)
                   ? NewNote::cut
                   : action;
    };
    const NewNote action = settled(note.ending == Ending::replaced ? sampler.new_note
                                   : note.ending == Ending::cut    ? NewNote::cut
                                                                   : NewNote::release);
    const double lowest = std::ranges::min(note.moments, {}, &Moment::pitch).pitch;
    const int runs_out =
        grid.after(stroke.start, seconds_to_run_out(zone, note.key + std::min(lowest, 0.0)));
    const int dies = action == NewNote::go_on ? runs_out
                     : action == NewNote::cut ? stroke.end
                                              : grid.after(stroke.end, release);
    stroke.silent = std::min(runs_out, dies);
    if (action != NewNote::go_on && (stroke.end < runs_out || runs_out == grid.end())) {
        stroke.ending = action == NewNote::cut    ? cut_note
                        : action == NewNote::fade ? fade_note
                                                  : off_note;
    }
    stroke.end = std::min(stroke.end, runs_out);
    stroke.is_brief = release < brief;
    stroke.ends_by_next = target.is_it() && action == sampler.new_note;
    stroke.outlasts_next = target.is_it() && sampler.new_note != NewNote::cut;
}

/// A closed or pedal hi-hat stops the open one, in every General MIDI kit.
void choke_hats(std::span<Stroke> strokes, const Performed& performed) {
    constexpr std::array hats{42, 44, 46};
    std::map<int, Stroke*> open;
    for (Stroke& stroke : strokes) {
        const Note& note = *stroke.note;
        if (!is_drum_kit(performed.sounds[note.sound].instrument) ||
            std::ranges::find(hats, note.key) == hats.end()) {
            continue;
        }
        Stroke* last = std::exchange(open[note.sound], note.key == hats.back() ? &stroke : nullptr);
        if (last != nullptr && last->start < stroke.start && stroke.start < last->silent) {
            last->lifted = last->end = last->silent = stroke.start;
            last->ending = cut_note;
            last->ends_by_next = false;
        }
    }
}

std::vector<Stroke> strokes_of(const Performed& performed, std::span<const Habit> habits,
                               const TickGrid& grid, Bank& bank, const Job& job) {
    std::vector<Stroke> strokes;
    for (const Note& note : performed.notes) {
        int start = std::min(grid.tick_at(note.start()), grid.end() - 1);
        const int row = grid.row_of(start);
        // A delay counts to 15, and not into the repeats of a row.
        const int latest =
            grid.first_tick(row) + std::min(grid.paces[row].speed - 1, Target::max_delay);
        const int next_row = grid.first_tick(row + 1);
        start = start <= latest                                              ? start
                : next_row - start < start - latest && next_row < grid.end() ? next_row
                                                                             : latest;
        for (const Placement& placement : bank.place(note.sound, note.key, note.velocity)) {
            if (placement.zone.sample->frames() <= note.offset) {
                continue;
            }
            Stroke& stroke =
                strokes.emplace_back(Stroke{.note = &note,
                                            .placement = placement,
                                            .full_gain = habits[note.sound].full_gain,
                                            .usual_pan = habits[note.sound].pan,
                                            .start = start,
                                            .lifted = grid.tick_at(note.lifted),
                                            .end = std::max(grid.tick_at(note.end), start + 1)});
            plan_ending(stroke, *performed.sounds[note.sound].instrument.sampler, grid, job.target);
        }
    }
    choke_hats(strokes, performed);
    return strokes;
}

/// Midrow has a limiter where a module player clips, so the loudest row sets a limit to the level.
double highest_gain(std::span<const Stroke> strokes, const TickGrid& grid) {
    std::vector<double> powers(grid.rows.size());
    for (const Stroke& stroke : strokes) {
        const Zone& zone = stroke.placement.zone;
        const double gain = std::ranges::max(stroke.note->moments, {}, &Moment::gain).gain;
        const double peak =
            gain / stroke.full_gain * zone.volume / 100 * (1 + std::abs(zone.pan) / 100.0) / 2;
        // A sample with no loop is soon past its peak.
        const int end = zone.loop != LoopKind::none
                            ? stroke.end
                            : std::min(stroke.silent, grid.after(stroke.start, 0.2));
        for (int row = grid.row_of(stroke.start);
             row < std::ssize(powers) &&
             (row == grid.row_of(stroke.start) || grid.first_tick(row) < end);
             ++row) {
            powers[row] += peak * peak;
        }
    }
    // Peaks meet now and then.
    return 0.85 / std::sqrt(std::max(std::ranges::max(powers), 1e-6));
}

} // namespace

Score transcribe(const Job& job) {
    const Song& song = job.song;
    Performed performed = perform(job);
    record_voices(performed, job);
    const std::vector<Habit> habits = settle_habits(performed, job.target);
    const TickGrid grid(performed.rows,
                        pace_rows(performed.rows, needs_finer_ticks(performed), job));
    Bank bank(performed.sounds, usual_tempo(grid.rows, grid.paces), job);
    const std::vector<Stroke> strokes = strokes_of(performed, habits, grid, bank, job);
    const auto channels = deal_strokes(strokes, grid, job);

    // With IT's old effects, vibrato and tremor have Midrow's units.
    Score score{{.rules = {.old_effects = true, .compatible_slides = true},
                 .gain = std::min(std::pow(10, song.mix.level / 20), highest_gain(strokes, grid))}};
    for (const TimedRow& row : performed.rows) {
        score.played.push_back(
            {row.position, {}, flow_of(song.pattern_at(row.position.order), row.position.row)});
    }
    const auto width = static_cast<int>(channels.size());
    for (int channel = 0; channel < width; ++channel) {
        write_channel(score, channel, channels[channel], grid, bank, job);
    }
    score.setup.channels.resize(std::max(width, 1));
    write_pace(score, grid.paces, width, job);
    score.setup.instruments = bank.instruments();
    return score;
}

} // namespace midrow::module_export
