#include "wave.hpp"

#include "midrow/cli/subcommands.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace midrow::cli {
namespace {

namespace fs = std::filesystem;

using Change = std::function<wave::Report(Instrument&, Sampler&)>;

void print(const wave::Report& report) {
    for (const std::string& line : report) {
        fmt::print("{}\n", printable(line));
    }
}

void save(const std::vector<NewFile>& files, const Losses& losses, bool force) {
    if (const NewFile* file = force ? nullptr : last_that_exists(files)) {
        throw std::runtime_error(file->path.string() + " exists; add --force to overwrite it");
    }
    save_files(files);
    for (const std::string& warning : losses.report("the format cannot hold")) {
        say("warning: " + warning);
    }
}

/// Also those that Midrow reads but does not write.
bool is_audio_name(const fs::path& path) {
    constexpr std::array others{".aif", ".aiff", ".aifc", ".au", ".caf",
                                ".m4a", ".mp3",  ".opus", ".w64"};
    return audio_format_of(path) ||
           std::ranges::count(others, lower_case(path.extension().string())) > 0;
}

void save(const Instrument& instrument, const fs::path& path, bool as_sfz, bool force) {
    // `create takes/*.wav` would write over the first take.
    if (is_audio_name(path)) {
        throw UsageError(
            fmt::format("{} is the name of a recording; name the instrument, such as {}{}",
                        path.string(), path.stem().string(), instrument_extension));
    }
    Losses losses;
    const std::vector<NewFile> files = instrument_files(instrument, path, as_sfz, losses);
    save(files, losses, force);
}

wave::Report changed(Instrument& instrument, const Change& change) {
    Sampler sampler = *instrument.sampler;
    wave::Report report = change(instrument, sampler);
    instrument.sampler = std::move(sampler);
    return report;
}

/// Nothing is written or reported until all of the change is made.
void change_file(const WaveTarget& target, const Change& change) {
    const LoadedInstrument loaded = load_instrument(target.file);
    if (!loaded.is_whole && target.out.empty()) {
        throw std::runtime_error(fmt::format("{}: writing over another program's SFZ could lose "
                                             "parts of it; give -o OUT{} or -o OUT.sfz",
                                             target.file, instrument_extension));
    }
    Instrument instrument = loaded.instrument;
    const wave::Report report = changed(instrument, change);
    if (!target.out.empty()) {
        save(instrument, target.out, is_sfz_name(target.out), target.force);
    } else if (instrument != loaded.instrument) {
        save(instrument, target.file, loaded.is_sfz, true);
    }
    print(report);
}

wave::Zones zones_of(const WaveTarget& target, Sampler& sampler) {
    wave::Zones zones;
    for (const int index : chosen_zones(target, sampler)) {
        zones.push_back(&sampler.zones[index]);
    }
    return zones;
}

void require_zones(const WaveTarget& target, const Sampler& sampler) {
    if (sampler.zones.empty()) {
        throw std::runtime_error(target.file + " has no zones; `midrow wave add` adds one");
    }
}

bool is_instrument_name(const fs::path& path) {
    return is_sfz_name(path) || lower_case(path.extension().string()) == instrument_extension;
}

/// An instrument with no zones yet also takes the other's envelopes and filter.
wave::Report add_zones_of(const std::string& path, Sampler& sampler) {
    const Sampler other = *load_instrument(path).instrument.sampler;
    if (sampler.zones.size() + other.zones.size() > max_zones) {
        throw std::runtime_error(fmt::format("an instrument holds at most {} zones", max_zones));
    }
    if (sampler.zones.empty()) {
        sampler = other;
    } else {
        sampler.zones.insert(sampler.zones.end(), other.zones.begin(), other.zones.end());
    }
    return {fmt::format("{}: {}", path, count_of(std::ssize(other.zones), "zone"))};
}

Change adding(const std::vector<std::string>& sources, const wave::Placement& placement) {
    return [&sources, placement](Instrument& instrument, Sampler& sampler) {
        wave::Report report;
        for (const std::string& source : sources) {
            std::ranges::move(is_instrument_name(source) ? add_zones_of(source, sampler)
                                                         : wave::add(sampler, source, placement),
                              std::back_inserter(report));
        }
        if (instrument.voice == Instrument::Voice::midi) {
            instrument.voice = Instrument::Voice::sampler;
        }
        return report;
    };
}

/// Only what a setting has made wrong, so that a module's odd zones can still be renamed.
void check_zone(const Zone& zone, const Zone& old) {
    const auto ordered = [&](int Zone::*low, int Zone::*high, std::string_view what) {
        if (zone.*low > zone.*high && old.*low <= old.*high) {
            throw std::runtime_error(fmt::format("{}: its lowest {} would be above its highest",
                                                 zone.sample->name, what));
        }
    };
    ordered(&Zone::low_key, &Zone::high_key, "key");
    ordered(&Zone::low_velocity, &Zone::high_velocity, "velocity");
    const int frames = zone.sample->frames();
    for (const auto& [start, end] : {std::pair(&Zone::loop_start, &Zone::loop_end),
                                     std::pair(&Zone::sustain_start, &Zone::sustain_end)}) {
        const bool has_moved = zone.*start != old.*start || zone.*end != old.*end;
        if (has_moved &&
            (zone.*end > frames || zone.*start >= (zone.*end == 0 ? frames : zone.*end))) {
            throw std::runtime_error(
                fmt::format("{}: a loop must start before it ends, and end by frame {}",
                            zone.sample->name, frames));
        }
    }
}

Change setting(const WaveTarget& target, const WaveSettings& settings) {
    return [&](Instrument& instrument, Sampler& sampler) {
        const std::vector<Zone> before = sampler.zones;
        const wave::Zones zones = zones_of(target, sampler);
        for (const auto& [key, value] : settings) {
            try {
                if (!set_wave_key(key, value, instrument, sampler, zones)) {
                    throw std::runtime_error(fmt::format(
                        "there is no key \"{}\"; `midrow wave set --help` lists them", key));
                }
            } catch (const std::runtime_error& error) {
                throw UsageError(error.what());
            }
        }
        for (std::size_t index = 0; index < before.size(); ++index) {
            check_zone(sampler.zones[index], before[index]);
        }
        return wave::Report();
    };
}

/// Several samples for one name get their own names after it.
std::vector<NewFile> audio_files(const WaveTarget& target, const std::vector<Zone>& zones,
                                 const std::string& format, Losses& losses) {
    const fs::path out = target.out.empty() ? sample_folder(target.file) : fs::path(target.out);
    std::error_code ignored;
    const auto named = fs::is_directory(out, ignored) ? std::nullopt : audio_format_of(out);
    const auto asked = audio_format_of("sample." + format);
    if (!named && is_audio_name(out) && !fs::is_directory(out, ignored)) {
        throw UsageError("samples are written as .wav, .flac or .ogg");
    }
    if (named && asked && named != asked) {
        throw UsageError(
            fmt::format("--format {} does not go with the name {}", format, target.out));
    }
    std::vector<NewFile> files =
        sample_files(zones, out, named.value_or(asked.value_or(AudioFormat::wav)), losses);
    std::erase_if(files, [](const NewFile& file) { return file.contents.empty(); });
    for (NewFile& file : files) {
        if (named) {
            file.path = files.size() == 1
                            ? out
                            : out.parent_path() / fmt::format("{}-{}", out.stem().string(),
                                                              file.path.filename().string());
        }
    }
    return files;
}

} // namespace

