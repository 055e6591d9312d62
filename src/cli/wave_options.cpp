#include "midrow/cli/subcommands.hpp"
#include "midrow/song/text.hpp"
#include "wave.hpp"

#include <CLI/CLI.hpp>
#include <fmt/core.h>

namespace midrow::cli {
namespace {

struct WaveOptions {
    WaveTarget target;
    std::vector<std::string> words;
    WaveSettings settings;
    wave::Placement placement;
    wave::LoopRequest loop;
    std::optional<double> number;
    std::optional<double> order;
    std::string format;
    bool flag = false;
};

/// The subcommands' callbacks own it.
using Options = std::shared_ptr<WaveOptions>;

/// What `take` throws is wrong usage.
CLI::Option* add_value(CLI::App& command, const std::string& names, const std::string& type,
                       const std::string& help,
                       const std::function<void(const std::string&)>& take) {
    const auto checked = [take](const std::string& value) {
        try {
            take(value);
        } catch (const std::runtime_error& error) {
            throw UsageError(error.what());
        }
    };
    return command.add_option_function<std::string>(names, checked, help)->type_name(type);
}

void add_number(CLI::App& command, const std::string& names, const std::string& type,
                std::optional<double>& number, wave::Setting setting, const std::string& help) {
    add_value(command, names, type, fmt::format(fmt::runtime(help), setting.usual),
              [&number, setting, name = names.substr(0, names.find(',')),
               is_whole = type == "N"](const std::string& value) {
                  number = is_whole ? parse_integer(value, static_cast<int>(setting.low),
                                                    static_cast<int>(setting.high), name)
                                    : parse_real(value, setting.low, setting.high, name);
              });
}

CLI::App& add_operation(CLI::App& wave, const std::string& name, const std::string& help,
                        WaveTarget& target) {
    CLI::App& command = *wave.add_subcommand(name, help);
    command.add_option("file", target.file, "An instrument file, or SFZ")->required();
    return command;
}

void add_choice(CLI::App& command, WaveTarget& target) {
    const std::array some{
        command.add_option("-z,--zone", target.zones, "Only this zone, from 1; repeat it for more")
            ->check(CLI::Range(1, max_zones).description("")),
        command
            .add_option("-n,--note", target.notes,
                        "Only the zones that play this note, such as 60 or C-5")
            ->check([](const std::string& value) -> std::string {
                try {
                    std::ignore = wave::parse_note(value);
                    return {};
                } catch (const std::runtime_error& error) {
                    return error.what();
                }
            })};
    CLI::Option* all =
        command.add_flag("--all", target.all, "Every zone, which only remove must be told");
    for (CLI::Option* option : some) {
        option->allow_extra_args(false)->delimiter(',')->type_name("N")->excludes(all);
    }
}

void add_output(CLI::App& command, WaveTarget& target) {
    command.add_option("-o,--output", target.out, "Write here and leave the file as it is")
        ->type_name("OUT");
    command.add_flag("--force", target.force, "Overwrite OUT if it exists");
}

CLI::App& add_edit(CLI::App& wave, const std::string& name, const std::string& help,
                   const Options& options, const WaveEdit& edit) {
    CLI::App& command = add_operation(wave, name, help, options->target);
    add_choice(command, options->target);
    add_output(command, options->target);
    command.callback([options, edit] { wave_edit(options->target, edit); });
    return command;
}

void add_keys(CLI::App& command, WaveSettings& settings, const std::set<std::string>& only) {
    for (const WaveKey& key : wave_keys()) {
        if (only.empty() || only.contains(key.name)) {
            add_value(command, "--" + key.name, "VALUE", key.help,
                      [&settings, name = key.name](const std::string& value) {
                          settings.emplace_back(name, value);
                      });
        }
    }
}

void add_making(CLI::App& wave, const Options& options) {
    WaveOptions& own = *options;
    CLI::App& create = add_operation(wave, "create", "Start an instrument", own.target);
    create.add_option("samples", own.words, "Recordings or an SFZ file to begin with");
    create.add_flag("--force", own.target.force, "Overwrite the file if it exists");
    add_keys(create, own.settings, {"name", "description"});
    create.callback([options] { wave_create(options->target, options->words, options->settings); });

    CLI::App& add =
        add_operation(wave, "add", "Add recordings as zones, and share out the keys", own.target);
    add.alias("import");
    add.add_option("samples", own.words, "Recordings, or an .sfz or .instrument file")->required();
    const auto add_note = [&](const std::string& names, std::optional<int>& note,
                              const std::string& help) {
        add_value(add, names, "N", help,
                  [&note](const std::string& value) { note = wave::parse_note(value); });
    };
    add_note("-n,--note,--root", own.placement.root,
             "The note recorded, such as 60 or C-5; else from its metadata, name or pitch");
    add_note("--low-key", own.placement.low_key,
             "Its lowest note, in place of a share of the keys");
    add_note("--high-key", own.placement.high_key, "Its highest note");
    add.add_option("--low-velocity", own.placement.low_velocity, "Its softest velocity")
        ->check(CLI::Range(0, 127));
    add.add_option("--high-velocity", own.placement.high_velocity, "Its hardest velocity")
        ->check(CLI::Range(0, 127));
    add_output(add, own.target);
    add.callback([options] { wave_add(options->target, options->words, options->placement); });

    CLI::App& remove = add_operation(wave, "remove", "Take zones out", own.target);
    add_choice(remove, own.target);
    add_output(remove, own.target);
    remove.callback([options] { wave_remove(options->target); });

    CLI::App& set =
        add_operation(wave, "set", "Change names, zones' settings and how they play", own.target);
    set.add_option("settings", own.words, "KEY=VALUE, the same as --KEY VALUE")
        ->type_name("KEY=VALUE");
    add_choice(set, own.target);
    add_output(set, own.target);
    add_keys(set, own.settings, {});
    set.callback([options] {
        for (const std::string& word : options->words) {
            const auto equals = word.find('=');
            if (equals == std::string::npos) {
                throw UsageError(fmt::format("\"{}\" is not KEY=VALUE", word));
            }
            options->settings.emplace_back(word.substr(0, equals), word.substr(equals + 1));
        }
        wave_set(options->target, options->settings);
    });

    CLI::App& spread = add_operation(
        wave, "spread", "Give each note to the zones with the nearest root", own.target);
    add_output(spread, own.target);
    spread.callback([options] { wave_spread(options->target); });
}

void add_loop(CLI::App& wave, const Options& options) {
    wave::LoopRequest& request = options->loop;
    CLI::App& loop =
        add_edit(wave, "loop", "Find seamless loop points", options,
                 [&request](const wave::Zones& zones) { return wave::loop(zones, request); });
    constexpr wave::Setting seconds{0, 100'000};
    add_number(loop, "--from,--start", "SECONDS", request.from, seconds,
               "Look from here; else after the attack");
    add_number(loop, "--to,--end", "SECONDS", request.to, seconds,
               "Look up to here; else up to the release");
    add_number(loop, "--min-length", "SECONDS", request.least_length, seconds,
               "The shortest loop to take");
    add_number(loop, "--crossfade", "MS", request.crossfade, wave::crossfade_setting,
               "0 leaves the sound alone; else there is one where it is needed");
    loop.add_flag("--sustain", request.sustain, "Loop only while the note is held");
}

void add_edits(CLI::App& wave, const Options& options) {
    using wave::Zones;
    WaveOptions& own = *options;
    add_edit(wave, "tune", "Set each root and tuning from the pitch", options, wave::tune);
    add_number(add_edit(wave, "clip", "Cut silence from both ends", options,
                        [&own](const Zones& zones) {
                            return wave::clip(zones,
                                              own.number.value_or(wave::threshold_setting.usual));
                        }),
               "--threshold", "DB", own.number, wave::threshold_setting,
               "The level of silence, from the peak; {} at first");
    CLI::App& normalize = add_edit(
        wave, "normalize", "Bring the peak to full scale", options, [&own](const Zones& zones) {
            return wave::normalize(zones, own.number.value_or(wave::peak_setting.usual), own.flag);
        });
    add_number(normalize, "--peak,--level", "DB", own.number, wave::peak_setting,
               "From full scale; {} at first");
    normalize.add_flag("--together", own.flag, "One gain for all, which keeps their balance");
    add_loop(wave, options);
    for (const FilterKind kind : {FilterKind::highpass, FilterKind::lowpass}) {
        const bool is_high = kind == FilterKind::highpass;
        CLI::App& filter = add_edit(
            wave, is_high ? "highpass" : "lowpass",
            is_high ? "Take out what is below a frequency" : "Take out what is above a frequency",
            options, [&own, kind](const Zones& zones) {
                return wave::filter(
                    zones, kind, own.number,
                    static_cast<int>(own.order.value_or(wave::order_setting.usual)));
            });
        add_number(filter, "--cutoff,--frequency,--freq,hertz", "HZ", own.number,
                   is_high ? wave::highpass_setting : wave::lowpass_setting,
                   "Where it is 3 dB down; {} at first");
        add_number(filter, "--order", "N", own.order, wave::order_setting,
                   "Each gives 6 dB an octave; {} at first");
    }
    add_number(
        add_edit(wave, "resample", "Change the rate, and keep the pitch and the loops", options,
                 [&own](const Zones& zones) {
                     return wave::resample(
                         zones, static_cast<int>(own.number.value_or(wave::rate_setting.usual)));
                 }),
        "--rate,hertz", "N", own.number, wave::rate_setting, "Frames a second; {} at first");
    add_number(add_edit(wave, "compress", "Store samples as Ogg Vorbis", options,
                        [&own](const Zones& zones) {
                            return wave::compress(zones,
                                                  own.number.value_or(wave::quality_setting.usual));
                        }),
               "--quality,-q", "Q", own.number, wave::quality_setting, "From 0 to 10; {} at first");
}

void add_reading(CLI::App& wave, const Options& options) {
    WaveOptions& own = *options;
    CLI::App& info =
        add_operation(wave, "info", "Describe the instrument and its zones", own.target);
    add_choice(info, own.target);
    info.add_flag("--json", own.flag, "Print JSON");
    info.callback([options] { wave_info(options->target, options->flag); });

    CLI::App& out =
        add_operation(wave, "export", "Write audio files, SFZ or an instrument file", own.target);
    out.add_option("out,-o,--output", own.target.out,
                   "A folder, or a .wav, .flac, .ogg, .sfz or .instrument file");
    add_choice(out, own.target);
    out.add_option("--format", own.format, "For a folder; wav at first")
        ->check(CLI::IsMember({"wav", "flac", "ogg", "sfz"}));
    out.add_flag("--force", own.target.force, "Overwrite files that exist");
    out.callback([options] { wave_export(options->target, options->format); });
}

} // namespace

void add_wave(CLI::App& app) {
    CLI::App& wave = *app.add_subcommand("wave", "Build and edit an instrument of recordings");
    wave.require_subcommand(0, 1);
    wave.callback([&wave] {
        if (wave.get_subcommands().empty()) {
            throw UsageError("wave needs an operation; `midrow wave --help` lists them");
        }
    });
    const auto options = std::make_shared<WaveOptions>();
    add_making(wave, options);
    add_edits(wave, options);
    add_reading(wave, options);
}

} // namespace midrow::cli
