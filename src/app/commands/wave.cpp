#include "knobs.hpp"
#include "midrow/formats/instrument_file.hpp"
#include "midrow/formats/wave_edit.hpp"

#include <algorithm>

namespace midrow {
namespace {

using wave::Zones;
using Edit = std::function<wave::Report(const Zones&, std::optional<double>)>;

constexpr std::string_view prefix = "wave-";

const Zone& current_zone(const Session& session) {
    const std::vector<Zone>& zones = session.document().instrument().sampler->zones;
    if (zones.empty()) {
        throw std::runtime_error("the instrument has no sample yet; wave-add gives it one");
    }
    return zones[session.zone];
}

/// One step to undo, and none if it throws.
void change_waves(Session& session, const std::string& name,
                  const std::function<wave::Report(Sampler&)>& edit) {
    Sampler sampler = *session.document().instrument().sampler;
    const wave::Report report = edit(sampler);
    Song trial = session.song();
    Instrument& changed = trial.instruments[session.cursor().instrument - 1];
    changed.sampler = std::move(sampler);
    require_room(samples_of(trial), "that");
    play_samples(changed);
    if (const auto& zones = changed.sampler->zones;
        zones.size() > session.document().instrument().sampler->zones.size()) {
        session.zone = static_cast<int>(zones.size()) - 1;
        changed.name = changed.name.empty() ? zones.back().sample->name : changed.name;
    }
    change_sound(session, name, [&](Instrument& target) { target = changed; });
    session.say(report.size() == 1 ? report.front()
                                   : fmt::format("{}, and {}", report.front(),
                                                 count_of(std::ssize(report) - 1, "more sample")));
}

/// `usage` is that of its number, which the editor asks for unless it is in brackets.
void add_edit(Session& session, const std::string& name, const std::string& usage,
              wave::Setting setting, const std::string& help, const Edit& edit) {
    const auto run = [=, &session](Arguments words) {
        const bool takes_all = std::erase(words, "all") > 0;
        const auto number =
            words.empty() ? std::nullopt
                          : std::optional(parse_real(words[0], setting.low, setting.high, name));
        std::ignore = current_zone(session);
        change_waves(session, name, [&](Sampler& sampler) {
            Zones zones;
            for (int index = 0; index < std::ssize(sampler.zones); ++index) {
                if (takes_all || index == session.zone) {
                    zones.push_back(&sampler.zones[index]);
                }
            }
            return edit(zones, number);
        });
    };
    Command& command =
        session.commands.add(name, usage.empty() ? "[all]" : usage + " [all]", help, run);
    if (command.needs_arguments()) {
        command.current = [setting] { return fmt::format("{}", setting.usual); };
    }
}

void add_edits(Session& session) {
    using Number = std::optional<double>;
    add_edit(session, "wave-clip", "[DB]", wave::threshold_setting,
             "Cut silence from the sample's ends, or from all zones'",
             [](const Zones& zones, Number level) {
                 return wave::clip(zones, level.value_or(wave::threshold_setting.usual));
             });
    add_edit(session, "wave-normalize", "[DB]", wave::peak_setting, "Bring the peak to full scale",
             [](const Zones& zones, Number level) {
                 return wave::normalize(zones, level.value_or(wave::peak_setting.usual), false);
             });
    add_edit(session, "wave-loop", "[MS]", wave::crossfade_setting,
             "Find a seamless loop; MS sets its crossfade", [](const Zones& zones, Number fade) {
                 return wave::loop(zones, {.crossfade = fade});
             });
    constexpr int order = static_cast<int>(wave::order_setting.usual);
    add_edit(session, "wave-highpass", "HZ", wave::highpass_setting,
             "Take out what is below a frequency", [](const Zones& zones, Number hertz) {
                 return wave::filter(zones, FilterKind::highpass, hertz, order);
             });
    add_edit(session, "wave-lowpass", "HZ", wave::lowpass_setting,
             "Take out what is above a frequency", [](const Zones& zones, Number hertz) {
                 return wave::filter(zones, FilterKind::lowpass, hertz, order);
             });
    add_edit(
        session, "wave-resample", "RATE", wave::rate_setting,
        "Change the rate, and keep the pitch and the loops", [](const Zones& zones, Number rate) {
            return wave::resample(zones, static_cast<int>(rate.value_or(wave::rate_setting.usual)));
        });
    add_edit(session, "wave-compress", "[QUALITY]", wave::quality_setting,
             "Store it as Ogg Vorbis, at a quality of 0 to 10",
             [](const Zones& zones, Number quality) {
                 return wave::compress(zones, quality.value_or(wave::quality_setting.usual));
             });
    add_edit(session, "wave-tune", "", {}, "Set the root and the tuning from the pitch",
             [](const Zones& zones, Number /*none*/) { return wave::tune(zones); });
}

void add_zone(Session& session, const std::string& name) {
    change_waves(session, "wave-add",
                 [&](Sampler& sampler) { return wave::add(sampler, expand_home(name), {}); });
}

void export_zone(Session& session, const std::string& name) {
    std::filesystem::path path = file_named(name);
    if (path.has_extension() && !audio_format_of(path)) {
        throw std::runtime_error("a sample is written as .wav, .flac or .ogg; instrument-save "
                                 "writes all zones, also as .sfz");
    }
    path += audio_format_of(path) ? "" : ".wav";
    Losses losses;
    const std::string contents = sample_file(current_zone(session), *audio_format_of(path), losses);
    save_new_files(session, {{path, contents}}, losses);
}

} // namespace

void add_wave_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Wave");
    table
        .add("wave", "TOOL", "Choose one of these tools",
             [&session](const Arguments& words) {
                 session.commands.run(std::string(prefix) + words[0]);
             })
        .choices = [&table] {
        std::vector<Choice> choices;
        for (const Command& command : table.all()) {
            if (command.name.starts_with(prefix)) {
                choices.push_back({command.name.substr(prefix.size()), command.help});
            }
        }
        return choices;
    };
    add_edits(session);
    table.add("wave-add", "FILE", "Add a recording, find its note and share out the keys",
              [&session](const Arguments& words) { add_zone(session, words[0]); });
    table.add("wave-remove", "Take this zone out",
              [&session] { session.commands.run("zone-delete"); });
    table
        .add("wave-export", "FILE", "Write the sample as a .wav, .flac or .ogg file",
             [&session](const Arguments& words) { export_zone(session, words[0]); })
        .current = [&session] {
        const std::vector<Zone>& zones = session.document().instrument().sampler->zones;
        return file_stem(zones.empty() ? "" : zones[session.zone].sample->name) + ".wav";
    };
}

} // namespace midrow
