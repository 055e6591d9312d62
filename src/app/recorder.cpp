#include "recorder.hpp"

#include "midrow/song/notation.hpp"
#include "midrow/synth/master.hpp"
#include "midrow/synth/voices.hpp"
#include "recording.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

/// In seconds. A note that is held for longer is looped.
constexpr double longest_note = 6;
constexpr double longest_release = 2;
/// A module may let go of a note up to a row late.
constexpr double lateness = 0.25;

/// Keys that share a sample.
using Group = std::span<const VoiceUse::Key>;

bool has_a_sound_for_each_key(const Instrument& instrument) {
    const auto has_keys = [](const PatchModule& module) {
        return module.kind == ModuleKind::patch &&
               (find_setting(module.settings, "low") != nullptr ||
                find_setting(module.settings, "high") != nullptr);
    };
    return is_drum_kit(instrument) ||
           (instrument.voice == Instrument::Voice::patch &&
            std::ranges::any_of(instrument.patch->graphs, [&](const Graph& graph) {
                return std::ranges::any_of(graph.modules, has_keys);
            }));
}

std::vector<Group> groups_of(const VoiceUse& use, int spread) {
    // A chip's filter and LFO move with the sample's pitch, where a font's samples are shared too.
    const int span = has_a_sound_for_each_key(use.instrument)
                         ? 1
                         : spread + (use.instrument.has_own_sound() ? 0 : 2);
    std::vector<Group> groups;
    for (auto first = use.keys.begin(); first != use.keys.end();) {
        const auto end = std::find_if(first, use.keys.end(),
                                      [&](auto& one) { return one.key >= first->key + span; });
        groups.emplace_back(std::exchange(first, end), end);
    }
    return groups;
}

/// The fewest semitones to a sample that keep to the limit.
int spread_for(std::span<const VoiceUse> uses, int most_samples) {
    int spread = 3;
    for (; spread < midi::keys; ++spread) {
        std::ptrdiff_t count = 0;
        for (const VoiceUse& use : uses) {
            count += std::ssize(groups_of(use, spread));
        }
        if (count <= most_samples) {
            break;
        }
    }
    return spread;
}

/// The export adds the tuning and the strip itself. One port is enough, and opens each font once.
Instrument plain(Instrument instrument) {
    instrument.tune = instrument.finetune = instrument.port = 0;
    instrument.channel = is_drum_kit(instrument) ? midi::drum_channel : 0;
    instrument.strip = {};
    return instrument;
}

class Studio {
public:
    Studio(const VoiceUse& use, const FontShelf& shelf, std::vector<std::string>& news)
        : use_(use), kit_(shelf.kit_for(std::make_shared<const Song>(
                         Song{.instruments = {plain(use.instrument)}}))),
          voices_(Recording::rate), buses_(2) {
        kit_.rack = build_rack(*kit_.song, {Recording::rate}, news);
        voices_.use(kit_);
    }

    Sampler make_sampler(int spread) {
        const bool is_kit = has_a_sound_for_each_key(use_.instrument);
        const std::vector<Group> groups = groups_of(use_, spread);
        Sampler sampler{.new_note = Sampler::NewNote::go_on, .note_off = Sampler::NoteOff::ignore};
        const VoiceUse::Key& middle = use_.keys[use_.keys.size() / 2];
        const auto release = is_kit ? std::nullopt : measure_release(middle);
        const double gain = is_kit ? 1 : measure_sends(middle.key);
        if (release) {
            sampler.new_note = Sampler::NewNote::release;
            sampler.note_off = Sampler::NoteOff::release;
            sampler.envelopes[Sampler::volume] = release_envelope(*release);
        }
        for (std::size_t index = 0; index < groups.size(); ++index) {
            const Group group = groups[index];
            Zone zone = record_zone(group, release);
            zone.volume *= gain;
            zone.low_key = is_kit || index > 0 ? group.front().key : 0;
            zone.high_key = is_kit                      ? group.back().key
                            : index + 1 < groups.size() ? groups[index + 1].front().key - 1
                                                        : midi::keys - 1;
            sampler.zones.push_back(std::move(zone));
        }
        if (!is_kit) {
            share_pan(sampler.zones);
        }
        return sampler;
    }

private:
    /// A stereo recording leans a little one way or the other, which is not a place of its own.
    static void share_pan(std::vector<Zone>& zones) {
        constexpr int lean = 35;
        const auto [left, right] = std::ranges::minmax(zones, {}, &Zone::pan);
        for (Zone& zone : zones) {
            zone.pan = right.pan - left.pan <= lean ? (left.pan + right.pan) / 2 : zone.pan;
        }
    }

