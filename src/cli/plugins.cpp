#include "midrow/synth/plugins.hpp"

#include "midrow/cli/subcommands.hpp"
#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace midrow::cli {
namespace {

std::string_view kind_of(const PluginInfo& plugin) {
    if (plugin.outputs == 0) {
        return "silent";
    }
    if (plugin.inputs > 0) {
        return "effect";
    }
    return plugin.takes_midi ? "instrument" : "generator";
}

std::string range_of(const PluginControl& control) {
    if (control.has_low && control.has_high) {
        return fmt::format("{:g} to {:g}", control.low, control.high);
    }
    return control.has_low    ? fmt::format("{:g} or more", control.low)
           : control.has_high ? fmt::format("{:g} or less", control.high)
                              : "any value";
}

void print_text(const PluginInfo& plugin) {
    fmt::print("{}  {}  ({}, {} in, {} out{})\n", printable(plugin.id), printable(plugin.name),
               kind_of(plugin), plugin.inputs, plugin.outputs, plugin.takes_midi ? ", MIDI" : "");
    for (const PluginControl& control : plugin.controls) {
        fmt::print("    {:<22} {:<32} {}{}, default {:g}\n", printable(control.symbol),
                   printable(control.name), range_of(control), control.is_whole ? ", whole" : "",
                   control.usual);
    }
}

void print_json(const PluginInfo& plugin) {
    // Plugins hold floats, which as doubles would print with a tail of digits.
    const auto number = [](double value, bool is_given = true) {
        return is_given ? fmt::format("{}", static_cast<float>(value)) : "null";
    };
    fmt::print(R"(  {{"id": {}, "name": {}, "maker": {}, "kind": {}, "inputs": {}, "outputs": {}, )"
               R"("midi": {}, "controls": [)",
               quote(plugin.id), quote(plugin.name), quote(plugin.maker), quote(kind_of(plugin)),
               plugin.inputs, plugin.outputs, plugin.takes_midi);
    for (const PluginControl& control : plugin.controls) {
        fmt::print("{}\n    "
                   R"({{"symbol": {}, "name": {}, "min": {}, "max": {}, "default": {}, )"
                   R"("whole": {}, "logarithmic": {}}})",
                   &control == plugin.controls.data() ? "" : ",", quote(control.symbol),
                   quote(control.name), number(control.low, control.has_low),
                   number(control.high, control.has_high), number(control.usual), control.is_whole,
                   control.is_logarithmic);
    }
    fmt::print("]}}");
}

std::vector<PluginInfo> matching(const std::string& word) {
    const std::string wanted = lower_case(word);
    if ((word.starts_with("ladspa:") || word.starts_with("lv2:")) && !word.ends_with(':')) {
        return {find_plugin(word)};
    }
    PluginList list = installed_plugins();
    std::ranges::for_each(list.warnings, say);
    std::erase_if(list.plugins, [&](const PluginInfo& plugin) {
        const std::string text =
            fmt::format("{}\n{}\n{}\n{}", plugin.id, plugin.name, plugin.maker, kind_of(plugin));
        return lower_case(text).find(wanted) == std::string::npos;
    });
    if (list.plugins.empty() && !word.empty()) {
        throw std::runtime_error("no plugin matches " + quote(word) +
                                 "; `midrow plugins` lists them all");
    }
    if (list.plugins.empty()) {
        say("no plugins were found; the packages swh-plugins and mda-lv2 have some, and "
            "LADSPA_PATH and LV2_PATH say where to look");
    }
    return std::move(list.plugins);
}

} // namespace

void list_plugins(const std::string& word, bool json) {
    const std::vector<PluginInfo> found = matching(word);
    if (!json) {
        std::ranges::for_each(found, print_text);
        return;
    }
    fmt::print("[");
    for (const PluginInfo& plugin : found) {
        fmt::print("{}\n", &plugin == found.data() ? "" : ",");
        print_json(plugin);
    }
    fmt::print("\n]\n");
}

} // namespace midrow::cli
