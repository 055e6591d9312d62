#include "midrow/song/patch_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

namespace midrow {
namespace {

using Tap = PlannedModule::Tap;

std::optional<int> note_output(std::string_view name) {
    const int count = static_cast<int>(note_output_names.size());
    const auto index = std::ranges::find(note_output_names, name) - note_output_names.begin();
    if (index < count) {
        return index;
    }
    for (int controller = 0; name.starts_with("cc") && controller < 120; ++controller) {
        if (name.substr(2) == std::to_string(controller)) {
            return count + controller;
        }
    }
    return std::nullopt;
}

class Planner {
public:
    explicit Planner(const Patch& patch) : patch_(patch) {}

    std::vector<PlannedModule> plan(const Graph& graph) {
        const int output = add({.path = "output"}, graph, "");
        Scope scope{graph};
        write_out(scope, output);
        for (int index = 0; index < std::ssize(modules_); ++index) {
            refuse_cycles(index);
        }
        for (int index = 0; index < std::ssize(modules_); ++index) {
            std::vector<bool> seen(modules_.size());
            modules_[index].closes_loop =
                modules_[index].kind == ModuleKind::delay && leads_to(index, index, seen);
        }
        return in_order(output);
    }

private:
    struct Scope {
        const Graph& graph;
        const Scope* outer = nullptr;
        std::string prefix;
        int low_key = 0;
        int high_key = 127;
        std::map<std::string, int, std::less<>> modules;
        std::map<std::string, int, std::less<>> inputs;
    };
    struct Origin {
        std::string graph;
        std::string module;
        enum class Mark : std::uint8_t { fresh, open, done } mark = Mark::fresh;
    };

    [[noreturn]] void fail(int index, const std::string& text) const {
        throw PatchError(text, origins_[index].graph, origins_[index].module);
    }

    int add(PlannedModule module, const Graph& graph, const std::string& name) {
        for (const Socket& socket : info_of(module.kind).sockets) {
            module.feeds.push_back({socket.usual_setting()});
        }
        modules_.push_back(std::move(module));
        origins_.push_back({graph.name, name});
        if (std::ssize(modules_) > Patch::most_modules) {
            fail(0, fmt::format("a patch holds at most {} modules, with the nested ones counted",
                                Patch::most_modules));
        }
        return static_cast<int>(modules_.size()) - 1;
    }

    /// Nothing for an input that the patch was not given.
    [[nodiscard]] std::optional<Tap> resolve(const Scope& scope, const Wire& wire,
                                             int owner) const {
        const auto dot = wire.from.find('.');
        const std::string output = dot == std::string::npos ? "" : wire.from.substr(dot + 1);
        const auto refuse = [&](std::string_view reason) {
            fail(owner, fmt::format("{} is wired from {}, but {}", modules_[owner].path, wire.from,
                                    reason));
        };
        if (wire.module() == "note") {
            const auto index = note_output(output);
            if (!index) {
                refuse(fmt::format("note gives .{} and .cc0 to .cc119",
                                   fmt::join(note_output_names, ", .")));
            }
            return Tap{Tap::from_note, index.value_or(0), wire.amount};
        }
        if (wire.module() == "input") {
            if (output.empty() || output.find('.') != std::string::npos ||
                info_of(ModuleKind::patch).find(output) != nullptr) {
                refuse("an input needs a name other than low and high, such as input.pitch");
            }
            const auto found = scope.inputs.find(output);
            return found == scope.inputs.end()
                       ? std::nullopt
                       : std::optional(Tap{found->second, PlannedModule::both, wire.amount});
        }
        const auto found = scope.modules.find(wire.module());
        if (found == scope.modules.end()) {
            refuse("there is no such module");
        }
        const bool is_side = output == "left" || output == "right";
        if (dot != std::string::npos &&
            !(is_side && info_of(modules_[found->second].kind).is_stereo)) {
            refuse("only a sample, a plugin and a patch have more outputs: .left and .right");
        }
        return Tap{found->second,
                   !is_side           ? PlannedModule::both
                   : output == "left" ? PlannedModule::left
                                      : PlannedModule::right,
                   wire.amount};
    }

    void wire_up(const Scope& scope, int index, std::span<const Setting> settings) {
        auto& feeds = modules_[index].feeds;
        for (const Setting& setting : settings) {
            const auto own = std::ranges::find(feeds, setting.key,
                                               [](const auto& feed) { return feed.setting.key; });
            (own == feeds.end() ? feeds.emplace_back() : *own).setting = setting;
        }
        for (auto& [setting, taps] : feeds) {
            for (const Wire& wire : setting.wires) {
                if (const auto tap = resolve(scope, wire, index)) {
                    taps.push_back(*tap);
                }
            }
        }
    }

