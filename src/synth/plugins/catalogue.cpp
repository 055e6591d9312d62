#include "child.hpp"
#include "instance.hpp"
#include "midrow/song/text.hpp"
#include "paths.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <map>
#include <mutex>
#include <set>
#include <stdexcept>

namespace midrow {
namespace {

using namespace plugins;

/// Empty if this build can host them.
std::string lack_of([[maybe_unused]] Standard standard) {
#ifndef MIDROW_HAS_LADSPA
    if (standard == Standard::ladspa) {
        return "this Midrow was built without LADSPA (the package ladspa-sdk)";
    }
#endif
#ifndef MIDROW_HAS_LILV
    if (standard == Standard::lv2) {
        return "this Midrow was built without lilv, which LV2 needs (the package liblilv-dev)";
    }
#endif
    return {};
}

Standard standard_of(const std::string& id) {
    if (id.starts_with("lv2:") && id.size() > 4) {
        return Standard::lv2;
    }
    if (id.starts_with("ladspa:") && id.size() > 7 &&
        id.find_first_not_of("0123456789", 7) == std::string::npos) {
        return Standard::ladspa;
    }
    throw std::runtime_error(quote(id) + " is not a plugin's id, such as ladspa:1049 or lv2:URI; "
                                         "`midrow plugins` lists them");
}

std::runtime_error unusable(const std::string& id, const std::string& problem) {
    return std::runtime_error(printable("the plugin " + id + " cannot be used: " + problem));
}

/// What is known of one search path. Files are read only as far as the plugins that are asked for.
class Shelf {
public:
    Shelf(Standard standard, const std::string& path) : standard_(standard) {
        const std::vector<std::string> files = files_on(path, standard);
        unread_.assign(files.begin(), files.end());
    }

    /// The recipe lasts as long as the shelf.
    const Recipe& recipe(const std::string& id, int rate) {
        auto known = tried_.find({id, rate});
        if (known == tried_.end()) {
            known = tried_.emplace(std::pair(id, rate), try_out(id, rate)).first;
        }
        if (!known->second.problem.empty()) {
            throw unusable(id, known->second.problem);
        }
        return known->second;
    }

private:
    const std::string& file_of(const std::string& id) {
        if (!files_.contains(id)) {
            examine_apart({.standard = standard_, .files = {unread_.begin(), unread_.end()}},
                          [&](const std::string& file, const std::vector<Recipe>& recipes) {
                              for (const Recipe& recipe : recipes) {
                                  files_.emplace(recipe.info.id, file);
                              }
                              unread_.pop_front();
                              return !files_.contains(id);
                          });
        }
        if (!files_.contains(id)) {
            throw std::runtime_error("the plugin " + printable(id) + " is not installed" +
                                     (files_.contains("") ? ", or its file is broken" : "") +
                                     "; `midrow plugins` lists those that are");
        }
        return files_.at(id);
    }

    Recipe try_out(const std::string& id, int rate) {
        Recipe result{.problem = "its file has changed; start Midrow again"};
        examine_apart({standard_, Task::try_out, rate, id, {file_of(id)}},
                      [&](const std::string& /*file*/, std::vector<Recipe> recipes) {
                          if (!recipes.empty()) {
                              result = std::move(recipes.back());
                          }
                          return false;
                      });
        return result;
    }

    Standard standard_;
    std::deque<std::string> unread_;
    std::map<std::string, std::string> files_; ///< By id. A broken file has the empty one.
    std::map<std::pair<std::string, int>, Recipe> tried_;
};

const Recipe& recipe_of(const std::string& id, int rate) {
    const Standard standard = standard_of(id);
    if (const std::string lack = lack_of(standard); !lack.empty()) {
        throw unusable(id, lack);
    }
    // One for the process, as the loaded libraries are.
    static std::mutex mutex;
    static std::map<std::pair<Standard, std::string>, Shelf> shelves;
    const std::string path = search_path(standard);
    const std::lock_guard lock(mutex);
    return shelves.try_emplace({standard, path}, standard, path).first->second.recipe(id, rate);
}

} // namespace

int PluginInfo::find_control(std::string_view word) const {
    const std::string wanted = lower_case(word);
    const auto fits = [&](const PluginControl& control, int leniency) {
        const std::string symbol = lower_case(control.symbol);
        const std::string label = lower_case(control.name);
        return leniency == 0   ? control.symbol == word
               : leniency == 1 ? symbol == wanted
               : leniency == 2 ? label == wanted
                               : symbol.starts_with(wanted) || label.starts_with(wanted);
    };
    std::vector<std::string_view> symbols;
    for (int leniency = 0; leniency < 4 && symbols.empty() && !word.empty(); ++leniency) {
        int found = 0;
        for (int index = 0; index < std::ssize(controls); ++index) {
            if (fits(controls[index], leniency)) {
                symbols.emplace_back(controls[index].symbol);
                found = index;
            }
        }
        if (symbols.size() == 1) {
            return found;
        }
    }
    if (!symbols.empty()) {
        throw std::runtime_error(fmt::format("{} fits several controls of {}: {}", quote(word), id,
                                             fmt::join(symbols, ", ")));
    }
    for (const PluginControl& control : controls) {
        symbols.emplace_back(control.symbol);
    }
    throw std::runtime_error(fmt::format("{} has no control {}; it has {}{}", id, quote(word),
                                         symbols.empty() ? "none" : "", fmt::join(symbols, ", ")));
}

PluginList installed_plugins(int rate) {
    PluginList list;
    std::set<std::string> seen;
    const auto add = [&](const std::string& file, std::vector<Recipe> recipes) {
        for (Recipe& recipe : recipes) {
            const std::string& id = recipe.info.id;
            if (id.empty()) {
                list.warnings.push_back(printable(file + " was left out: " + recipe.problem));
            } else if (!seen.insert(id).second) {
                continue; // The first on the path hides the others.
            } else if (!recipe.problem.empty()) {
                list.warnings.emplace_back(unusable(id, recipe.problem).what());
            } else {
                list.plugins.push_back(std::move(recipe.info));
            }
        }
        return true;
    };
    for (const Standard standard : {Standard::ladspa, Standard::lv2}) {
        if (std::string lack = lack_of(standard); !lack.empty()) {
            list.warnings.push_back(std::move(lack));
        } else {
            examine_apart(
                {standard, Task::describe, rate, "", files_on(search_path(standard), standard)},
                add);
        }
    }
    std::ranges::sort(list.plugins, {}, [](const PluginInfo& plugin) {
        const bool is_lv2 = plugin.id.starts_with("lv2:");
        return std::tuple(is_lv2, is_lv2 ? 0 : plugin.id.size(), std::string_view(plugin.id));
    });
    return list;
}

PluginInfo find_plugin(const std::string& id, int rate) {
    return recipe_of(id, rate).info;
}

std::unique_ptr<Plugin> open_plugin(const std::string& id, int rate) {
    const Recipe& recipe = recipe_of(id, rate);
    try {
        return host(recipe, rate);
    } catch (const std::runtime_error& error) {
        throw unusable(id, error.what());
    }
}

} // namespace midrow
