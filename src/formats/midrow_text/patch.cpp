#include "patch.hpp"

#include "knobs.hpp"
#include "midrow/song/patch_plan.hpp"

#include <algorithm>

namespace midrow {
namespace {

std::vector<PatchModule> read_modules(TomlTable& table) {
    std::vector<PatchModule> modules;
    table.each_line("modules", [&](std::string_view line) {
        if (const auto words = split_words(line, true); !words.empty()) {
            modules.push_back(parse_module(words));
        }
    });
    return modules;
}

/// Puts the error at its module's line.
[[noreturn]] void refuse(TomlTable& table, const PatchError& error) {
    table.each_line("modules", [&](std::string_view line) {
        if (const auto words = split_words(line, true);
            !words.empty() && words[0] == error.module) {
            throw std::runtime_error(error.what());
        }
    });
    table.fail("modules", error.what());
}

std::string modules_text(const Graph& graph) {
    std::string text = "modules = '''\n";
    for (const PatchModule& module : graph.modules) {
        // In columns of a fixed width, so that a change to one module changes one line.
        const std::string line = module_text(module);
        const std::string_view kind = info_of(module.kind).name;
        text += trim(fmt::format("{:<9} {:<10}{}", module.name, kind,
                                 line.substr(module.name.size() + 1 + kind.size())));
        text += '\n';
    }
    return text + "'''\n";
}

} // namespace

Patch read_patch(TomlTable& table) {
    Patch patch;
    read_knobs(table, patch_knobs(), patch);
    if (table.has("modules")) {
        patch.graphs.front().modules = read_modules(table);
    }
    std::vector<TomlTable> nested = table.tables("nested");
    for (TomlTable& entry : nested) {
        const std::string name = entry.text("name");
        try {
            check_name(name);
        } catch (const std::runtime_error& error) {
            entry.fail("name", error.what());
        }
        patch.graphs.push_back({name, read_modules(entry)});
        entry.refuse_other_keys();
    }
    table.refuse_other_keys();
    try {
        std::ignore = plan_patch(patch);
    } catch (const PatchError& error) {
        const Graph* graph = patch.find(error.graph);
        refuse(graph == nullptr ? table : nested[graph - patch.graphs.data() - 1], error);
    }
    return patch;
}

std::string patch_text(const Patch& patch) {
    if (patch == Patch()) {
        return "";
    }
    std::string text = table_text("instrument.patch", knobs_text(patch_knobs(), patch) +
                                                          modules_text(patch.graphs.front()));
    for (const Graph& graph : std::span(patch.graphs).subspan(1)) {
        text += fmt::format("\n[[instrument.patch.nested]]\nname = {}\n{}", quote(graph.name),
                            modules_text(graph));
    }
    return text;
}

std::vector<Insert> read_effects(TomlTable& owner, bool is_master) {
    std::vector<Insert> effects;
    for (TomlTable& table : owner.tables("effect")) {
        Insert insert{.plugin = table.text("plugin"), .bypass = table.flag("bypass")};
        try {
            check_plugin_id(insert.plugin);
        } catch (const std::runtime_error& error) {
            table.fail("plugin", error.what());
        }
        table.each_line("controls", [&](std::string_view line) {
            for (const std::string& word : split_words(line, true)) {
                const auto [key, text] = split_setting(word);
                put_setting(insert.settings, parse_setting_text(key, text));
            }
            check_insert(insert, is_master);
        });
        if (effects.size() == Insert::most) {
            table.fail("plugin", fmt::format("a chain holds at most {} effects", Insert::most));
        }
        table.refuse_other_keys();
        effects.push_back(std::move(insert));
    }
    return effects;
}

std::string effects_text(std::span<const Insert> effects, std::string_view owner) {
    std::string text;
    for (const Insert& insert : effects) {
        text += fmt::format("\n[[{}.effect]]\nplugin = {}\n{}", owner, quote(insert.plugin),
                            insert.bypass ? "bypass = true\n" : "");
        std::string controls;
        for (const Setting& setting : insert.settings) {
            controls += fmt::format("{}={}\n", setting.key, setting_text(setting));
        }
        text += controls.empty() ? "" : fmt::format("controls = '''\n{}'''\n", controls);
    }
    return text;
}

} // namespace midrow
