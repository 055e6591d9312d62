#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

/// Finding a loop. Its length comes from the two windows of sound that are most alike, which takes
/// in the phases of vibrato and beats as well as the wave's. The splice is then put where the two
/// differ least. If they still differ, the loop's end is faded into what comes before its start.
namespace midrow::wave {
namespace {

/// A difference of about 1%, which a splice at the best frame hides.
constexpr double inaudible_mismatch = 1e-4;

struct Match {
    Stretch loop;
    int window = 0; ///< The frames that were compared, half on each side of each end.
    double mismatch = 1;
};

int frames_in(const Sample& sample, double seconds) {
    return static_cast<int>(std::min<double>(seconds * sample.rate, sample.frames()));
}

Stretch where_to_look(const Sample& sample, const LoopRequest& request) {
    const Stretch steady = steady_part(sample);
    if (steady.length() == 0) {
        throw std::runtime_error("there is no sound to loop");
    }
    const int least = frames_in(sample, request.least_length.value_or(0));
    Stretch part{0, request.to ? frames_in(sample, *request.to) : steady.end};
    // The tone goes on changing for a while after the level is up.
    const int spare = std::max(part.end - steady.start - least * 5 / 4, 0);
    part.start = request.from ? frames_in(sample, *request.from)
                              : steady.start + std::min(steady.length() / 4, spare / 2);
    if (!request.to && part.length() < least * 5 / 4 + sample.rate / 100) {
        part.end = sample.frames();
    }
    part.start = std::max(part.start, part.end - std::max(8 * sample.rate, 2 * least));
    if (part.length() < least + 32) {
        throw std::runtime_error(fmt::format("{:.3f} s of sound is too short for such a loop",
                                             std::max(1.0 * part.length() / sample.rate, 0.0)));
    }
    return part;
}

Match best_match(const Sample& sample, Stretch part, int least) {
    constexpr int ends = 8;
    const int window = std::max(std::min(sample.rate / 10, (part.length() - least) / 3), 8);
    const int last = part.length() - window;
    const Likeness likeness(sample, part);
    Match best;
    double lowest_cost = std::numeric_limits<double>::infinity();
    for (int index = 0; index < ends; ++index) {
        const int end = last - (last - least) / 2 / ends * index;
        const std::vector<double> alike = likeness.to_window(end, window);
        for (int start = 0; start <= end - least; ++start) {
            // Of two that match about as well, the longer sounds less like a machine.
            const double mismatch = 1 - alike[start];
            if (const double cost = (mismatch + inaudible_mismatch / 20) / std::sqrt(end - start);
                cost < lowest_cost) {
                lowest_cost = cost;
                const int middle = part.start + window / 2;
                best = {{middle + start, middle + end}, window, mismatch};
            }
        }
    }
    return best;
}

/// Slides the loop along to where its jump changes the wave least, and steps least.
Stretch best_splice(const Sample& sample, const Match& match) {
    Stretch best = match.loop;
    double lowest_cost = std::numeric_limits<double>::infinity();
    for (int shift = -match.window / 4; shift <= match.window / 4; ++shift) {
        const Stretch loop{match.loop.start + shift, match.loop.end + shift};
        double cost = 0;
        for (int channel = 0; channel < sample.channels; ++channel) {
            const float* start = &sample.channel(channel)[loop.start];
            const float* end = start + loop.length();
            for (int near = -2; near < 2; ++near) {
                cost += std::pow(start[near] - end[near], 2);
            }
            cost += 0.1 * std::pow(start[0] - end[-1], 2);
        }
        if (cost < lowest_cost) {
            lowest_cost = cost;
            best = loop;
        }
    }
    return best;
}

double largest_step(const std::vector<double>& values, Stretch part) {
    double largest = 0;
    for (int frame = std::max(part.start, 1); frame < part.end; ++frame) {
        largest = std::max(largest, std::abs(values[frame] - values[frame - 1]));
    }
    return largest;
}

/// Of the frames before the loop's start and those before its end.
struct Comparison {
    double gain = 1; ///< That would make the end as loud as the start.
    double correlation = 1;
};

Comparison compare_ends(const std::vector<double>& values, Stretch loop, int frames) {
    double early = 1e-30;
    double late = 1e-30;
    double both = 0;
    for (int back = 1; back <= frames; ++back) {
        const double weight = ease(2.0 * back / (frames + 1));
        early += weight * values[loop.start - back] * values[loop.start - back];
        late += weight * values[loop.end - back] * values[loop.end - back];
        both += weight * values[loop.start - back] * values[loop.end - back];
    }
    return {std::clamp(std::sqrt(early / late), 0.125, 8.0),
            std::clamp(both / std::sqrt(early * late), 0.0, 1.0)};
}

/// A note that dies away is held level through the loop, or it would throb once a round. The fade
/// makes up the power that unlike sounds lose when mixed. `care`, up to 1, scales both.
std::vector<double> crossfaded(std::vector<double> values, Stretch loop, int fade, Comparison ends,
                               double care) {
    const int frames = static_cast<int>(values.size());
    const double gain = std::pow(ends.gain, care);
    for (int frame = loop.start; frame < loop.end; ++frame) {
        values[frame] *= std::pow(gain, 1.0 * (frame - loop.start) / loop.length());
    }
    // What follows the loop sets out as its start does, and fades back to what was recorded.
    const int after = std::min(fade, frames - loop.end);
    for (int step = 0; step < after; ++step) {
        double& value = values[loop.end + step];
        value = std::lerp(values[loop.start + step], value, ease(1.0 * step / after));
    }
    const double correlation = 1 - (1 - ends.correlation) * care;
    for (int back = 0; back < fade; ++back) {
        const double share = ease(1 - 1.0 * back / fade);
        const double early =
            values[loop.start - 1 - back] * std::pow(gain, -1.0 * back / loop.length());
        double& value = values[loop.end - 1 - back];
        value = std::lerp(value, early, share) /
                std::sqrt(1 - 2 * share * (1 - share) * (1 - correlation));
    }
    return values;
}

/// A fade's own slope adds a few parts in ten thousand to the steps under it.
void limit_steps(std::vector<double>& values, Stretch part, double largest) {
    for (int frame = part.start; frame < part.end; ++frame) {
        values[frame] =
            std::clamp(values[frame], values[frame - 1] - largest, values[frame - 1] + largest);
    }
}

void crossfade(Audio& audio, const Match& match, int fade) {
    const Stretch loop = match.loop;
    for (std::vector<double>& channel : audio.channels) {
        const Comparison ends = compare_ends(channel, loop, std::max(fade, match.window / 4));
        const int end = std::min(loop.end + fade, audio.frames());
        const double own_step = largest_step(channel, {loop.start - fade, end});
        // Lifting a noisy tone could make a step that is larger than any of its own.
        for (const double care : {1.0, 0.75, 0.5, 0.25, 0.0}) {
            std::vector<double> faded = crossfaded(channel, loop, fade, ends, care);
            if (care == 0 || largest_step(faded, loop) <= own_step * 1.001) {
                channel = std::move(faded);
                // Less what rounding to 24 bits may add.
                limit_steps(channel, {loop.start, end}, std::max(own_step - 0x1p-23, 0.0));
                break;
            }
        }
    }
    audio.bits = std::max(audio.bits, 24);
}

int fade_frames(const Sample& sample, const Match& match, std::optional<double> milliseconds) {
    const bool is_seamless =
        match.mismatch < inaudible_mismatch &&
        seam_of(sample, {LoopKind::forward, match.loop.start, match.loop.end}) <= 1;
    if (milliseconds) {
        return std::min(
            {frames_in(sample, *milliseconds / 1000), match.loop.start, match.loop.length()});
    }
    // Noise and choirs need time. Half of what is before the loop leaves the attack out.
    const int usual = match.mismatch < 0.05 ? match.window / 2 : 2 * match.window;
    const int after_attack =
        std::max((match.loop.start - steady_part(sample).start) / 2, match.window / 4);
    return is_seamless ? 0 : std::min({usual, after_attack, match.loop.length() / 2});
}

/// One cycle of a wave is like no part of itself, and is its own loop.
bool is_one_cycle(const Sample& sample, const Match& match) {
    return sample.frames() <= 4096 && match.mismatch > 0.01 &&
           seam_of(sample, {LoopKind::forward, 0, sample.frames()}) <= 1.001;
}

} // namespace

Report loop(const Zones& zones, const LoopRequest& request) {
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) {
        const Stretch part = where_to_look(sample, request);
        const int least = request.least_length
                              ? std::max(frames_in(sample, *request.least_length), 8)
                              : std::min(sample.rate / 2, part.length() / 3) + 1;
        Match match = best_match(sample, part, least);
        const bool is_whole = !request.from && !request.to && is_one_cycle(sample, match);
        match.loop = is_whole ? Stretch{0, sample.frames()} : best_splice(sample, match);
        const int fade = is_whole ? 0 : fade_frames(sample, match, request.crossfade);
        if (fade > 0) {
            Audio audio = audio_of(sample);
            crossfade(audio, match, fade);
            replace_sound(sharers, audio);
        }
        for (Zone* zone : sharers) {
            zone->loop = zone->sustain_loop = LoopKind::none;
            (request.sustain ? zone->sustain_loop : zone->loop) = LoopKind::forward;
            (request.sustain ? zone->sustain_start : zone->loop_start) = match.loop.start;
            (request.sustain ? zone->sustain_end : zone->loop_end) = match.loop.end;
        }
        return fmt::format(
            "loop of {:.3f} s from frame {} to {}{}", 1.0 * match.loop.length() / sample.rate,
            match.loop.start, match.loop.end,
            fade > 0 ? fmt::format(", crossfaded over {:.0f} ms", 1000.0 * fade / sample.rate)
                     : "");
    });
}

} // namespace midrow::wave
