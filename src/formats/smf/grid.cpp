#include "grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow::smf {
namespace {

constexpr int usual_speed = 6;
/// Seconds. A round trip must stay within a millisecond.
constexpr double most_error = 0.0009;
/// The part of that which moved tempo changes may pass on to the next section.
constexpr double most_drift = 0.0003;
/// More notes of one part in a row than this are no chord but a tremolo, which wants finer rows.
constexpr int widest_chord = 12;

double bar_ticks(const Meter& meter) {
    return 4.0 * ticks_per_beat * meter.count / meter.unit;
}

bool is_whole(double value) {
    return std::abs(value - std::round(value)) < 1e-4;
}

/// A meter that was played in a little late still belongs on a row.
std::int64_t tick_of(const Meter& meter) {
    const double tick = meter.beat * ticks_per_beat;
    return is_whole(tick) ? std::llround(tick) : std::llround(tick / usual_speed) * usual_speed;
}

double section_ticks(const Meter& meter) {
    constexpr double bar_of_four = 4 * ticks_per_beat;
    double ticks = 4 * bar_ticks(meter);
    while (ticks < bar_of_four) {
        ticks *= 2;
    }
    while (ticks > 8 * bar_of_four && ticks > bar_ticks(meter)) {
        ticks /= 2;
    }
    return ticks < max_rows ? ticks : 4 * bar_of_four;
}

/// The meters that move a bar line.
std::vector<Meter> real_changes(const std::vector<Meter>& meters) {
    std::vector<Meter> changes{Meter{}};
    for (const Meter& meter : meters) {
        const Meter last = changes.back();
        const auto since = static_cast<double>(tick_of(meter) - tick_of(last));
        if (since <= 0) {
            changes.back() = {last.beat, meter.count, meter.unit};
        } else if (meter.count != last.count || meter.unit != last.unit ||
                   !is_whole(since / bar_ticks(last))) {
            changes.push_back(meter);
        }
    }
    return changes;
}

std::vector<Section> cut_sections(const Score& score) {
    // Some programs end a track at the largest time that they can write.
    constexpr double longest_silence = 1024;
    const double beats = std::min(
        score.beats, (score.moments.empty() ? 0 : score.moments.back().beat) + longest_silence);
    const auto too_long = [] {
        return std::runtime_error("the MIDI file is too long to be a song; it is probably damaged");
    };
    if (beats * 4 > max_played_rows) {
        throw too_long();
    }
    const std::int64_t end =
        std::max<std::int64_t>(std::llround(std::ceil(beats * ticks_per_beat - 1e-6)), 1);
    const auto meters = real_changes(score.meters);
    std::vector<Section> sections;
    for (std::size_t index = 0; index < meters.size(); ++index) {
        const std::int64_t stop =
            std::min(index + 1 < meters.size() ? tick_of(meters[index + 1]) : end, end);
        const int ticks = static_cast<int>(std::lround(section_ticks(meters[index])));
        for (std::int64_t tick = tick_of(meters[index]); tick < stop; tick += ticks) {
            sections.push_back({tick, static_cast<int>(std::min<std::int64_t>(ticks, stop - tick)),
                                meters[index]});
        }
        if (sections.size() > max_orders) {
            throw too_long();
        }
    }
    return sections;
}

/// Sixteenths, unless another division of the beat puts many more notes right on their rows.
int natural_speed(const Score& score) {
    const auto share_on_rows = [&](int speed) {
        const auto count = std::ranges::count_if(score.notes, [&](const Note& note) {
            const double rows = score.start_of(note).beat * ticks_per_beat / speed;
            return std::abs(rows - std::round(rows)) * speed < 0.1;
        });
        return static_cast<double>(count) /
               static_cast<double>(std::max<std::size_t>(score.notes.size(), 1));
    };
    int best = usual_speed;
    for (const int speed : {4, 3, 2}) {
        if (share_on_rows(speed) > std::max(share_on_rows(best) + 0.15, 0.75)) {
            best = speed;
        }
    }
    return best;
}

std::vector<bool> find_one_voice_parts(const Score& score) {
    std::vector<bool> one_voice(score.parts.size(), true);
    std::vector<const Note*> last(score.parts.size());
    for (const Note& note : score.notes) {
        if (const Note* before = std::exchange(last[note.part], &note);
            before != nullptr && !follows(score, *before, note)) {
            one_voice[note.part] = false;
        }
    }
    return one_voice;
}

class Grid {
public:
    explicit Grid(Score& score)
        : score_(score), one_voice_(find_one_voice_parts(score)),
          base_speed_(natural_speed(score)) {
        clock_.parts.resize(score.parts.size());
    }

