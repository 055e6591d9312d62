#include "midrow/song/text.hpp"
#include "sfz.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow::sfz {
namespace {

/// As the sampler's filter counts them.
constexpr double steps_per_octave = 12.7;
constexpr double lowest_hertz = 20;
constexpr double decibels_per_step = 4.5 * 6.0206 / 127;
constexpr std::array<std::string_view, 3> filter_types{"lpf", "hpf", "bpf"};
/// SFZ's limit for any time, in milliseconds.
constexpr double longest = 100'000;

double rounded(double value) {
    return std::round(value * 1000) / 1000;
}

/// In milliseconds and percent.
struct Stages {
    double delay = 0;
    double start = 0;
    double attack = 0;
    double hold = 0;
    double decay = 0;
    double sustain = 100;
};

/// It ends at the sustain level. The release is the sampler's fade-out, which unlike a part of the
/// envelope begins as soon as the key is up.
Envelope envelope_of(const Stages& stages) {
    Envelope envelope;
    const auto add = [&](double time, double value) {
        const Envelope::Point point{rounded(time), rounded(value)};
        if (envelope.points.empty() || envelope.points.back() != point) {
            envelope.points.push_back(point);
        }
    };
    if (stages.delay > 0) {
        add(0, 0);
        add(stages.delay, 0);
    }
    add(stages.delay, stages.attack > 0 ? stages.start : 100);
    add(stages.delay + stages.attack, 100);
    if (stages.sustain < 100) {
        const double top = stages.delay + stages.attack + stages.hold;
        add(top, 100);
        // Players decay by ratio, here by 60 dB.
        for (const double share : {0.0625, 0.125, 0.25, 0.375, 0.5, 0.75}) {
            add(top + stages.decay * share,
                stages.sustain + (100 - stages.sustain) * std::pow(1e-3, share));
        }
        add(top + stages.decay, stages.sustain);
    }
    return envelope.points.size() == 1 ? Envelope() : envelope;
}

/// The nearest to the points that a held note goes through.
Stages stages_of(std::span<const Envelope::Point> points) {
    const auto top = std::ranges::max_element(points, {}, &Envelope::Point::value);
    if (top->value == 0) {
        return {.sustain = 0};
    }
    auto rise = points.begin();
    while (rise + 1 < top && rise->value == 0 &&
           (rise[1].value == 0 || rise[1].time == rise->time)) {
        ++rise;
    }
    auto fall = top;
    while (fall + 1 != points.end() && fall[1].value == top->value) {
        ++fall;
    }
    return {rise->time,
            rise == top ? 0 : rise->value * 100 / top->value,
            top->time - rise->time,
            fall->time - top->time,
            points.back().time - fall->time,
            points.back().value * 100 / top->value};
}

std::string opcode(std::string_view name, double value, double usual = 0) {
    return value == usual ? "" : fmt::format("{}={}\n", name, std::round(value * 1e6) / 1e6);
}

std::string write_envelope(const Sampler& sampler, double milliseconds, Losses& losses) {
    const Envelope& envelope = sampler.envelopes[Sampler::volume];
    const auto& points = envelope.points;
    double release = sampler.fade_out * milliseconds;
    Stages stages;
    if (!points.empty()) {
        const auto held =
            std::span(points).first(envelope.sustain ? envelope.sustain->last + 1 : points.size());
        stages = stages_of(held);
        if (envelope_of(stages) != envelope) {
            losses.add("volume envelope", "brought to the nearest attack, decay and release");
        }
        if (const double tail = (points.back().time - held.back().time) * milliseconds;
            tail > 0 && points.back().value == 0) {
            release = release > 0 ? std::min(release, tail) : tail;
        }
    }
    // With nothing to end it, a released note plays to the end of its sample.
    const auto plays_out = [&](const Zone& zone) {
        return zone.loop == LoopKind::none &&
               (!points.empty() || zone.sustain_loop != LoopKind::none);
    };
    release = release == 0 && std::ranges::any_of(sampler.zones, plays_out) ? longest : release;
    const double seconds = milliseconds / 1000;
    return opcode("ampeg_delay", stages.delay * seconds) + opcode("ampeg_start", stages.start) +
           opcode("ampeg_attack", stages.attack * seconds) +
           opcode("ampeg_hold", stages.hold * seconds) +
           opcode("ampeg_decay", stages.decay * seconds) +
           opcode("ampeg_sustain", stages.sustain, 100) +
           opcode("ampeg_release", std::min(release, longest) / 1000);
}

void read_filter(Region& region, Sampler& sampler, Losses& losses) {
    const auto hertz = region.number("cutoff", lowest_hertz, 1e6);
    const double resonance = region.number("resonance", 0, 127 * decibels_per_step).value_or(0);
    const std::string type = lower_case(region.text("fil_type").value_or("lpf")).substr(0, 3);
    if (const auto* kind = std::ranges::find(filter_types, type);
        hertz && kind != filter_types.end()) {
        sampler.filter = static_cast<FilterKind>(kind - filter_types.begin());
        sampler.cutoff = std::min<int>(
            std::lround(steps_per_octave * std::log2(*hertz / lowest_hertz)), open_cutoff);
        sampler.resonance = static_cast<int>(std::lround(resonance / decibels_per_step));
    } else if (hertz) {
        losses.add("filter", "of another type");
    }
}

} // namespace

