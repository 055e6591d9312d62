#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace midrow::wave {

Report each_sample(const Zones& zones,
                   const std::function<std::string(const Sample&, const Zones&)>& edit) {
    Report report;
    std::set<const Zone*> done;
    for (const Zone* zone : zones) {
        if (done.contains(zone)) {
            continue;
        }
        const Shared<Sample> sample = zone->sample;
        Zones sharers;
        std::ranges::copy_if(zones, std::back_inserter(sharers), [&](const Zone* other) {
            return other->sample.get() == sample.get();
        });
        done.insert(sharers.begin(), sharers.end());
        try {
            if (sample->values.empty()) {
                throw std::runtime_error("the sample is missing or could not be read");
            }
            report.push_back(fmt::format("{}: {}", sample->name, edit(*sample, sharers)));
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(
                fmt::format("{}: {}{}", sample->name, error.what(),
                            zones.size() > sharers.size() ? "; no zone was changed" : ""));
        }
        if (sample->stored.encoding == vorbis_encoding && zone->sample.get() != sample.get()) {
            report.back() += "; no longer compressed";
        }
    }
    return report;
}

void replace_sound(const Zones& zones, const Audio& audio) {
    const Shared<Sample> sample = sample_of(zones.front()->sample->name, audio);
    for (Zone* zone : zones) {
        zone->sample = sample;
    }
}

std::vector<Loop> loops_of(const Zone& zone) {
    std::vector<Loop> loops;
    const int frames = zone.sample->frames();
    for (Loop each : {Loop{zone.sustain_loop, zone.sustain_start, zone.sustain_end, true},
                      Loop{zone.loop, zone.loop_start, zone.loop_end}}) {
        each.end = each.end == 0 ? frames : std::min(each.end, frames);
        if (each.kind != LoopKind::none && each.start < each.end) {
            loops.push_back(each);
        }
    }
    return loops;
}

std::optional<Loop> loop_of(const Zone& zone) {
    const std::vector<Loop> loops = loops_of(zone);
    return loops.empty() ? std::nullopt : std::optional(loops.front());
}

double seam_of(const Sample& sample, const Loop& loop) {
    double worst = 0;
    for (int channel = 0; loop.kind == LoopKind::forward && channel < sample.channels; ++channel) {
        const float* values = sample.channel(channel).data();
        // With the step into the loop, which is the tone's own too.
        double largest = 1e-9;
        for (int frame = std::max(loop.start, 1); frame < loop.end; ++frame) {
            largest = std::max<double>(largest, std::abs(values[frame] - values[frame - 1]));
        }
        worst = std::max(worst, std::abs(values[loop.start] - values[loop.end - 1]) / largest);
    }
    return worst;
}

double peak_of(const Sample& sample) {
    float peak = 0;
    for (const float value : sample.values) {
        peak = std::max(peak, std::abs(value));
    }
    return peak;
}

double decibels(double gain) {
    return 20 * std::log10(gain);
}

double ease(double share) {
    return 0.5 - 0.5 * std::cos(std::numbers::pi * share);
}

} // namespace midrow::wave
