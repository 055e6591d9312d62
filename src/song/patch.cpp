#include "midrow/song/patch.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace midrow {
namespace {

bool has_target(ModuleKind kind) {
    return kind == ModuleKind::plugin || kind == ModuleKind::patch;
}

template <typename Item>
std::string list_of(std::span<const Item> items, std::string_view Item::*name) {
    std::string text;
    for (const Item& item : items) {
        text.append(text.empty() ? "" : ", ") += item.*name;
    }
    return text;
}

} // namespace

Patch::Patch()
    : graphs{{"",
              {{"osc", ModuleKind::oscillator},
               {"env", ModuleKind::envelope},
               {"amp", ModuleKind::amplifier, "", {{"in", 0, {{"osc"}}}, {"gain", 0, {{"env"}}}}},
               {"out", ModuleKind::output, "", {{"in", 0, {{"amp"}}}}}}}} {}

const Graph* Patch::find(std::string_view graph) const noexcept {
    const auto found = std::ranges::find(graphs.begin() + 1, graphs.end(), graph, &Graph::name);
    return found == graphs.end() ? nullptr : &*found;
}

const PatchModule* Graph::find(std::string_view module) const noexcept {
    const auto found = std::ranges::find(modules, module, &PatchModule::name);
    return found == modules.end() ? nullptr : &*found;
}

std::vector<std::string> Graph::inputs() const {
    std::vector<std::string> names;
    for (const PatchModule& module : modules) {
        for (const Setting& setting : module.settings) {
            for (const Wire& wire : setting.wires) {
                if (const std::string input = wire.from.substr(wire.from.find('.') + 1);
                    wire.module() == "input" && std::ranges::count(names, input) == 0) {
                    names.push_back(input);
                }
            }
        }
    }
    return names;
}

void check_module_name(std::string_view name) {
    check_name(name);
    if (name == "note" || name == "input" || name[0] <= '9') {
        throw std::runtime_error(fmt::format(
            "a module cannot be called {}; start with a letter, and leave note and input", name));
    }
}

ModuleKind parse_module_kind(std::string_view word) {
    const std::string name = lower_case(word);
    const auto found = std::ranges::find(module_table(),
                                         name == "waveshaper" ? "shaper"
                                         : name == "osc"      ? "oscillator"
                                         : name == "sampler"  ? "sample"
                                                              : name,
                                         &ModuleInfo::name);
    if (found == module_table().end()) {
        throw std::runtime_error(fmt::format("\"{}\" is not a kind of module; use {}", word,
                                             list_of(module_table(), &ModuleInfo::name)));
    }
    return static_cast<ModuleKind>(found - module_table().begin());
}

std::string setting_text(ModuleKind kind, const Setting& setting) {
    const Socket* socket = info_of(kind).find(setting.key);
    return socket != nullptr && socket->takes == Socket::Takes::choice
               ? socket->scale.text(setting.value)
               : setting_text(setting);
}

Setting parse_setting_text(ModuleKind kind, std::string key, std::string_view text) {
    check_name(key);
    const ModuleInfo& info = info_of(kind);
    const Socket* socket = info.find(key);
    if (socket == nullptr && !has_target(kind)) {
        throw std::runtime_error(fmt::format("{} has no setting \"{}\"; use {}", info.name, key,
                                             list_of(info.sockets, &Socket::key)));
    }
    if (socket != nullptr && socket->takes == Socket::Takes::choice) {
        return {key, socket->scale.parse(
                         kind == ModuleKind::oscillator && text == "square" ? "pulse" : text, key)};
    }
    Setting setting = parse_setting_text(std::move(key), text);
    check_automation(setting, false);
    if (socket != nullptr && setting.wires.empty()) {
        std::ignore = socket->scale.parse(fmt::format("{}", setting.value), setting.key);
    }
    return setting;
}

std::string module_text(const PatchModule& module) {
    std::string text = fmt::format("{} {}{}{}", module.name, info_of(module.kind).name,
                                   module.target.empty() ? "" : " ", module.target);
    for (const Setting& setting : module.settings) {
        text += fmt::format(" {}={}", setting.key, setting_text(module.kind, setting));
    }
    return text;
}

PatchModule parse_module(std::span<const std::string> words) {
    if (words.size() < 2) {
        throw std::runtime_error("write a module as NAME KIND, such as \"osc oscillator\"");
    }
    check_module_name(words[0]);
    PatchModule module{words[0], parse_module_kind(words[1])};
    words = words.subspan(2);
    if (has_target(module.kind)) {
        if (words.empty()) {
            throw std::runtime_error(
                fmt::format("{} must say which {} it is", module.name, info_of(module.kind).name));
        }
        module.target = words[0];
        module.kind == ModuleKind::plugin ? check_plugin_id(words[0]) : check_name(words[0]);
        words = words.subspan(1);
    }
    for (const std::string& word : words) {
        const auto [key, text] = split_setting(word);
        if (find_setting(module.settings, key) != nullptr) {
            throw std::runtime_error(fmt::format("{} sets {} twice", module.name, key));
        }
        put_setting(module.settings, parse_setting_text(module.kind, key, text));
    }
    return module;
}

} // namespace midrow
