#include "midrow/edit/wiring.hpp"
#include "midrow/song/patch_plan.hpp"
#include "rack.hpp"

#include <algorithm>

namespace midrow {
namespace {

const Patch& patch_of(const Session& session) {
    return *session.document().instrument().patch;
}

const Graph& graph_of(const Session& session) {
    return patch_of(session).graphs[session.rack.graph];
}

int module_named(const Session& session, std::string_view name) {
    const PatchModule* module = graph_of(session).find(name);
    if (module == nullptr) {
        throw std::runtime_error(fmt::format("the patch has no module \"{}\"", name));
    }
    return static_cast<int>(module - graph_of(session).modules.data());
}

int current_module(const Session& session) {
    if (graph_of(session).modules.empty()) {
        throw std::runtime_error("the patch has no module; patch-add adds one");
    }
    return session.rack.module;
}

void change_graph(Session& session, const std::string& name,
                  const std::function<void(Graph&)>& edit) {
    change_patch(session, name, [&](Patch& patch) { edit(patch.graphs[session.rack.graph]); });
}

/// A plugin's controls and a nested patch's inputs are known only here, not to the file's reader.
Setting parse_for(const Patch& patch, const PatchModule& module, const std::string& key,
                  std::string_view text) {
    const bool is_own = info_of(module.kind).find(key) != nullptr;
    if (module.kind == ModuleKind::plugin && !is_own) {
        Setting setting = parse_control(find_plugin(module.target), key, text);
        check_automation(setting, false);
        return setting;
    }
    if (const Graph* nested = patch.find(module.target);
        nested != nullptr && !is_own && std::ranges::count(nested->inputs(), key) == 0) {
        throw std::runtime_error(fmt::format("nothing in {} reads input.{}", nested->name, key));
    }
    return parse_setting_text(module.kind, key, text);
}

void set(const Patch& patch, PatchModule& module, const std::string& key,
         const std::optional<std::string>& text) {
    if (text) {
        put_setting(module.settings, parse_for(patch, module, key, *text));
    } else if (std::erase_if(module.settings, [&](const auto& one) { return one.key == key; }) ==
                   0 &&
               info_of(module.kind).find(key) == nullptr) {
        const std::string own = parse_for(patch, module, key, "note.gate").key;
        std::erase_if(module.settings, [&](const auto& one) { return one.key == own; });
    }
}

void set_all(const Patch& patch, PatchModule& module, std::span<const std::string> words) {
    for (const std::string& word : join_settings(words)) {
        const auto [key, text] = split_setting(word);
        set(patch, module, key, text.empty() ? std::nullopt : std::optional<std::string>(text));
    }
}

void add(Session& session, const Arguments& words) {
    PatchModule module{.kind = parse_module_kind(words[0])};
    auto rest = std::span(words).subspan(1);
    const auto take_word = [&] {
        const bool is_word = !rest.empty() && (rest[0].find('=') == std::string::npos ||
                                               rest[0].starts_with("lv2:"));
        return is_word ? std::exchange(rest, rest.subspan(1)).front() : "";
    };
    if (module.kind == ModuleKind::plugin || module.kind == ModuleKind::patch) {
        const bool is_plugin = module.kind == ModuleKind::plugin;
        if (module.target = take_word(); module.target.empty()) {
            throw MissingArguments(
                *session.commands.find(is_plugin ? "patch-plugin" : "patch-nest"), "");
        }
        module.target = is_plugin ? plugin_named(module.target).id : module.target;
    }
    module.name = take_word();
    change_patch(session, "patch-add", [&](Patch& patch) {
        set_all(patch, module, rest);
        add_module(session, patch, module);
    });
}

SettingRow current_row(const Session& session) {
    const auto rows =
        rows_of(patch_of(session), graph_of(session).modules[current_module(session)]);
    return rows[std::min<std::size_t>(session.rack.module_row, rows.size() - 1)];
}

void connect(Session& session, const Arguments& words) {
    const auto dot = words.size() > 1 ? words[1].find('.') : std::string::npos;
    const int index =
        words.size() > 1 ? module_named(session, words[1].substr(0, dot)) : current_module(session);
    const std::string given = words.size() == 1          ? current_row(session).setting.key
                              : dot == std::string::npos ? "in"
                                                         : words[1].substr(dot + 1);
    const double amount =
        words.size() > 2 ? parse_real(words[2], -Setting::largest, Setting::largest, "the amount")
                         : 1;
    change_patch(session, "patch-connect", [&](Patch& patch) {
        PatchModule& module = patch.graphs[session.rack.graph].modules[index];
        const bool is_own = info_of(module.kind).find(given) != nullptr;
        const std::string key = is_own ? given : parse_for(patch, module, given, "note.gate").key;
        const Setting source = parse_setting_text(key, words[0]);
        if (source.wires.size() != 1) {
            throw std::runtime_error(fmt::format("\"{}\" is not a module", words[0]));
        }
        // A plugin's control is moved from its usual value, as a module's is.
        for (const SettingRow& row : rows_of(patch, module)) {
            if (!is_own && !row.is_set && row.setting.key == key) {
                put_setting(module.settings, row.setting);
            }
        }
        connect_module(module, key, {source.wires[0].from, amount * source.wires[0].amount});
    });
}

std::vector<Choice> source_choices(const Session& session) {
    std::vector<Choice> choices;
    for (const PatchModule& module : graph_of(session).modules) {
        if (module.kind != ModuleKind::output) {
            choices.push_back({module.name, std::string(info_of(module.kind).name)});
        }
    }
    for (const std::string_view output : note_output_names) {
        choices.push_back({fmt::format("note.{}", output)});
    }
    choices.push_back({"note.cc1", "the modulation wheel"});
    return choices;
}

void open_nested(Session& session, const Arguments& words) {
    const auto& modules = graph_of(session).modules;
    const bool is_on_one =
        !modules.empty() && modules[session.rack.module].kind == ModuleKind::patch;
    const std::string name = !words.empty() ? words[0]
                             : is_on_one    ? modules[session.rack.module].target
                                            : "top";
    if (name != "top" && patch_of(session).find(name) == nullptr) {
        check_name(name);
        change_patch(session, "patch-open", [&](Patch& patch) {
            patch.graphs.push_back({name, {{"out", ModuleKind::output}}});
        });
    }
    const Graph* graph = patch_of(session).find(name);
    session.rack.graph =
        graph == nullptr ? 0 : static_cast<int>(graph - patch_of(session).graphs.data());
    session.rack.module = 0;
}

void add_list_commands(Session& session) {
    CommandTable& table = session.commands;
    table
        .add("patch-add", "KIND [WORD...]",
             "Add a module, perhaps with a name and settings; a treatment with no in= is wired in "
             "here",
             [&session](const Arguments& words) { add(session, words); })
        .choices = [] {
        std::vector<Choice> choices;
        for (const ModuleInfo& info : module_table()) {
            choices.push_back({std::string(info.name), std::string(info.help)});
        }
        return choices;
    };
    table
        .add("patch-plugin", "PLUGIN", "Add a plugin as a module",
             [&session](const Arguments& words) {
                 add(session, {"plugin", words[0]});
             })
        .choices = [&session] { return plugin_choices(session, std::nullopt); };
    table.add("patch-module", "MODULE", "Go to a module", [&session](const Arguments& words) {
        session.rack.module = module_named(session, words[0]);
    });
    table.add("patch-delete", "[MODULE]", "Delete a module, and join up the sound around it",
              [&session](const Arguments& words) {
                  const int index =
                      words.empty() ? current_module(session) : module_named(session, words[0]);
                  change_graph(session, "patch-delete",
                               [&](Graph& graph) { delete_module(graph, index); });
              });
    table.add_text(
        "patch-rename", "Rename the current module",
        [&session] { return graph_of(session).modules[current_module(session)].name; },
        [&session](const std::string& name) {
            change_graph(session, "patch-rename", [&](Graph& graph) {
                rename_module(graph, current_module(session), name);
            });
        });
    table.add_text(
        "patch-line", "Write the current module's whole line",
        [&session] { return module_text(graph_of(session).modules[current_module(session)]); },
        [&session](const std::string& line) {
            const PatchModule module = parse_module(split_words(line));
            change_graph(session, "patch-line", [&](Graph& graph) {
                rename_module(graph, current_module(session), module.name);
                graph.modules[session.rack.module] = module;
            });
        });
    table.add("patch-move", "up|down", "Move the current module's line",
              [&session](const Arguments& words) {
                  const int from = current_module(session);
                  const int last = static_cast<int>(graph_of(session).modules.size()) - 1;
                  const int to = std::clamp(from + (words[0] == "up" ? -1 : 1), 0, last);
                  change_graph(session, "patch-move", [&](Graph& graph) {
                      std::swap(graph.modules[from], graph.modules[to]);
                  });
                  session.rack.module = to;
              });
    table.add("patch-open", "[NAME|top]",
              "Go into a nested patch, which a new name starts, or back to the top",
              [&session](const Arguments& words) { open_nested(session, words); });
    table.add("patch-drop", "Delete the nested patches that nothing uses", [&session] {
        change_patch(session, "patch-drop", drop_unused_graphs);
        session.rack.graph = 0;
    });
}

void add_setting_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("patch-set", "MODULE SETTING...",
              "Set a module's KEY=VALUE, such as cutoff=60+env*40; KEY= gives the usual value",
              [&session](const Arguments& words) {
                  const int index = module_named(session, words[0]);
                  change_patch(session, "patch-set", [&](Patch& patch) {
                      set_all(patch, patch.graphs[session.rack.graph].modules[index],
                              std::span(words).subspan(1));
                  });
              });
    table
        .add("patch-connect", "FROM [MODULE.KEY] [AMOUNT]",
             "Wire a module to a setting, or to the current one",
             [&session](const Arguments& words) { connect(session, words); })
        .choices = [&session] { return source_choices(session); };
    add_row_commands(session, "patch",
                     {[&session] { return current_row(session); },
                      [&session](const auto& command, const auto& key, const auto& text) {
                          change_patch(session, command, [&](Patch& patch) {
                              auto& module =
                                  patch.graphs[session.rack.graph].modules[session.rack.module];
                              set(patch, module, key, text);
                          });
                      },
                      [] { return false; }});
}

} // namespace

