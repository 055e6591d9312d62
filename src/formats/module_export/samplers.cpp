#include "bank.hpp"

namespace midrow::module_export {
namespace {

constexpr double last_tick = 9999;

int last_point(const Envelope& envelope) noexcept {
    return static_cast<int>(envelope.points.size()) - 1;
}

bool is_named(const Envelope& envelope, int index) noexcept {
    return std::ranges::any_of(std::array{envelope.sustain, envelope.loop}, [=](auto range) {
        return range && (range->first == index || range->last == index);
    });
}

void erase_point(Envelope& envelope, int index) {
    envelope.points.erase(envelope.points.begin() + index);
    for (auto* range : {&envelope.sustain, &envelope.loop}) {
        if (*range) {
            (*range)->first -= (*range)->first > index ? 1 : 0;
            (*range)->last -= (*range)->last > index ? 1 : 0;
        }
    }
}

/// Takes out the points that change the shape least, and never one that a range names.
void thin_out(Envelope& envelope, int most) {
    auto& points = envelope.points;
    while (std::ssize(points) > most) {
        std::pair least(std::numeric_limits<double>::max(), 0);
        for (int index = 1; index < last_point(envelope); ++index) {
            const auto [before, here, after] =
                std::tuple(points[index - 1], points[index], points[index + 1]);
            const double area = std::abs((here.time - before.time) * (after.value - before.value) -
                                         (after.time - before.time) * (here.value - before.value));
            least = is_named(envelope, index) ? least : std::min(least, {area, index});
        }
        erase_point(envelope, least.second);
    }
}

/// Whole ticks from 0, with one point to a tick.
void count_in_ticks(Envelope& envelope, double scale) {
    auto& points = envelope.points;
    if (!points.empty() && nearest(points.front().time * scale) > 0) {
        points.insert(points.begin(), {0, points.front().value});
        for (auto* range : {&envelope.sustain, &envelope.loop}) {
            *range = *range
                         ? std::optional<Envelope::Range>({(*range)->first + 1, (*range)->last + 1})
                         : std::nullopt;
        }
    }
    // An attack that is over within a tick would otherwise silence the whole of that tick.
    const int held = envelope.sustain ? envelope.sustain->first : Envelope::max_points;
    for (int index = 1; index <= std::min(held, last_point(envelope)) && points[index].time > 0 &&
                        points[index].time * scale < 0.5;
         ++index) {
        points.front().value = points[index].value;
    }
    for (int index = 0; index <= last_point(envelope); ++index) {
        double& time = points[index].time;
        time = std::min(std::round(time * scale), last_tick);
        if (index > 1 && time <= points[index - 1].time && !is_named(envelope, index - 1)) {
            time = points[index - 1].time;
            erase_point(envelope, --index);
        } else if (index > 0) {
            time = std::max(time, points[index - 1].time + 1);
        }
    }
}

/// FastTracker 2 runs its loop while the note is held too, and stops a tick short of the loop's
/// end.
void leave_fasttracker(Envelope& envelope) {
    if (!envelope.loop) {
        return;
    }
    const Envelope::Range loop = *envelope.loop;
    auto& end = envelope.points[loop.last];
    if (loop.last > loop.first && end.time - 1 > envelope.points[loop.last - 1].time) {
        end = {end.time - 1, envelope.value_at(end.time - 1)};
    } else if (loop.last > loop.first) {
        --envelope.loop->last;
    }
    if (envelope.sustain && envelope.sustain->last == loop.last) {
        envelope.sustain = std::exchange(envelope.loop, std::nullopt);
    } else if (envelope.sustain && envelope.sustain->last > loop.last) {
        envelope.sustain.reset();
    }
}

/// Its one sustain point can stand for a range, because a release leaves a loop that ends there.
void enter_fasttracker(Envelope& envelope, Losses& losses) {
    if (envelope.sustain && envelope.sustain->first != envelope.sustain->last) {
        losses.add("envelope loop", "beside a sustain loop",
                   envelope.loop && envelope.loop != envelope.sustain ? 1 : 0);
        const bool goes_on = envelope.loop == envelope.sustain;
        envelope.loop = envelope.sustain;
        envelope.sustain->first = envelope.sustain->last;
        if (goes_on) {
            envelope.sustain.reset();
        }
    }
    if (envelope.loop && envelope.loop->first == envelope.loop->last) {
        // A loop of no length would be passed.
        envelope.points.resize(
            std::max(envelope.loop->last, envelope.sustain ? envelope.sustain->last : 0) + 1);
        envelope.loop.reset();
    }
    for (int index = envelope.loop ? envelope.loop->last : Envelope::max_points;
         index <= last_point(envelope); ++index) {
        ++envelope.points[index].time;
    }
}

/// In IT a fade starts at the envelope's end, unless that loops. Elsewhere it starts on release.
void fit_fade(Sampler& sampler, const Job& job) {
    Envelope& volume = sampler.envelopes[Sampler::volume];
    const Tracker style = job.song.rules.style;
    if (style == job.target.tracker) {
        return;
    }
    if (volume.points.empty()) {
        const bool outlasts_release =
            style == Tracker::impulse_tracker || (style == Tracker::midrow && sampler.fade_out > 0);
        // FastTracker 2 cuts a released note that has no envelope.
        if (!job.target.is_it() && outlasts_release) {
            volume = {.points = {{0, 100}, {1, 100}}, .sustain = Envelope::Range{}};
        }
    } else if (volume.loop || sampler.fade_out == 0) {
        return;
    } else if (job.target.is_it()) {
        volume.loop = {last_point(volume), last_point(volume)};
    } else if (style == Tracker::impulse_tracker) {
        if (const auto end = volume.points.back(); end.value > 0) {
            volume.points.push_back({end.time + std::ceil(sampler.fade_out), 0});
        }
        sampler.fade_out = 0;
    }
}

void fit_filter(Sampler& sampler, const Job& job) {
    Envelope& sweep = sampler.envelopes[Sampler::filter_cutoff];
    const bool is_lowpass = sampler.filter == FilterKind::lowpass;
    if (!job.target.is_it() || !is_lowpass) {
        const bool is_heard = !is_lowpass || sampler.cutoff < open_cutoff || !sweep.points.empty();
        job.losses.add("filter", job.target.is_it() ? "other than lowpass" : "", is_heard ? 1 : 0);
        sampler.cutoff = open_cutoff;
        sampler.resonance = 0;
        sweep = {};
        return;
    }
    const int cutoff = it_cutoff(sampler.cutoff, job.song.rules);
    if (job.song.rules.filter == Rules::Filter::midrow) {
        for (Envelope::Point& point : sweep.points) {
            point.value = 100.0 * it_cutoff(sampler.cutoff * point.value / 100, job.song.rules) /
                          std::max(cutoff, 1);
        }
    }
    sampler.cutoff = cutoff;
    if (!sweep.points.empty() && !sampler.envelopes[Sampler::pitch].points.empty()) {
        job.losses.add("filter envelope", "beside a pitch envelope");
        sweep = {};
    }
}

/// ProTracker plays such a sample to its end before it loops, so the loop is copied there.
void unroll_one_shot(Zone& zone) {
    const int frames = zone.sample->frames();
    if (zone.loop != LoopKind::forward || zone.loop_start != 0 || zone.loop_end >= frames ||
        zone.sample->channels != 1) {
        return;
    }
    Sample longer{
        .name = zone.sample->name, .rate = zone.sample->rate, .values = zone.sample->values};
    const auto loop = zone.sample->channel(0).first(zone.loop_end);
    longer.values.insert(longer.values.end(), loop.begin(), loop.end());
    zone.loop_start = frames;
    zone.loop_end += frames;
    zone.sample = std::move(longer);
}

void fit_loops(Zone& zone, const Job& job) {
    const auto check = [&](LoopKind& kind, int& start, int& end) {
        end = std::min(end, zone.sample->frames());
        if (kind == LoopKind::none || start >= end) {
            kind = LoopKind::none;
            start = end = 0;
        }
    };
    check(zone.loop, zone.loop_start, zone.loop_end);
    check(zone.sustain_loop, zone.sustain_start, zone.sustain_end);
    if (job.song.rules.is_foreign() && job.song.rules.one_shot_loops) {
        unroll_one_shot(zone);
    }
    if (!job.target.is_it() && zone.sustain_loop != LoopKind::none) {
        job.losses.add("sustain loop", "(written as the loop)");
        zone.loop = std::exchange(zone.sustain_loop, LoopKind::none);
        zone.loop_start = zone.sustain_start;
        zone.loop_end = zone.sustain_end;
    }
}

void count_what_xm_lacks(const Sampler& sampler, Losses& losses) {
    losses.add("pitch envelope", "", sampler.envelopes[Sampler::pitch].points.empty() ? 0 : 1);
    losses.add("envelope", "that carries on from note to note",
               std::ranges::count_if(sampler.envelopes, &Envelope::carries));
    losses.add("random volume or pan setting", "",
               (sampler.random_volume != 0 ? 1 : 0) + (sampler.random_pan != 0 ? 1 : 0));
}

} // namespace

int it_cutoff(double cutoff, const Rules& rules) noexcept {
    if (rules.filter != Rules::Filter::midrow || cutoff >= open_cutoff) {
        return nearest(cutoff, 0, open_cutoff);
    }
    // IT's starts at 131 Hz, with 24 steps to the octave.
    return nearest(24 * (cutoff / 12.7 + std::log2(20 / 130.8)), 0, open_cutoff);
}

void skip_start(Envelope& envelope, int tick, const Target& target) {
    if (tick == 0 || envelope.points.empty()) {
        return;
    }
    const Envelope old = envelope;
    const auto time_of = [&](int index) { return old.points[index].time; };
    envelope = {.points = {{0, old.value_at(tick)}}};
    const auto append = [&](int first, int last, double shift) {
        for (int index = first; index <= last; ++index) {
            if (time_of(index) + shift > envelope.points.back().time) {
                envelope.points.push_back({time_of(index) + shift, old.points[index].value});
            }
            for (const auto range : {&Envelope::sustain, &Envelope::loop}) {
                if (old.*range && (old.*range)->first == index && time_of(index) + shift >= 0) {
                    envelope.*range = Envelope::Range{last_point(envelope), last_point(envelope)};
                } else if (envelope.*range && (old.*range)->last == index) {
                    (envelope.*range)->last = last_point(envelope);
                }
            }
        }
    };
    if (old.loop && time_of(old.loop->first) < tick) {
        // The rest of this round comes first.
        append(0, old.loop->last, -tick);
        append(old.loop->first, last_point(old),
               envelope.points.back().time + 1 - time_of(old.loop->first));
    } else {
        append(0, last_point(old), -tick);
    }
    thin_out(envelope, target.envelope_points);
}

Sampler fit_sampler(Sampler sampler, Bank::Tempo tempo, const Job& job) {
    const Rules& rules = job.song.rules;
    const double scale = sampler.timing == Sampler::Timing::ticks ? tempo.of_module / tempo.of_song
                                                                  : tempo.of_module / 2500;
    sampler.timing = Sampler::Timing::ticks;
    sampler.fade_out *= scale;
    sampler.vibrato_period *= scale;
    sampler.vibrato_delay *= scale;
    if (rules.is_foreign() && !rules.new_note_actions) {
        sampler.new_note = Sampler::NewNote::cut;
    }
    fit_filter(sampler, job);
    const bool from_fasttracker = rules.style == Tracker::fasttracker;
    for (Envelope& envelope : sampler.envelopes) {
        if (scale != 1 || rules.style != job.target.tracker) {
            count_in_ticks(envelope, scale);
        }
        if (from_fasttracker && job.target.is_it()) {
            leave_fasttracker(envelope);
        }
    }
    fit_fade(sampler, job);
    for (Envelope& envelope : sampler.envelopes) {
        if (!from_fasttracker && !job.target.is_it()) {
            enter_fasttracker(envelope, job.losses);
        }
        job.losses.add("envelope point", "",
                       std::max(last_point(envelope) + 1 - job.target.envelope_points, 0));
        thin_out(envelope, job.target.envelope_points);
    }
    std::erase_if(sampler.zones, [&](const Zone& zone) {
        return zone.sample->frames() == 0 && !rules.is_foreign();
    });
    for (Zone& zone : sampler.zones) {
        fit_loops(zone, job);
    }
    if (!job.target.is_it()) {
        count_what_xm_lacks(sampler, job.losses);
    }
    return sampler;
}

} // namespace midrow::module_export