Sampler read_playback(Region& region, bool is_one_shot, bool has_sustain_loop, Losses& losses) {
    const auto time = [&](std::string_view name) {
        return rounded(region.number(name, 0, longest / 1000).value_or(0) * 1000);
    };
    Sampler sampler;
    Envelope& volume = sampler.envelopes[Sampler::volume];
    volume = envelope_of({time("ampeg_delay"), region.number("ampeg_start", 0, 100).value_or(0),
                          time("ampeg_attack"), time("ampeg_hold"), time("ampeg_decay"),
                          region.number("ampeg_sustain", 0, 100).value_or(100)});
    sampler.fade_out = time("ampeg_release");
    // Without a fade-out, these would play on after the key is up.
    if (sampler.fade_out == 0 && (has_sustain_loop || !volume.points.empty())) {
        sampler.fade_out = 5;
    }
    sampler.note_off = is_one_shot ? Sampler::NoteOff::ignore : Sampler::NoteOff::release;
    sampler.new_note =
        is_one_shot || sampler.fade_out > 0 ? Sampler::NewNote::release : Sampler::NewNote::cut;
    read_filter(region, sampler, losses);
    const double depth = std::abs(region.number("pitchlfo_depth", -1200, 1200).value_or(0));
    const double hertz = region.number("pitchlfo_freq", 0, 1000).value_or(0);
    const double delay = time("pitchlfo_delay") + time("pitchlfo_fade");
    if (depth > 0 && hertz > 0.01) {
        sampler.vibrato_depth = depth;
        sampler.vibrato_period = rounded(1000 / hertz);
        sampler.vibrato_delay = delay;
    }
    return sampler;
}

std::string write_playback(const Sampler& sampler, Losses& losses) {
    // A tick at the usual tempo.
    const double milliseconds = sampler.timing == Sampler::Timing::ticks ? 20 : 1;
    std::string text = write_envelope(sampler, milliseconds, losses);
    if (sampler.filter != FilterKind::lowpass || sampler.cutoff < open_cutoff ||
        sampler.resonance > 0) {
        text += fmt::format("fil_type={}_2p\ncutoff={:.1f}\n",
                            filter_types[static_cast<int>(sampler.filter)],
                            lowest_hertz * std::exp2(sampler.cutoff / steps_per_octave));
        text += opcode("resonance", rounded(sampler.resonance * decibels_per_step));
    }
    if (sampler.vibrato_depth > 0) {
        text += opcode("pitchlfo_depth", sampler.vibrato_depth) +
                opcode("pitchlfo_freq", 1000 / (sampler.vibrato_period * milliseconds)) +
                opcode("pitchlfo_fade", sampler.vibrato_delay * milliseconds / 1000);
        losses.add("vibrato wave", "written as a sine",
                   sampler.vibrato_wave == LfoWave::sine ? 0 : 1);
    }
    for (const int target : {Sampler::pan, Sampler::pitch, Sampler::filter_cutoff}) {
        losses.add(fmt::format("{} envelope", envelope_table[target].name), "",
                   sampler.envelopes[target].points.empty() ? 0 : 1);
    }
    return text;
}

} // namespace midrow::sfz