void change_patch(Session& session, const std::string& name,
                  const std::function<void(Patch&)>& edit) {
    const RackPlace before = session.rack;
    Patch patch = patch_of(session);
    try {
        edit(patch);
        std::ignore = plan_patch(patch);
        // Joined wires may have grown past what the file's reader takes.
        for (const Graph& graph : patch.graphs) {
            for (const PatchModule& module : graph.modules) {
                std::ignore = parse_module(split_words(module_text(module)));
            }
        }
    } catch (const std::runtime_error&) {
        session.rack = before;
        throw;
    }
    change_sound(session, name, [&](Instrument& target) {
        target.patch = std::move(patch);
        target.voice = Instrument::Voice::patch;
    });
}

void add_module(Session& session, Patch& patch, PatchModule module) {
    Graph& graph = patch.graphs[session.rack.graph];
    if (module.name.empty()) {
        const bool takes_target = module.kind == ModuleKind::patch && module.target[0] > '9';
        module.name =
            free_module_name(graph, takes_target ? module.target : info_of(module.kind).name);
    }
    check_module_name(module.name);
    int& place = session.rack.module;
    const bool wants_sound =
        info_of(module.kind).find("in") != nullptr &&
        std::ranges::none_of(std::array{"in", "left", "right"}, [&](const char* key) {
            return find_setting(module.settings, key) != nullptr;
        });
    if (module.kind != ModuleKind::output &&
        !((module.settings.empty() || wants_sound) && splice_module(graph, place, module))) {
        session.say(
            fmt::format("Nothing hears {} yet; wire it to another module's setting", module.name));
    }
    place += graph.modules.empty() || graph.modules[place].kind == ModuleKind::output ? 0 : 1;
    graph.modules.insert(graph.modules.begin() + place, std::move(module));
}

void add_patch_commands(Session& session) {
    session.commands.begin_group("Patch");
    add_preset_commands(session);
    add_list_commands(session);
    add_setting_commands(session);
    add_knobs<Patch>(
        session, "patch", patch_knobs(), [&session]() -> const Patch& { return patch_of(session); },
        [&session](const std::string& name, const auto& edit) {
            change_patch(session, name, edit);
        });
}

} // namespace midrow
