#include "midrow/song/limits.hpp"
#include "parts.hpp"

#include <fmt/core.h>

#ifdef MIDROW_HAS_SOXR
#include <soxr.h>
#endif

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

/// Filters and resampling. Both smear each frame over its neighbours, and in a loop the neighbour
/// of the last frame is the first. So a loop is worked on as it is heard, going round.
namespace midrow::wave {
namespace {

using Values = std::vector<double>;

struct Process {
    std::function<Values(Values)> run;
    double ratio = 1; ///< Frames out for each frame in.
    int reach = 0;    ///< How many frames it takes to settle.

    [[nodiscard]] int frames_for(int frames) const {
        return static_cast<int>(std::lround(frames * ratio));
    }
    [[nodiscard]] Stretch follow(Stretch loop, int frames) const {
        const int length = std::clamp(frames_for(loop.length()), 1, frames);
        const int start = std::min(frames_for(loop.start), frames - length);
        return {start, start + length};
    }
};

std::optional<Stretch> forward_loop(const Zones& zones) {
    for (const Zone* zone : zones) {
        for (const Loop& each : loops_of(*zone)) {
            if (each.kind == LoopKind::forward) {
                return Stretch{each.start, each.end};
            }
        }
    }
    return std::nullopt;
}

/// Puts the settled sound of the loop in its place, and leads what is on either side up to it.
void mend_loop(const Values& in, Values& out, Stretch loop, const Process& process, int margin) {
    const std::int64_t length = loop.length();
    const std::int64_t rounds = process.reach / length + 1;
    Values repeated((rounds + 1) * length + process.reach);
    for (std::int64_t frame = 0; frame < std::ssize(repeated); ++frame) {
        repeated[frame] = in[loop.start + (frame + length - loop.start % length) % length];
    }
    const Values settled = process.run(std::move(repeated));
    const int frames = static_cast<int>(out.size());
    const Stretch place = process.follow(loop, frames);
    const auto at = [&](int frame) {
        return settled[rounds * place.length() + frame % place.length()];
    };
    const double gap_before = at(place.start) - out[place.start];
    const double gap_after = at(place.end - 1) - out[place.end - 1];
    for (int frame = place.start; frame < place.end; ++frame) {
        out[frame] = at(frame);
    }
    const int before = std::min(margin, place.start);
    for (int distance = 1; distance <= before; ++distance) {
        out[place.start - distance] += gap_before * ease(1 - 1.0 * distance / before);
    }
    const int after = std::min(margin, frames - place.end);
    for (int distance = 1; distance <= after; ++distance) {
        out[place.end - 1 + distance] += gap_after * ease(1 - 1.0 * distance / after);
    }
}

void run_process(Audio& audio, const Process& process, std::optional<Stretch> loop) {
    for (Values& channel : audio.channels) {
        Values out = process.run(channel);
        if (loop) {
            mend_loop(channel, out, *loop, process, audio.rate / 100);
        }
        channel = std::move(out);
    }
    audio.bits = std::max(audio.bits, 24);
}

/// In state-variable sections, which stay exact at a cutoff far below the rate. It is causal, so
/// nothing rings before an attack.
Values butterworth(Values values, bool is_high, double share_of_rate, int order) {
    const double gain = std::tan(std::numbers::pi * share_of_rate);
    // An offset was there before the recording began, and must not thump as if it came with it.
    const double offset =
        std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    for (double& value : values) {
        value -= is_high ? offset : 0;
    }
    for (int section = 0; section < order / 2; ++section) {
        const double damping = 2 * std::sin(std::numbers::pi * (2 * section + 1) / (2 * order));
        double first = 0;
        double second = 0;
        for (double& value : values) {
            const double high =
                (value - (damping + gain) * first - second) / (1 + gain * (gain + damping));
            const double band = gain * high + first;
            const double low = gain * band + second;
            first = gain * high + band;
            second = gain * band + low;
            value = is_high ? high : low;
        }
    }
    if (double state = 0; order % 2 == 1) {
        for (double& value : values) {
            const double change = (value - state) * gain / (1 + gain);
            const double low = state + change;
            state = low + change;
            value = is_high ? value - low : low;
        }
    }
    return values;
}

#ifdef MIDROW_HAS_SOXR
Values resampled(const Values& in, double ratio) {
    Values out(std::max(std::lround(static_cast<double>(in.size()) * ratio), 1L));
    const soxr_io_spec_t types = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, SOXR_HI_PREC_CLOCK);
    if (const soxr_error_t error =
            soxr_oneshot(1, ratio, 1, in.data(), in.size(), nullptr, out.data(), out.size(),
                         nullptr, &types, &quality, nullptr)) {
        throw std::runtime_error(error);
    }
    return out;
}
#else
Values resampled(const Values& /*in*/, double /*ratio*/) {
    throw std::runtime_error("this Midrow was built without resampling (libsoxr-dev)");
}
#endif

std::string remark_on_peak(const Zones& zones) {
    const double peak = peak_of(*zones.front()->sample);
    return peak > 1.001 ? fmt::format("; it peaks at {:+.2f} dB, unclipped", decibels(peak)) : "";
}

} // namespace