    /// Returns the worst error in seconds.
    double lay(Section& section, std::span<Moment> moments, bool last) {
        std::optional<Trial> best;
        for (const int speed : {6, 4, 3, 2, 1}) {
            if (base_speed_ % speed != 0 || (section.ticks % speed != 0 && !last)) {
                continue;
            }
            const Trial trial = try_speed(section, speed, moments);
            if (!best || !best->in_time || (trial.in_time && trial.crowded < best->crowded)) {
                best = trial;
            }
            if (best->in_time && best->crowded == 0) {
                break;
            }
        }
        // The moments hold the steps of the latest trial.
        const Trial chosen =
            best->speed == section.speed ? *best : try_speed(section, best->speed, moments);
        clock_ = chosen.after;
        return chosen.error;
    }

private:
    /// Counts the notes in the latest row that had any.
    struct RowCount {
        std::int64_t row = -1;
        int notes = 0;

        int add(std::int64_t to_row) {
            return notes = std::exchange(row, to_row) == to_row ? notes + 1 : 1;
        }
    };
    /// Where the song stands after the sections laid so far.
    struct Clock {
        std::int64_t row = 0;
        double seconds = 0;
        double seconds_per_beat = 60 / default_bpm;
        double drift = 0;
        /// The true time of a tiny note's end that was put one step into the next section.
        std::optional<double> spilled;
        std::vector<RowCount> parts;
    };
    struct Trial {
        int speed = 0;
        double error = 0;
        bool in_time = false;
        int crowded = 0; ///< Notes that a row has no room for.
        Clock after;
    };
    struct Stretch {
        double step = 0;
        double seconds = 0;
        double seconds_per_step = 0;

        [[nodiscard]] double seconds_at(double later) const {
            return seconds + (later - step) * seconds_per_step;
        }
    };

    [[nodiscard]] bool is_tempo(const Moment& moment) const {
        return moment.kind == Moment::Kind::event &&
               score_.events[moment.index].kind == LaneEvent::Kind::tempo;
    }

    // Moving a tempo change moves all that follows it, and hundreds of them would add up. So each
    // goes to whichever side undoes the error so far, and its value stays exact.
    std::vector<Stretch> place(const Section& section, std::span<Moment> moments,
                               Clock& clock) const {
        const double steps_per_beat = double{ticks_per_beat} * steps_per_row / section.speed;
        const auto first_step = static_cast<double>(section.first_row * steps_per_row);
        const std::int64_t end_step = (section.first_row + section.rows) * steps_per_row;
        const double first_beat = static_cast<double>(section.first_tick) / ticks_per_beat;
        std::vector<Stretch> stretches{
            {first_step, clock.seconds, clock.seconds_per_beat / steps_per_beat}};
        for (Moment& moment : moments) {
            const double exact = first_step + (moment.beat - first_beat) * steps_per_beat;
            double step = std::round(exact);
            if (is_tempo(moment)) {
                const Stretch before = stretches.back();
                clock.seconds_per_beat = std::round(60e6 / score_.events[moment.index].bpm) / 1e6;
                const double change =
                    before.seconds_per_step - clock.seconds_per_beat / steps_per_beat;
                const auto drift_at = [&](double placed) {
                    return clock.drift + (placed - exact) * change;
                };
                if (!is_whole(exact)) {
                    step = std::abs(drift_at(std::floor(exact))) <=
                                   std::abs(drift_at(std::ceil(exact)))
                               ? std::floor(exact)
                               : std::ceil(exact);
                }
                step = std::max(step, before.step);
                clock.drift = drift_at(step);
                stretches.push_back(
                    {step, before.seconds_at(step), clock.seconds_per_beat / steps_per_beat});
            }
            moment.step = std::llround(step);
            if (moment.kind == Moment::Kind::note_off) {
                // However short a note is, it keeps some length.
                const Moment& start = score_.start_of(score_.notes[moment.index]);
                moment.step =
                    std::max(moment.step, start.step + (moment.beat > start.beat ? 1 : 0));
                if (moment.step > end_step) {
                    clock.spilled = moment.seconds;
                }
            }
        }
        return stretches;
    }

