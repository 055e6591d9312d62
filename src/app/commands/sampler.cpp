#include "knobs.hpp"

#include <algorithm>

namespace midrow {
namespace {

const Sampler& current_sampler(const Session& session) {
    return *session.document().instrument().sampler;
}

void require_zone(const Sampler& sampler) {
    if (sampler.zones.empty()) {
        throw std::runtime_error("the instrument has no sample yet; sample-load gives it one");
    }
}

/// The song must still fit in a file that can be opened.
void require_room(const Song& song, const Sample& added) {
    std::size_t values = added.values.size();
    std::size_t bytes = added.stored.base64.size();
    for (const auto& sample : samples_of(song)) {
        values += sample->values.size();
        // One that is not packed yet has 16 bits, and FLAC may save nothing.
        bytes += sample->stored.base64.empty() ? sample->values.size() * 3
                                               : sample->stored.base64.size();
    }
    if (values > max_song_sample_values || bytes > max_file_bytes / 4 * 3) {
        throw std::runtime_error(fmt::format(
            "the song has no room for {}; LIMITS in midrow(5) says how much it holds", added.name));
    }
}

void load(Session& session, const std::string& path, bool adds) {
    Zone zone = load_zone(expand_home(path));
    require_room(session.song(), *zone.sample);
    const std::vector<Zone>& zones = current_sampler(session).zones;
    adds = adds || zones.empty();
    if (adds && zones.size() == max_zones) {
        throw std::runtime_error(fmt::format("an instrument holds at most {} zones", max_zones));
    }
    const std::string old_name = adds ? "" : zones[session.zone].sample->name;
    session.zone = adds ? static_cast<int>(zones.size()) : session.zone;
    change_sound(session, adds ? "zone-add" : "sample-load", [&](Instrument& target) {
        Sampler sampler = *target.sampler;
        sampler.zones.resize(sampler.zones.size() + (adds ? 1 : 0));
        Zone& place = sampler.zones[session.zone];
        for (const auto bound :
             {&Zone::low_key, &Zone::high_key, &Zone::low_velocity, &Zone::high_velocity}) {
            zone.*bound = place.*bound;
        }
        place = zone;
        target.name =
            target.name.empty() || target.name == old_name ? zone.sample->name : target.name;
        target.sampler = std::move(sampler);
        target.voice = Instrument::Voice::sampler;
    });
}

/// Each note goes to the zones with the nearest root.
void spread(Sampler& sampler) {
    require_zone(sampler);
    for (Zone& zone : sampler.zones) {
        zone.low_key = 0;
        zone.high_key = 127;
        for (const Zone& other : sampler.zones) {
            const int middle = (zone.root + other.root) / 2;
            zone.low_key =
                other.root < zone.root ? std::max(zone.low_key, middle + 1) : zone.low_key;
            zone.high_key =
                other.root > zone.root ? std::min(zone.high_key, middle) : zone.high_key;
        }
    }
}

void change_zone(Session& session, const std::string& name,
                 const std::function<void(Zone&)>& edit) {
    change_sampler(session, name, [&](Sampler& sampler) {
        require_zone(sampler);
        Zone& zone = sampler.zones[session.zone];
        edit(zone);
        for (const auto point :
             {&Zone::loop_start, &Zone::loop_end, &Zone::sustain_start, &Zone::sustain_end}) {
            zone.*point = zone.sample->frames() > 0 ? std::min(zone.*point, zone.sample->frames())
                                                    : zone.*point;
        }
    });
}

} // namespace

void change_sampler(Session& session, const std::string& name,
                    const std::function<void(Sampler&)>& edit) {
    change_sound(session, name, [&](Instrument& target) {
        Sampler sampler = *target.sampler;
        edit(sampler);
        target.sampler = std::move(sampler);
        target.voice = Instrument::Voice::sampler;
    });
}

void add_sampler_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Sampler");
    table.add("sample-load", "FILE", "Play a recording, in place of this zone's",
              [&session](const Arguments& words) { load(session, words[0], false); });
    table.add("zone-add", "FILE", "Add a recording as another zone",
              [&session](const Arguments& words) { load(session, words[0], true); });
    table.add(
        "zone", "N", "Go to one of the instrument's zones", [&session](const Arguments& words) {
            require_zone(current_sampler(session));
            session.zone =
                parse_integer(words[0], 1, static_cast<int>(current_sampler(session).zones.size()),
                              "the zone") -
                1;
        });
    table.add("zone-delete", "Delete this zone", [&session] {
        change_sampler(session, "zone-delete", [&](Sampler& sampler) {
            require_zone(sampler);
            sampler.zones.erase(sampler.zones.begin() + session.zone);
        });
    });
    table.add("zone-spread", "Give each note to the zones with the nearest root",
              [&session] { change_sampler(session, "zone-spread", spread); });
    add_knobs<Zone>(
        session, "zone", zone_knobs(),
        [&session, none = Zone()]() -> const Zone& {
            const std::vector<Zone>& zones = current_sampler(session).zones;
            return session.zone < std::ssize(zones) ? zones[session.zone] : none;
        },
        [&session](const std::string& name, const auto& edit) {
            change_zone(session, name, edit);
        });
    add_knobs<Sampler>(
        session, "sampler", sampler_knobs(),
        [&session]() -> const Sampler& { return current_sampler(session); },
        [&session](const std::string& name, const auto& edit) {
            change_sampler(session, name, edit);
        });
    add_envelope_commands(session);
}

} // namespace midrow
