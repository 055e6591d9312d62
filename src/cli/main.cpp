#include "completion.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/remote/sync.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/editor.hpp"
#include "wave.hpp"

#include <CLI/CLI.hpp>

#include <csignal>
#include <system_error>

namespace midrow::cli {
namespace {

/// Checks an option's value with a function that throws.
CLI::Validator checked_by(const std::function<void(const std::string&)>& check) {
    return {[check](const std::string& value) -> std::string {
                try {
                    check(value);
                    return {};
                } catch (const std::runtime_error& error) {
                    return error.what();
                }
            },
            ""};
}

void add_driver_option(CLI::App& app, const std::string& name, std::vector<DriverSpec>& specs,
                       const std::string& help) {
    app.add_option_function<std::vector<std::string>>(
           name,
           [&specs](const std::vector<std::string>& values) {
               std::ranges::transform(values, std::back_inserter(specs), parse_driver_spec);
           },
           help)
        ->allow_extra_args(false)
        ->type_name("DRIVER")
        ->check(
            checked_by([](const std::string& value) { std::ignore = parse_driver_spec(value); }));
}

void add_midi_option(CLI::App& app, std::vector<DriverSpec>& outputs) {
    add_driver_option(
        app, "--midi", outputs,
        "auto, null, alsa[=PORT], jack[=PORT] or raw=PATH; repeat it for a song's further ports");
}

CLI::Validator real_in(double low, double high) {
    return checked_by(
        [=](const std::string& value) { std::ignore = parse_real(value, low, high, "the value"); });
}

template <typename Number>
void add_sound_options(CLI::App& app, Number& rate, std::optional<int>& channels,
                       std::string& soundfont) {
    app.add_option("--rate", rate, "Frames a second; 44100 unless the device has its own")
        ->check(CLI::Range(AudioRequest::lowest_rate, AudioRequest::highest_rate));
    app.add_option("--channels", channels,
                   "Audio channels; as many as the song uses, but 2 for raw")
        ->check(CLI::Range(1, max_audio_channels));
    app.add_option("--soundfont", soundfont, "The font for General MIDI, in place of the system's")
        ->type_name("FILE");
}

void add_stage_options(CLI::App& app, StageOptions& options, DeviceChoices& devices) {
    const auto address =
        checked_by([](const std::string& value) { std::ignore = remote::parse_address(value); });
    app.add_option("--socket", options.socket, "Take commands from `midrow ctl` here")
        ->type_name("PATH");
    app.add_flag("--clock-out", options.clock_out,
                 "Send MIDI clock, Start, Stop and Song Position");
    const std::array leaders{
        app.add_flag_callback(
            "--clock-in", [&] { options.clock_in = devices.needs_input = true; },
            "Follow the MIDI clock of --midi-in"),
        app.add_flag("--link", options.link, "Share tempo, phase, start and stop by Ableton Link"),
        app.add_option("--conduct", options.conduct, "Lead an ensemble that joins here")
            ->type_name("HOST:PORT")
            ->check(address),
        app.add_option("--join", options.join, "Follow the conductor there")
            ->type_name("HOST:PORT")
            ->check(address)};
    for (std::size_t one = 0; one < leaders.size(); ++one) {
        for (std::size_t other = 0; other < one; ++other) {
            leaders[one]->excludes(leaders[other]);
        }
    }
    app.add_option("--key", options.key, "The ensemble's key, from `midrow key`")
        ->type_name("FILE");
    app.add_option("--name", options.name, "What the conductor calls this player")
        ->type_name("NAME")
        ->needs(leaders.back());
}

void add_device_options(CLI::App& app, DeviceChoices& devices, StageOptions& stage) {
    SoundChoices& sound = devices.sound;
    add_midi_option(app, devices.outputs);
    add_driver_option(app, "--midi-in", devices.inputs,
                      "auto, alsa[=PORT], jack[=PORT] or raw=PATH");
    app.add_option("--audio", sound.audio, "auto, null, alsa[=DEVICE], jack[=PORTS] or raw=PATH")
        ->type_name("DRIVER")
        ->check(
            checked_by([](const std::string& value) { std::ignore = parse_driver_spec(value); }));
    app.add_option("--latency", sound.latency, "The audio buffer; 24 at first")
        ->type_name("MS")
        ->check(real_in(min_latency, max_latency));
    add_sound_options(app, sound.rate, sound.channels, sound.soundfont);
    add_stage_options(app, stage, devices);
}

struct Arguments {
    ui::EditorOptions editor;
    PlayOptions play;
    EditOptions edit;
    RenderOptions render;
    std::string in;
    std::string out;
    std::string soundfont;
    std::vector<std::string> words;
    bool force = false;
    bool json = false;
};

void add_editor(CLI::App& app, ui::EditorOptions& options, StageOptions& stage) {
    auto* files =
        app.add_option("files", options.files,
                       "Songs, MIDI files or modules to edit; a new name starts a new song");
    app.add_flag("--demo", options.demo, "Open the bundled song")->excludes(files);
    add_device_options(app, options.devices, stage);
    options.attach = [&stage](Session& session) { attach(session, stage); };
    app.add_option("--keymap", options.keymap, "default, ft2, it, vi or a file")
        ->type_name("KEYMAP");
    app.add_option("--layout", options.layout, "Your keyboard's layout")
        ->check(CLI::IsMember({"qwerty", "qwertz", "azerty", "dvorak", "colemak"}));
    app.add_option("--theme", options.theme, "dark, light or a file")->type_name("THEME");
    app.add_flag("--ascii", options.ascii, "Draw with ASCII characters only");
    app.add_flag("--screen-reader", options.screen_reader, "Speak in plain lines, with no drawing");
    app.callback([&] {
        if (app.get_subcommands().empty()) {
            ui::run_editor(options);
        }
    });
}

void add_play(CLI::App& app, PlayOptions& options) {
    auto* command = app.add_subcommand("play", "Play songs with no screen");
    command->add_option("files", options.files, "Songs, MIDI files or modules")->required();
    add_device_options(*command, options.devices, options.stage);
    command->add_flag("--loop", options.loop, "Go round until stopped");
    command->add_option("--from", options.from, "Start at this place in the order list, from 0")
        ->type_name("POS[:ROW]");
    command
        ->add_option_function<double>(
            "--seconds", [&](double value) { options.seconds = value; }, "Stop after this long")
        ->check(real_in(0, 1e8));
    command->add_option("--tempo-scale", options.tempo_scale, "Play this many times as fast")
        ->check(real_in(0.01, 100));
    command->add_option("--mute", options.mute, "Tracks to silence, such as 1,3-5,Bass")
        ->type_name("LIST");
    command->add_option("--solo", options.solo, "The only tracks to play")->type_name("LIST");
    command->callback([&] { play(options); });
}

void add_render(CLI::App& app, Arguments& arguments) {
    RenderOptions& options = arguments.render;
    auto* command =
        app.add_subcommand("render", "Play a song on the built-in voices into an audio file");
    command->add_option("in", arguments.in, "A song, a MIDI file or a module")->required();
    command->add_option("out", arguments.out, "A .wav, .flac or .ogg file")->required();
    add_sound_options(*command, options.rate, options.channels, options.fonts.general_midi);
    command->add_option("--bits", options.bits, "32 is floating point")
        ->check(CLI::IsMember({16, 24, 32}));
    command
        ->add_option("--tail", options.tail,
                     "How long to go on after the last row; until silence at first")
        ->type_name("SECONDS")
        ->check(real_in(0, 3600));
    command
        ->add_option_function<std::string>(
            "--stems", [&](const std::string& folder) { options.stems = folder; },
            "Also write a file of each instrument here")
        ->type_name("DIR");
    command->add_option("--threads", options.threads, "One on each core at first")
        ->check(CLI::Range(1, 1024));
    command->add_flag("--force", arguments.force, "Overwrite files that exist");
    command->callback([&] {
        options.out = arguments.out;
        render(arguments.in, options, arguments.force);
    });
}

void add_stage_commands(CLI::App& app, Arguments& arguments) {
    PlayOptions& options = arguments.play;
    auto* command = app.add_subcommand("serve", "Hold songs with no screen, and wait for commands");
    command->add_option("files", options.files, "Songs, or a set list");
    add_device_options(*command, options.devices, options.stage);
    command->add_flag("--loop", options.loop, "Let each song go round until it is stopped");
    command->callback([&] { serve(options); });

    command = app.add_subcommand("ctl", "Send a command to `midrow serve` or to an editor");
    command->add_option("--socket", options.stage.socket, "Where it listens")->type_name("PATH");
    command->add_option("command", arguments.words, "Such as play, seek 4, status or watch")
        ->type_name("COMMAND");
    command->positionals_at_end();
    command->callback([&] { ctl(options.stage.socket, arguments.words); });

    command = app.add_subcommand("key", "Make a key for an ensemble");
    command->add_option("file", arguments.out)->required();
    command->callback([&] { remote::make_key(arguments.out); });
}

void add_file_commands(CLI::App& app, Arguments& arguments) {
    auto* command = app.add_subcommand("convert", "Write a song in another format");
    command->add_option("in", arguments.in, "Known by its content")->required();
    command->add_option("out", arguments.out, "A .midrow, .mid, .it, .xm or .bsctrk file")
        ->required();
    command->add_option("--soundfont", arguments.soundfont, "The font to sample for .it and .xm")
        ->type_name("FILE");
    command->add_flag("--force", arguments.force, "Overwrite the output if it exists");
    command->callback(
        [&] { convert(arguments.in, arguments.out, arguments.force, arguments.soundfont); });

    command = app.add_subcommand("info", "Describe a song");
    command->add_option("file", arguments.in)->required();
    command->add_flag("--json", arguments.json, "Print JSON");
    command->callback([&] { info(arguments.in, arguments.json); });

    command = app.add_subcommand("events", "Print the timed MIDI messages of a song, one a line");
    command->add_option("file", arguments.in)->required();
    command->add_option("--from", arguments.play.from, "Start here, as play would")
        ->type_name("POS[:ROW]");
    command->callback([&] { events(arguments.in, arguments.play.from); });

    command = app.add_subcommand("edit", "Run editor commands on a song, with no screen");
    command->add_option("file", arguments.edit.file, "A new name starts a new song")->required();
    command
        ->add_option("-c,--command", arguments.edit.commands,
                     "A command of `midrow reference commands`; repeat it for more")
        ->type_name("COMMAND")
        ->required()
        ->allow_extra_args(false);
    command->add_option("-o,--output", arguments.edit.out,
                        "Write here and leave the file as it is");
    command->callback([&] { edit(arguments.edit); });

    command = app.add_subcommand("reference", "Print the editor's keys, commands or effects");
    command->add_option("topic", arguments.in)
        ->required()
        ->check(CLI::IsMember({"keys", "commands", "effects"}));
    command->callback([&] { (void)std::fputs(ui::reference(arguments.in).c_str(), stdout); });
}

void add_device_commands(CLI::App& app, Arguments& arguments) {
    app.add_subcommand("ports", "List drivers, ports and devices")->callback(ports);
    auto* command = app.add_subcommand("panic", "Silence every note on every MIDI output");
    add_midi_option(*command, arguments.play.devices.outputs);
    command->callback([&] { panic(arguments.play.devices.outputs); });

    command = app.add_subcommand("plugins", "List LADSPA and LV2 plugins with their controls");
    command->add_option("word", arguments.in, "An id such as ladspa:1049, or a word to search for")
        ->type_name("WORD");
    command->add_flag("--json", arguments.json, "Print JSON");
    command->callback([&] { list_plugins(arguments.in, arguments.json); });
}

/// The editor's options mean nothing to a subcommand, and must not be dropped in silence.
void refuse_options_before_subcommands(CLI::App& app) {
    for (CLI::App* command : app.get_subcommands({})) {
        command->preparse_callback([&app, command](std::size_t /*left*/) {
            if (!app.parse_order().empty()) {
                throw UsageError("\"" + command->get_name() +
                                 "\" must come first, before its options; write ./" +
                                 command->get_name() + " for a file");
            }
        });
    }
}

int run(int count, char** words) {
    CLI::App app("A music tracker for the terminal. With no subcommand, it opens the editor.",
                 "midrow");
    app.set_version_flag("--version", "midrow " MIDROW_VERSION);
    app.require_subcommand(0, 1);
    Arguments arguments;
    add_editor(app, arguments.editor, arguments.play.stage);
    add_play(app, arguments.play);
    add_stage_commands(app, arguments);
    add_render(app, arguments);
    add_wave(app);
    add_file_commands(app, arguments);
    add_device_commands(app, arguments);
    if (count > 1 && std::string_view(words[1]) == "--complete") {
        print_completions(app, {words + 2, words + count});
        return 0;
    }
    refuse_options_before_subcommands(app);
    try {
        app.parse(count, words);
    } catch (const CLI::Success& success) {
        return app.exit(success);
    } catch (const CLI::ParseError& error) {
        throw UsageError(std::string(error.what()) + "; see midrow --help");
    }
    if (std::fflush(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
    }
    return 0;
}

} // namespace
} // namespace midrow::cli

int main(int argc, char** argv) {
    // A file size limit then shows as a failed save, with its reason.
    (void)std::signal(SIGXFSZ, SIG_IGN);
    try {
        return midrow::cli::run(argc, argv);
    } catch (const midrow::cli::UsageError& error) {
        midrow::cli::say(error.what());
        return 2;
    } catch (const std::exception& error) {
        midrow::cli::say(error.what());
        return 1;
    }
}