    Trial try_speed(Section& section, int speed, std::span<Moment> moments) const {
        section.speed = speed;
        section.rows = (section.ticks + speed - 1) / speed;
        section.first_row = clock_.row;
        Trial trial{.speed = speed, .after = clock_};
        trial.after.spilled.reset();
        const auto stretches = place(section, moments, trial.after);
        auto stretch = stretches.begin();
        const auto check = [&](std::int64_t placed, double seconds) {
            const auto step = static_cast<double>(placed);
            while (stretch + 1 != stretches.end() && (stretch + 1)->step <= step) {
                ++stretch;
            }
            trial.error = std::max(trial.error, std::abs(stretch->seconds_at(step) - seconds));
        };
        if (clock_.spilled) {
            check(section.first_row * steps_per_row + 1, *clock_.spilled);
            stretch = stretches.begin();
        }
        RowCount all_parts;
        for (const Moment& moment : moments) {
            if (is_tempo(moment)) {
                continue;
            }
            check(moment.step, moment.seconds);
            if (moment.kind == Moment::Kind::note_on) {
                const int part = score_.notes[moment.index].part;
                const std::int64_t row = moment.step / steps_per_row;
                const int room = one_voice_[part] ? 1 : widest_chord;
                trial.crowded += trial.after.parts[part].add(row) > room ? 1 : 0;
                trial.crowded += all_parts.add(row) > max_tracks ? 1 : 0;
            }
        }
        trial.after.row += section.rows;
        trial.after.seconds =
            stretches.back().seconds_at(static_cast<double>(trial.after.row * steps_per_row));
        trial.in_time = trial.error <= most_error &&
                        std::abs(trial.after.drift) <= std::max(most_drift, std::abs(clock_.drift));
        return trial;
    }

    Score& score_;
    std::vector<bool> one_voice_;
    int base_speed_;
    Clock clock_;
};

} // namespace

bool follows(const Score& score, const Note& note, const Note& next) {
    constexpr double most_legato = 0.25;
    const auto length = [&](const Note& one) {
        return score.end_of(one).beat - score.start_of(one).beat;
    };
    const double overlap = score.end_of(note).beat - score.start_of(next).beat;
    return score.start_of(next).beat > score.start_of(note).beat &&
           overlap <= std::min({most_legato, length(note) / 2, length(next) / 2});
}

std::vector<Section> lay_on_grid(Score& score, std::vector<std::string>& warnings) {
    std::vector<Section> sections = cut_sections(score);
    Grid grid(score);
    double error = 0;
    auto next = score.moments.begin();
    for (Section& section : sections) {
        const bool last = &section == &sections.back();
        const double end_beat =
            static_cast<double>(section.first_tick + section.ticks) / ticks_per_beat;
        const auto end =
            last ? score.moments.end()
                 : std::ranges::lower_bound(next, score.moments.end(), end_beat, {}, &Moment::beat);
        error = std::max(error, grid.lay(section, {next, end}, last));
        next = end;
    }
    // A note may end with the song, but anything else needs a row to stand on.
    Section& last = sections.back();
    for (const Moment& moment : score.moments) {
        if (moment.kind != Moment::Kind::note_off) {
            last.rows = static_cast<int>(std::max<std::int64_t>(
                last.rows, moment.step / steps_per_row - last.first_row + 1));
        }
    }
    if (error > 0.001) {
        warnings.push_back(fmt::format(
            "the tempo gets so slow that events moved by up to {:.1f} ms", error * 1000));
    }
    return sections;
}

} // namespace midrow::smf