LoadedInstrument load_instrument(const std::string& path) {
    LoadedInstrument loaded = open_instrument(path);
    for (const std::string& warning : loaded.warnings) {
        say("warning: " + warning);
    }
    return loaded;
}

std::vector<int> chosen_zones(const WaveTarget& target, const Sampler& sampler) {
    const std::vector<Zone>& zones = sampler.zones;
    std::vector<int> chosen(zones.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    for (const int number : target.zones) {
        if (number > std::ssize(zones)) {
            throw std::runtime_error(fmt::format("{} has no zone {}, only {}", target.file, number,
                                                 count_of(std::ssize(zones), "zone")));
        }
    }
    std::vector<bool> is_named(zones.size(), target.zones.empty() && target.notes.empty());
    for (const std::string& name : target.notes) {
        const int note = wave::parse_note(name);
        const bool is_root = std::ranges::count(zones, note, &Zone::root) > 0;
        const auto fits = [&](const Zone& zone) {
            return zone.low_key <= note && note <= zone.high_key;
        };
        // A kit's roots may all be one note, so a zone that plays it comes first.
        const bool is_played = std::ranges::any_of(zones, fits);
        if (!is_played && !is_root) {
            throw std::runtime_error(
                fmt::format("no zone of {} plays {}", target.file, note_name(note)));
        }
        const bool plays_root = std::ranges::any_of(
            zones, [&](const Zone& zone) { return fits(zone) && zone.root == note; });
        for (const int index : chosen) {
            is_named[index] =
                is_named[index] || ((fits(zones[index]) || !is_played) &&
                                    (zones[index].root == note || (is_played && !plays_root)));
        }
    }
    std::erase_if(chosen, [&](int index) {
        return !is_named[index] && std::ranges::count(target.zones, index + 1) == 0;
    });
    return chosen;
}

void wave_create(const WaveTarget& target, const std::vector<std::string>& sources,
                 const WaveSettings& settings) {
    Instrument instrument{.name = to_utf8(to_characters(fs::path(target.file).stem().string())),
                          .voice = Instrument::Voice::sampler};
    const wave::Report report = changed(instrument, adding(sources, {}));
    changed(instrument, setting(target, settings));
    save(instrument, target.file, is_sfz_name(target.file), target.force);
    print(report);
}

void wave_add(const WaveTarget& target, const std::vector<std::string>& sources,
              const wave::Placement& placement) {
    if (placement.low_key.value_or(0) > placement.high_key.value_or(127) ||
        placement.low_velocity > placement.high_velocity) {
        throw UsageError("the lowest key or velocity is above the highest");
    }
    if (placement != wave::Placement() && std::ranges::any_of(sources, is_instrument_name)) {
        throw UsageError("another instrument's zones keep their own notes and velocities");
    }
    change_file(target, adding(sources, placement));
}

void wave_remove(const WaveTarget& target) {
    if (target.zones.empty() && target.notes.empty() && !target.all) {
        throw UsageError("say what to remove: --zone N, --note N or --all");
    }
    change_file(target, [&](Instrument& /*instrument*/, Sampler& sampler) {
        require_zones(target, sampler);
        const wave::Zones zones = zones_of(target, sampler);
        wave::Report report;
        for (const Zone* zone : zones) {
            report.push_back(zone->sample->name + ": removed");
        }
        wave::remove(sampler, zones);
        return report;
    });
}

void wave_spread(const WaveTarget& target) {
    change_file(target, [](Instrument& /*instrument*/, Sampler& sampler) {
        wave::spread(sampler);
        return wave::Report();
    });
}

void wave_edit(const WaveTarget& target, const WaveEdit& edit) {
    change_file(target, [&](Instrument& /*instrument*/, Sampler& sampler) {
        require_zones(target, sampler);
        return edit(zones_of(target, sampler));
    });
}

void wave_set(const WaveTarget& target, const WaveSettings& settings) {
    if (settings.empty()) {
        throw UsageError("there is nothing to set; `midrow wave set --help` lists the keys");
    }
    change_file(target, setting(target, settings));
}

void wave_export(const WaveTarget& target, const std::string& format) {
    Instrument instrument = load_instrument(target.file).instrument;
    changed(instrument, [&](Instrument& /*instrument*/, Sampler& sampler) {
        std::vector<Zone> zones;
        std::ranges::transform(zones_of(target, sampler), std::back_inserter(zones),
                               [](const Zone* zone) { return *zone; });
        sampler.zones = std::move(zones);
        return wave::Report();
    });
    Losses losses;
    std::vector<NewFile> files;
    if (format == "sfz" || is_instrument_name(target.out)) {
        const fs::path own = fs::path(target.file).replace_extension(".sfz");
        const fs::path path = target.out.empty()               ? own
                              : is_instrument_name(target.out) ? fs::path(target.out)
                                                               : target.out / own.filename();
        if (!format.empty() && (format != "sfz" || !is_sfz_name(path))) {
            throw UsageError(
                fmt::format("--format {} does not go with the name {}", format, target.out));
        }
        files = instrument_files(instrument, path, is_sfz_name(path), losses);
    } else {
        require_zones(target, *instrument.sampler);
        files = audio_files(target, instrument.sampler->zones, format, losses);
    }
    save(files, losses, target.force);
    for (const NewFile& file : files) {
        if (!file.contents.empty()) {
            print({file.path.string()});
        }
    }
}

} // namespace midrow::cli