Report filter(const Zones& zones, FilterKind kind, std::optional<double> cutoff, int order) {
    const bool is_high = kind == FilterKind::highpass;
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) {
        const double hertz = cutoff.value_or(
            std::min((is_high ? highpass_setting : lowpass_setting).usual, 0.4 * sample.rate));
        if (2 * hertz >= sample.rate) {
            throw std::runtime_error(
                fmt::format("the cutoff must be under {} Hz, half of its rate", sample.rate / 2.0));
        }
        const double share = hertz / sample.rate;
        // The slowest pole takes this long to fall by 120 dB.
        const double reach = std::min(1.5 * order / std::min(share, 0.5 - share), 1e7);
        Audio audio = audio_of(sample);
        run_process(
            audio,
            {[&](Values values) { return butterworth(std::move(values), is_high, share, order); },
             1, static_cast<int>(reach)},
            forward_loop(sharers));
        replace_sound(sharers, audio);
        return fmt::format("{} at {} Hz, {} dB an octave{}", filter_names[static_cast<int>(kind)],
                           hertz, 6 * order, remark_on_peak(sharers));
    });
}

Report resample(const Zones& zones, int rate) {
#ifndef MIDROW_HAS_SOXR
    // This refuses, before a missing libsndfile can be blamed.
    std::ignore = resampled({}, 1);
#endif
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) {
        if (sample.rate == rate) {
            return fmt::format("already at {} Hz", rate);
        }
        // A loop must stay a whole number of frames. The ratio gives way, and the tuning makes up.
        const double wanted = 1.0 * rate / sample.rate;
        const auto held = forward_loop(sharers);
        const double ratio =
            held ? std::max(std::round(held->length() * wanted), 1.0) / held->length() : wanted;
        Audio audio = audio_of(sample);
        const int reach = static_cast<int>(500 / std::min(ratio, 1.0));
        if (static_cast<double>(audio.channels.size()) * (audio.frames() + reach) * ratio >
            max_sample_values) {
            throw std::runtime_error(
                "it would be too long; LIMITS in midrow(5) says how much a song holds");
        }
        const Process process{[ratio](const Values& values) { return resampled(values, ratio); },
                              ratio, reach};
        audio.rate = rate;
        run_process(audio, process, held);
        const double cents = std::round(1200 * std::log2(ratio / wanted) * 100) / 100;
        for (Zone* zone : sharers) {
            for (const auto& [start, end] : {std::pair(&zone->loop_start, &zone->loop_end),
                                             std::pair(&zone->sustain_start, &zone->sustain_end)}) {
                const int last = *end == 0 ? sample.frames() : std::min(*end, sample.frames());
                const Stretch moved = *start < last ? process.follow({*start, last}, audio.frames())
                                                    : Stretch{audio.frames(), audio.frames()};
                *start = moved.start;
                *end = moved.end;
            }
            zone->tune =
                std::clamp(std::round((zone->tune + cents) * 1e6) / 1e6, -12'700.0, 12'700.0) + 0.0;
        }
        replace_sound(sharers, audio);
        return fmt::format("resampled from {} to {} Hz{}", sample.rate, rate,
                           remark_on_peak(sharers));
    });
}

} // namespace midrow::wave
