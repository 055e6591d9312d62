#include "midrow/song/limits.hpp"
#include "midrow/song/notation.hpp"
#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow::wave {
namespace {

bool share_velocities(const Zone& one, const Zone& other) {
    return one.low_velocity <= other.high_velocity && other.low_velocity <= one.high_velocity;
}

/// A drum's root may lie far from its key.
int home_key(const Zone& zone) {
    return std::min(std::max(zone.root, zone.low_key), zone.high_key);
}

int free_key(const Sampler& sampler) {
    int key = 60;
    while (key < 127 && std::ranges::count(sampler.zones, key, home_key) > 0) {
        ++key;
    }
    return key;
}

/// Sets the root, and says where it came from.
std::string find_root(const Sampler& sampler, LoadedZone& loaded, std::optional<int> given) {
    Zone& zone = loaded.zone;
    if (loaded.has_root && !given) {
        return "from its metadata";
    }
    const auto pitch = pitch_of(*zone.sample);
    const auto doubt = [&] {
        return pitch && std::abs(*pitch - zone.root) > 1
                   ? fmt::format(", though it sounds like {} ({})",
                                 note_name(static_cast<int>(std::lround(*pitch))),
                                 std::lround(*pitch))
                   : "";
    };
    if (given) {
        // The file's tuning counts from its own note.
        const double own = zone.tune + 100 * (*given - zone.root);
        zone.tune = zone.tune != 0 && std::abs(own) < 100 ? own : 0;
        zone.root = *given;
        return "as given" + doubt();
    }
    if (const auto note = note_in_name(zone.sample->name, pitch)) {
        zone.root = *note;
        return "from its name" + doubt();
    }
    if (!pitch) {
        zone.root = free_key(sampler);
        return "which was free, as it has no clear pitch";
    }
    zone.root = static_cast<int>(std::lround(*pitch));
    zone.tune = std::round((zone.root - *pitch) * 100) + 0.0;
    return zone.tune == 0 ? "from its pitch"
                          : fmt::format("from its pitch, tuned by {:+} cents", zone.tune);
}

/// The others only ever lose keys, so ranges that were set by hand keep their gaps.
void take_keys(std::vector<Zone>& others, Zone& zone) {
    for (Zone& other : others) {
        const int home = home_key(other);
        const int middle = (home + zone.root) / 2;
        if (home < zone.root && share_velocities(zone, other)) {
            zone.low_key = std::max(zone.low_key, middle + 1);
            other.high_key = std::min(other.high_key, middle);
        } else if (home > zone.root && share_velocities(zone, other)) {
            zone.high_key = std::min(zone.high_key, middle);
            other.low_key = std::max(other.low_key, middle + 1);
        }
    }
}

} // namespace

Report add(Sampler& sampler, const std::filesystem::path& path, const Placement& placement) {
    if (sampler.zones.size() >= max_zones) {
        throw std::runtime_error(fmt::format("an instrument holds at most {} zones", max_zones));
    }
    LoadedZone loaded = load_with_root(path);
    const std::string source = find_root(sampler, loaded, placement.root);
    Zone& zone = loaded.zone;
    zone.low_key = placement.low_key.value_or(0);
    zone.high_key = placement.high_key.value_or(127);
    zone.low_velocity = placement.low_velocity;
    zone.high_velocity = placement.high_velocity;
    if (!placement.low_key && !placement.high_key) {
        take_keys(sampler.zones, zone);
    }
    const auto twin = std::ranges::find_if(sampler.zones, [&](const Zone& other) {
        return home_key(other) == home_key(zone) && share_velocities(zone, other);
    });
    const std::string line =
        fmt::format("{}: zone {}, root {} ({}) {}{}", zone.sample->name, sampler.zones.size() + 1,
                    note_name(zone.root), zone.root, source,
                    twin == sampler.zones.end() ? ""
                                                : fmt::format("; it sounds together with zone {}",
                                                              twin - sampler.zones.begin() + 1));
    sampler.zones.push_back(std::move(zone));
    return {line};
}

void rename(const Zones& zones, const std::string& name) {
    each_sample(zones, [&](Sample sample, const Zones& sharers) {
        sample.name = name;
        const Shared<Sample> renamed = std::move(sample);
        for (Zone* zone : sharers) {
            zone->sample = renamed;
        }
        return "";
    });
}

void remove(Sampler& sampler, const Zones& zones) {
    Sampler shared_out = sampler;
    spread(shared_out);
    const bool was_spread = shared_out == sampler;
    std::vector<Zone> kept;
    std::ranges::copy_if(sampler.zones, std::back_inserter(kept),
                         [&](const Zone& zone) { return std::ranges::count(zones, &zone) == 0; });
    sampler.zones = std::move(kept);
    if (was_spread) {
        spread(sampler);
    }
}

void spread(Sampler& sampler) {
    for (Zone& zone : sampler.zones) {
        zone.low_key = 0;
        zone.high_key = 127;
        for (const Zone& other : sampler.zones) {
            const int middle = (zone.root + other.root) / 2;
            if (other.root < zone.root && share_velocities(zone, other)) {
                zone.low_key = std::max(zone.low_key, middle + 1);
            } else if (other.root > zone.root && share_velocities(zone, other)) {
                zone.high_key = std::min(zone.high_key, middle);
            }
        }
    }
}

} // namespace midrow::wave