    // NOLINTBEGIN(misc-no-recursion): the number of modules bounds the depth
    void nest(const Scope& scope, const PatchModule& module, int index) {
        const Graph* graph = patch_.find(module.target);
        if (graph == nullptr) {
            fail(index, fmt::format("{} nests {}, but there is no such patch", module.name,
                                    module.target));
        }
        for (const Scope* outer = &scope; outer != nullptr; outer = outer->outer) {
            if (&outer->graph == graph) {
                fail(index, fmt::format("{} would be nested in itself, by {}", graph->name,
                                        modules_[index].path));
            }
        }
        Scope inner{*graph, &scope, modules_[index].path + '/', scope.low_key, scope.high_key};
        for (Setting setting : module.settings) {
            if (const int key = static_cast<int>(setting.value); setting.key == "low") {
                inner.low_key = std::max(inner.low_key, key);
            } else if (setting.key == "high") {
                inner.high_key = std::min(inner.high_key, key);
            } else {
                const int input = add({inner.prefix + "input." + setting.key, ModuleKind::mixer},
                                      scope.graph, module.name);
                inner.inputs[std::exchange(setting.key, "in")] = input;
                wire_up(scope, input, {&setting, 1});
            }
        }
        write_out(inner, index);
    }

    void write_out(Scope& scope, int output) {
        modules_[output].low_key = scope.low_key;
        modules_[output].high_key = scope.high_key;
        bool has_output = false;
        for (const PatchModule& module : scope.graph.modules) {
            const bool is_output = module.kind == ModuleKind::output;
            const int index =
                is_output ? output
                          : add({.path = scope.prefix + module.name,
                                 .kind = module.kind == ModuleKind::patch ? ModuleKind::output
                                                                          : module.kind,
                                 .target = module.target,
                                 .low_key = scope.low_key,
                                 .high_key = scope.high_key},
                                scope.graph, module.name);
            if (is_output) {
                modules_[index].path = scope.prefix + module.name;
                origins_[index] = {scope.graph.name, module.name};
            }
            if (!scope.modules.emplace(module.name, index).second) {
                fail(index, fmt::format("two modules are called {}", module.name));
            }
            if (is_output && std::exchange(has_output, true)) {
                fail(index, fmt::format("{} is a second output; a patch has one", module.name));
            }
        }
        for (const PatchModule& module : scope.graph.modules) {
            const int index = scope.modules[module.name];
            module.kind == ModuleKind::patch ? nest(scope, module, index)
                                             : wire_up(scope, index, module.settings);
        }
    }

    /// The modules that it is wired from. With `at_once`, but for a delay's `in`.
    [[nodiscard]] std::vector<int> sources(int index, bool at_once) const {
        const PlannedModule& module = modules_[index];
        std::vector<int> found;
        for (const auto& feed :
             std::span(module.feeds).subspan(at_once && module.kind == ModuleKind::delay ? 1 : 0)) {
            for (const Tap& tap : feed.taps) {
                tap.module == Tap::from_note ? void() : found.push_back(tap.module);
            }
        }
        return found;
    }

    void refuse_cycles(int index) {
        auto& mark = origins_[index].mark;
        if (mark == Origin::Mark::open) {
            std::string cycle = modules_[index].path;
            for (auto step = trail_.rbegin(); *step != index; ++step) {
                cycle += " -> " + modules_[*step].path;
            }
            fail(index, fmt::format("{} -> {} is a cycle; feedback must go through a delay", cycle,
                                    modules_[index].path));
        }
        if (mark == Origin::Mark::fresh) {
            mark = Origin::Mark::open;
            trail_.push_back(index);
            std::ranges::for_each(sources(index, true), [this](int one) { refuse_cycles(one); });
            trail_.pop_back();
            mark = Origin::Mark::done;
        }
    }

    bool leads_to(int index, int goal, std::vector<bool>& seen) const {
        seen[index] = true;
        return std::ranges::any_of(sources(index, false), [&](int source) {
            return source == goal || (!seen[source] && leads_to(source, goal, seen));
        });
    }

    void place(int index, std::vector<int>& order) const {
        if (std::ranges::count(order, index) == 0) {
            for (const int source : sources(index, modules_[index].closes_loop)) {
                place(source, order);
            }
            order.push_back(index);
        }
    }
    // NOLINTEND(misc-no-recursion)

    std::vector<PlannedModule> in_order(int output) {
        std::vector<int> order;
        place(output, order);
        // What only a loop's delay hears. The list grows as it is read.
        for (std::size_t next = 0; next < order.size();) {
            for (const int source : sources(order[next++], false)) {
                place(source, order);
            }
        }
        std::vector<PlannedModule> planned;
        for (const int index : order) {
            planned.push_back(std::move(modules_[index]));
            planned.back().is_heard = index == output;
            for (auto& feed : planned.back().feeds) {
                for (Tap& tap : feed.taps) {
                    const auto place = std::ranges::find(order, tap.module) - order.begin();
                    tap.module = tap.module < 0 ? tap.module : static_cast<int>(place);
                }
            }
        }
        return planned;
    }

    const Patch& patch_;
    std::vector<PlannedModule> modules_;
    std::vector<Origin> origins_;
    std::vector<int> trail_;
};

} // namespace

std::vector<PlannedModule> plan_patch(const Patch& patch) {
    if (std::ssize(patch.graphs) > Patch::most_graphs) {
        throw PatchError(fmt::format("a patch nests at most {} others", Patch::most_graphs - 1), "",
                         "");
    }
    for (const Graph& graph : std::span(patch.graphs).subspan(1)) {
        if (patch.find(graph.name) != &graph) {
            throw PatchError("two nested patches are called " + graph.name, graph.name, "");
        }
        std::ignore = Planner(patch).plan(graph);
    }
    return Planner(patch).plan(patch.graphs.front());
}

} // namespace midrow
