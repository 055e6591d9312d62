#include "midrow/song/base64.hpp"
#include "midrow/song/limits.hpp"
#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

/// The operations that leave a sound's spectrum alone: clip, normalize and compress.
namespace midrow::wave {
namespace {

/// Over every channel that is stored, of which more than two are played mixed.
double peak_of(const Audio& audio) {
    double peak = 0;
    for (const std::vector<double>& channel : audio.channels) {
        for (const double value : channel) {
            peak = std::max(peak, std::abs(value));
        }
    }
    return peak;
}

Stretch louder_than(const Audio& audio, double level) {
    Stretch sound{audio.frames(), 0};
    const auto is_loud = [level](double value) { return std::abs(value) >= level; };
    for (const std::vector<double>& channel : audio.channels) {
        sound.start =
            std::min<int>(sound.start, std::ranges::find_if(channel, is_loud) - channel.begin());
        sound.end = std::max<int>(
            sound.end, channel.rend() - std::find_if(channel.rbegin(), channel.rend(), is_loud));
    }
    return sound;
}

/// The fades lie in margins outside the sound, so an attack keeps its edge.
void fade_margins(Audio& audio, Stretch sound, Stretch kept) {
    for (std::vector<double>& channel : audio.channels) {
        for (int frame = kept.start; kept.start > 0 && frame < sound.start; ++frame) {
            channel[frame] *= ease(1.0 * (frame - kept.start) / (sound.start - kept.start));
        }
        for (int frame = sound.end; kept.end < audio.frames() && frame < kept.end; ++frame) {
            channel[frame] *= ease(1.0 * (kept.end - 1 - frame) / (kept.end - sound.end));
        }
    }
}

} // namespace

Report clip(const Zones& zones, double threshold) {
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) -> std::string {
        Audio audio = audio_of(sample);
        const double peak = peak_of(audio);
        if (peak == 0) {
            return "all silence; left as it is";
        }
        Stretch sound = louder_than(audio, peak * std::pow(10, threshold / 20));
        for (const Zone* zone : sharers) {
            for (const Loop& each : loops_of(*zone)) {
                sound = {std::min(sound.start, each.start), std::max(sound.end, each.end)};
            }
        }
        const int frames = audio.frames();
        const Stretch kept{std::max(sound.start - audio.rate / 2000, 0),
                           std::min(sound.end + audio.rate / 200, frames)};
        if (kept.length() == frames) {
            return "no silence to clip";
        }
        fade_margins(audio, sound, kept);
        audio.crop(kept.start, kept.end);
        replace_sound(sharers, audio);
        for (Zone* zone : sharers) {
            for (int* point :
                 {&zone->loop_start, &zone->loop_end, &zone->sustain_start, &zone->sustain_end}) {
                *point = std::clamp(*point - kept.start, 0, kept.length());
            }
        }
        return fmt::format("clipped {:.3f} s from the start and {:.3f} s from the end",
                           1.0 * kept.start / audio.rate, 1.0 * (frames - kept.end) / audio.rate);
    });
}

Report normalize(const Zones& zones, double peak, bool together) {
    double loudest = 0;
    if (together) {
        each_sample(zones, [&](const Sample& sample, const Zones& /*sharers*/) {
            loudest = std::max(loudest, peak_of(audio_of(sample)));
            return "";
        });
    }
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) -> std::string {
        Audio audio = audio_of(sample);
        const double own = peak_of(audio);
        if (own < 1e-30) {
            return "all silence; left as it is";
        }
        const double gain = std::pow(10, peak / 20) / std::max(own, loudest);
        if (std::abs(decibels(gain)) < 0.001) {
            return "already at that level";
        }
        for (std::vector<double>& channel : audio.channels) {
            for (double& value : channel) {
                value *= gain;
            }
        }
        audio.bits = std::max(audio.bits, 24);
        replace_sound(sharers, audio);
        return fmt::format("{:+.1f} dB, to a peak of {:.1f} dB", decibels(gain),
                           std::round(decibels(own * gain) * 10) / 10 + 0.0);
    });
}

Report compress(const Zones& zones, double quality) {
    return each_sample(zones, [&](const Sample& sample, const Zones& sharers) -> std::string {
        if (sample.stored.encoding == vorbis_encoding) {
            return "already compressed";
        }
        Audio audio = audio_of(sample);
        // The encoder is tuned for these rates only. The song file has the true one.
        audio.rate = std::clamp(audio.rate, 8000, 192'000);
        std::vector<Zone> players;
        std::ranges::transform(sharers, std::back_inserter(players),
                               [](const Zone* zone) { return *zone; });
        Sample small{.name = sample.name,
                     .rate = sample.rate,
                     .stored = {std::string(vorbis_encoding), 1,
                                to_base64(encode(audio, AudioFormat::ogg, players, quality))}};
        const std::size_t before = sample.stored.base64.empty() ? pack_sample(sample).base64.size()
                                                                : sample.stored.base64.size();
        const std::size_t after = small.stored.base64.size();
        if (after >= before) {
            return "Vorbis would be no smaller; left as it is";
        }
        unpack_sample(small, max_sample_values);
        if (small.frames() != sample.frames()) {
            throw std::runtime_error("the Vorbis library changed its length");
        }
        const Shared<Sample> shared = std::move(small);
        for (Zone* zone : sharers) {
            zone->sample = shared;
        }
        return fmt::format("compressed from {:.1f} to {:.1f} kB",
                           static_cast<double>(before) / 1000, static_cast<double>(after) / 1000);
    });
}

} // namespace midrow::wave
