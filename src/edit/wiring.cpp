#include "midrow/edit/wiring.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>

namespace midrow {
namespace {

std::string free_name(std::string_view wanted,
                      const std::function<bool(std::string_view)>& is_taken) {
    std::string name(wanted);
    for (int number = 2; is_taken(name); ++number) {
        name = fmt::format("{}{}", wanted, number);
    }
    return name;
}

bool is_sound_input(std::string_view key) {
    return key == "in" || key == "left" || key == "right";
}

/// Each wire from the module gives way to those that `replace` makes of it.
void rewire(Graph& graph, std::string_view from,
            const std::function<std::vector<Wire>(const Setting&, const Wire&)>& replace) {
    for (PatchModule& module : graph.modules) {
        for (auto setting = module.settings.begin(); setting != module.settings.end();) {
            std::vector<Wire> wires;
            for (const Wire& wire : setting->wires) {
                std::ranges::copy(wire.module() == from ? replace(*setting, wire)
                                                        : std::vector{wire},
                                  std::back_inserter(wires));
            }
            const bool is_emptied = wires.empty() && !setting->wires.empty() &&
                                    setting->value == 0 && !setting->automation;
            setting->wires = std::move(wires);
            setting = is_emptied ? module.settings.erase(setting) : setting + 1;
        }
    }
}

bool is_in_loop(const Graph& graph, const PatchModule& start) {
    std::vector<const PatchModule*> reached{&start};
    for (std::size_t next = 0; next < reached.size(); ++next) {
        for (const Setting& setting : reached[next]->settings) {
            for (const Wire& wire : setting.wires) {
                const PatchModule* source = graph.find(wire.module());
                if (source == &start) {
                    return true;
                }
                if (source != nullptr && std::ranges::count(reached, source) == 0) {
                    reached.push_back(source);
                }
            }
        }
    }
    return false;
}

Wire moved_to(const Wire& wire, const std::string& module) {
    return {module + wire.from.substr(wire.module().size()), wire.amount};
}

} // namespace

std::string free_module_name(const Graph& graph, std::string_view wanted) {
    return free_name(wanted, [&](std::string_view name) {
        return graph.find(name) != nullptr || name == "note" || name == "input";
    });
}

bool splice_module(Graph& graph, int index, PatchModule& module) {
    using enum ModuleKind;
    const auto is_level = [](ModuleKind kind) { return kind == envelope || kind == lfo; };
    if (graph.modules.empty() || is_level(module.kind) || is_level(graph.modules[index].kind)) {
        return false;
    }
    PatchModule& old = graph.modules[index];
    const bool is_treatment = info_of(module.kind).find("in") != nullptr;
    if (old.kind == output) {
        if (const Setting* heard = find_setting(old.settings, "in");
            heard != nullptr && is_treatment) {
            module.settings.push_back(*heard);
            put_setting(old.settings, {"in"});
        }
        connect_module(old, "in", {module.name});
        return true;
    }
    if (is_treatment) {
        module.settings.push_back({"in", 0, {{old.name}}});
    }
    bool is_heard = false;
    rewire(graph, std::string(old.name), [&](const Setting& setting, const Wire& wire) {
        if (!is_sound_input(setting.key)) {
            return std::vector{wire};
        }
        is_heard = true;
        const Wire own = info_of(module.kind).is_stereo ? moved_to(wire, module.name)
                                                        : Wire{module.name, wire.amount};
        return is_treatment ? std::vector{own} : std::vector{wire, own};
    });
    return is_heard;
}

void delete_module(Graph& graph, int index) {
    // Without its delay, a loop would be a cycle.
    const bool joins =
        graph.modules[index].kind != ModuleKind::delay || !is_in_loop(graph, graph.modules[index]);
    const PatchModule gone = std::move(graph.modules[index]);
    graph.modules.erase(graph.modules.begin() + index);
    const Setting* heard = find_setting(gone.settings, "in");
    rewire(graph, gone.name, [&](const Setting&, const Wire& wire) {
        std::vector<Wire> wires = heard != nullptr && joins ? heard->wires : std::vector<Wire>();
        for (Wire& one : wires) {
            one.amount *= wire.amount;
        }
        return wires;
    });
}

void rename_module(Graph& graph, int index, const std::string& name) {
    check_module_name(name);
    const std::string old = graph.modules[index].name;
    graph.modules[index].name = name;
    rewire(graph, old,
           [&](const Setting&, const Wire& wire) { return std::vector{moved_to(wire, name)}; });
}

void connect_module(PatchModule& module, const std::string& key, const Wire& wire) {
    const Socket* socket = info_of(module.kind).find(key);
    if (socket != nullptr && socket->takes == Socket::Takes::choice) {
        throw std::runtime_error(fmt::format("{} is a choice, and takes no wire", key));
    }
    const Setting* old = find_setting(module.settings, key);
    // An envelope takes the place of a gain's usual 1, and a gate that of the note's.
    const bool adds_to_usual =
        socket != nullptr && socket->takes == Socket::Takes::level && key != "gate";
    Setting setting = old != nullptr  ? *old
                      : adds_to_usual ? socket->usual_setting()
                                      : Setting{key};
    const auto same = std::ranges::find(setting.wires, wire.from, &Wire::from);
    (same == setting.wires.end() ? setting.wires.emplace_back() : *same) = wire;
    put_setting(module.settings, std::move(setting));
}

std::string nest_patch(Patch& patch, const Patch& other, std::string_view name) {
    const std::size_t first = patch.graphs.size();
    std::map<std::string, std::string> names;
    for (const Graph& graph : other.graphs) {
        names[graph.name] =
            free_name(graph.name.empty() ? name : graph.name,
                      [&](std::string_view one) { return patch.find(one) != nullptr; });
        patch.graphs.push_back({names[graph.name], graph.modules});
    }
    for (Graph& graph : std::span(patch.graphs).subspan(first)) {
        for (PatchModule& module : graph.modules) {
            module.target = module.kind == ModuleKind::patch ? names[module.target] : module.target;
        }
    }
    return names[""];
}

void drop_unused_graphs(Patch& patch) {
    std::vector<std::string> used{""};
    for (std::size_t next = 0; next < used.size(); ++next) {
        for (const PatchModule& module :
             std::ranges::find(patch.graphs, used[next], &Graph::name)->modules) {
            if (module.kind == ModuleKind::patch && std::ranges::count(used, module.target) == 0) {
                used.push_back(module.target);
            }
        }
    }
    std::erase_if(patch.graphs,
                  [&](const Graph& graph) { return std::ranges::count(used, graph.name) == 0; });
}

} // namespace midrow