    /// Voices die away by so many decibels a second.
    static Envelope release_envelope(double seconds) {
        Envelope envelope{.sustain = Envelope::Range{}};
        for (const double share : {0.0, 0.2, 0.45, 0.75, 1.1, 1.5}) {
            envelope.points.push_back({1000 * seconds * share, 100 * std::pow(0.1, share)});
        }
        envelope.points.push_back({2000 * seconds, 0});
        return envelope;
    }

    /// Empty for a sound that takes no notice of its key coming up.
    std::optional<double> measure_release(const VoiceUse::Key& key) {
        const double when = std::clamp(key.usual, 0.05, 1.0);
        const double seconds = when + longest_release;
        const Recording held = record(key.key, seconds, seconds);
        const auto release = release_time(held, record(key.key, when, seconds), when);
        const bool lasts = held.level(seconds - 0.2, seconds) > held.level(0, seconds) / 30;
        return release || !lasts ? release : longest_release;
    }

    /// A font's own chorus and reverb can be most of a sound's level. They would smear a sample and
    /// its loop, so they are left out, and the sample is made louder to keep its place in the mix.
    double measure_sends(int key) {
        const double dry = record(key, 1, 1).level(0, 1);
        return dry > 0 ? std::clamp(record(key, 1, 1, true).level(0, 1) / dry, 1.0, 8.0) : 1;
    }

    Zone record_zone(Group group, std::optional<double> release) {
        const int root = (group.front().key + group.back().key + 1) / 2;
        double needed = 0;
        for (const VoiceUse::Key& key : group) {
            needed = std::max(needed, (key.longest + lateness + 2 * release.value_or(0)) *
                                          std::exp2((key.key - root) / 12.0));
        }
        const double seconds = release ? std::min(needed, longest_note) : longest_note;
        const double held = has_a_sound_for_each_key(use_.instrument)
                                ? std::max(group.front().usual, 0.01)
                                : seconds;
        Zone zone = zone_of(record(root, held, seconds), release && needed > 2);
        Sample sample = *zone.sample;
        sample.name = note_name(root);
        zone.sample = std::move(sample);
        zone.root = root;
        // A tracker's volume is amplitude, and General MIDI's is its square root.
        zone.volume /= std::pow(use_.velocity / 127.0, use_.instrument.has_own_sound() ? 1 : 2);
        return zone;
    }

    Recording record(int key, double held, double seconds, bool with_sends = false) {
        using Kind = SoundEvent::Kind;
        const FlushTinyNumbers flush;
        Master master(Recording::rate, 2);
        std::array<std::vector<float>, 2> sides;
        const auto run_until = [&](double time) {
            const auto end = static_cast<std::size_t>(time * Recording::rate);
            while (sides[0].size() < end) {
                const auto frames =
                    static_cast<int>(std::min<std::size_t>(end - sides[0].size(), max_block));
                buses_.begin(frames);
                voices_.render(buses_, 0, frames);
                if (with_sends) {
                    master.run(buses_, {}, voices_.bpm());
                }
                for (int side = 0; side < 2; ++side) {
                    sides[side].insert(sides[side].end(), buses_.channel(side),
                                       buses_.channel(side) + frames);
                }
            }
        };
        voices_.play({.kind = Kind::note_on,
                      .voice = 0,
                      .instrument = 1,
                      .key = key,
                      .value = use_.velocity / 127.0});
        run_until(std::min(held, seconds));
        voices_.play({.kind = Kind::note_off, .voice = 0});
        run_until(seconds);
        Recording recording = Recording::of_sides(sides[0], sides[1]);
        voices_.play({Kind::panic});
        run_until(seconds + 0.1);
        // No message empties a plugin, and its echoes would be in the next recording.
        std::vector<std::string> told;
        const RackPtr spent =
            std::exchange(kit_.rack, build_rack(*kit_.song, {Recording::rate}, told));
        voices_.use(kit_);
        return recording;
    }

    const VoiceUse& use_;
    Kit kit_;
    Voices voices_;
    Buses buses_;
};

} // namespace

std::vector<Sampler> record_samplers(std::span<const VoiceUse> uses, int most_samples,
                                     const FontSearch& fonts, std::vector<std::string>& news) {
    Song all{.instruments = {}};
    for (const VoiceUse& use : uses) {
        all.instruments.push_back(plain(use.instrument));
    }
    FontShelf shelf(Recording::rate, true);
    std::ranges::move(shelf.stock(FontShelf::needs(all, StandIns().set()), fonts),
                      std::back_inserter(news));
    const int spread = spread_for(uses, most_samples);
    std::vector<Sampler> samplers;
    samplers.reserve(uses.size());
    for (const VoiceUse& use : uses) {
        samplers.push_back(std::make_unique<Studio>(use, shelf, news)->make_sampler(spread));
    }
    return samplers;
}

} // namespace midrow
