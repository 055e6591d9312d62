#include "midrow/app/bundled.hpp"
#include "midrow/edit/wiring.hpp"
#include "rack.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow {
namespace {

std::vector<std::string> preset_names() {
    std::vector<std::string> names;
    for (const std::string_view path : bundled_paths("presets/")) {
        names.push_back(std::filesystem::path(path).stem().string());
    }
    return names;
}

Instrument read_preset(const std::string& name) {
    const auto text = bundled_file(fmt::format("presets/{}.instrument", lower_case(name)));
    if (!text) {
        throw std::runtime_error(fmt::format("there is no preset \"{}\"; use {}", name,
                                             fmt::join(preset_names(), ", ")));
    }
    return read_song(*text, name).song.instruments.front();
}

std::vector<Choice> preset_choices() {
    std::vector<Choice> choices;
    for (const std::string& name : preset_names()) {
        choices.push_back({name, read_preset(name).description});
    }
    return choices;
}

/// A name that the user gave stays.
bool has_own_name(const Instrument& instrument) {
    return !instrument.name.empty() &&
           std::ranges::none_of(preset_names(), [&](const std::string& name) {
               return read_preset(name).name == instrument.name;
           });
}

void use_preset(Session& session, const std::string& name) {
    const Instrument preset = read_preset(name);
    session.rack.graph = session.rack.module = 0;
    change_sound(session, "patch-preset", [&](Instrument& target) {
        if (!has_own_name(target)) {
            target.name = preset.name;
            target.description = preset.description;
        }
        target.voice = preset.voice;
        target.patch = preset.patch;
        target.strip.echo = preset.strip.echo;
        target.strip.reverb = preset.strip.reverb;
    });
}

void nest(Session& session, const std::string& word) {
    const int count = static_cast<int>(session.song().instruments.size());
    const bool is_own = session.document().instrument().patch->find(word) != nullptr;
    const bool is_instrument = !is_own && word.size() <= 2 && parse_hex(word);
    Shared<Patch> other;
    if (!is_own) {
        other =
            is_instrument
                ? session.song().instrument(parse_hex_in(word, 1, count, "an instrument"))->patch
                : read_preset(word).patch;
    }
    std::string name = is_instrument ? "instrument" + word : lower_case(word);
    std::ranges::replace(name, '-', '_');
    change_patch(session, "patch-nest", [&](Patch& patch) {
        const std::string target = is_own ? word : nest_patch(patch, *other, name);
        add_module(session, patch, {.kind = ModuleKind::patch, .target = target});
    });
}

std::vector<Choice> nest_choices(const Session& session) {
    std::vector<Choice> choices;
    for (const Graph& graph : std::span(session.document().instrument().patch->graphs).subspan(1)) {
        choices.push_back({graph.name, "nested here already"});
    }
    for (int number = 1; number <= std::ssize(session.song().instruments); ++number) {
        if (const Instrument& other = *session.song().instrument(number);
            other.voice == Instrument::Voice::patch) {
            choices.push_back({fmt::format("{:02X}", number), other.name});
        }
    }
    std::ranges::move(preset_choices(), std::back_inserter(choices));
    return choices;
}

} // namespace

void make_plugin_voice(Instrument& instrument, const PluginInfo& plugin,
                       std::vector<Setting> settings) {
    if (!plugin.takes_midi || plugin.inputs > 0 || plugin.outputs == 0) {
        throw std::runtime_error(
            fmt::format("{} plays no notes; effect-add adds it as an effect", plugin.name));
    }
    instrument.description = has_own_name(instrument) ? instrument.description : "";
    Patch patch;
    patch.graphs = {{"",
                     {{"synth", ModuleKind::plugin, plugin.id, std::move(settings)},
                      {"out", ModuleKind::output, "", {{"in", 0, {{"synth"}}}}}}}};
    instrument.name =
        has_own_name(instrument) ? instrument.name : to_utf8(to_characters(plugin.name));
    instrument.voice = Instrument::Voice::patch;
    instrument.patch = std::move(patch);
    // Most plugins have no other.
    instrument.bend_range = 2;
}

void add_preset_commands(Session& session) {
    CommandTable& table = session.commands;
    table
        .add("patch-preset", "NAME", "Give the instrument one of Midrow's patches",
             [&session](const Arguments& words) { use_preset(session, words[0]); })
        .choices = preset_choices;
    table
        .add("patch-synth", "PLUGIN", "Give the instrument a patch that is one LV2 instrument",
             [&session](const Arguments& words) {
                 const PluginInfo plugin = plugin_named(words[0]);
                 change_sound(session, "patch-synth",
                              [&](Instrument& target) { make_plugin_voice(target, plugin, {}); });
             })
        .choices = [&session] { return plugin_choices(session, true); };
    table
        .add("patch-nest", "NAME|HEX",
             "Add a module that holds a nested patch, a preset or an instrument's patch",
             [&session](const Arguments& words) { nest(session, words[0]); })
        .choices = [&session] { return nest_choices(session); };
}

} // namespace midrow
