#include "knobs.hpp"
#include "midrow/formats/instrument_file.hpp"
#include "midrow/formats/wave_edit.hpp"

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

void load(Session& session, const std::string& path, bool adds) {
    Zone zone = load_zone(expand_home(path));
    std::vector<Shared<Sample>> samples = samples_of(session.song());
    samples.push_back(zone.sample);
    require_room(samples, zone.sample->name);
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
        play_samples(target);
    });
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

void play_samples(Instrument& instrument) {
    if (instrument.voice != Instrument::Voice::patch) {
        instrument.voice = Instrument::Voice::sampler;
    }
}

void change_sampler(Session& session, const std::string& name,
                    const std::function<void(Sampler&)>& edit) {
    change_sound(session, name, [&](Instrument& target) {
        Sampler sampler = *target.sampler;
        edit(sampler);
        target.sampler = std::move(sampler);
        play_samples(target);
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
    table.add("zone-spread", "Give each note to the zones with the nearest root", [&session] {
        require_zone(current_sampler(session));
        change_sampler(session, "zone-spread", wave::spread);
    });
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
    add_wave_commands(session);
}

} // namespace midrow
