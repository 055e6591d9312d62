#include "midrow/ui/keymap.hpp"

#include "midrow/app/bundled.hpp"
#include "midrow/app/folders.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/input.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_bindings = 4096;

/// Lower is better: a key that always arrives, the user's own, one that is easy to find.
auto rank(const Keymap::Binding& binding) {
    const std::string& keys = binding.keys;
    const bool is_function_key =
        keys.size() > 1 && keys.size() <= 3 && keys[0] == 'f' && keys[1] != ' ';
    return std::tuple(!arrive_everywhere(keys), -binding.file, !is_function_key,
                      keys.starts_with("alt-"), keys.size(), keys);
}

} // namespace

Keymap::Keymap(const std::string& keymap, const std::string& layout, const fs::path& overrides,
               const CommandTable& commands) {
    TomlTable keys(bundled_file("keymaps/layouts/" + layout + ".toml").value(), layout);
    for (const auto& [row, first] : {std::pair("lower", 0), std::pair("upper", 12)}) {
        int note = first;
        for (const char32_t character : to_characters(keys.text(row))) {
            bind({"notes", to_utf8({&character, 1}), fmt::format("note {}", note++)});
        }
    }
    bind({"notes", keys.text("off"), "note-off"});
    read(keymap, {}, commands, 0, false);
    if (std::error_code ignored;
        fs::exists(overrides, ignored) && true_path(overrides) != true_path(keymap)) {
        read(overrides.string(), {}, commands, 0, true);
    }
}

void Keymap::bind(Binding binding) {
    std::erase_if(bindings_, [&](const Binding& old) {
        return old.context == binding.context && old.keys == binding.keys;
    });
    bindings_.push_back(std::move(binding));
}

void Keymap::read(const std::string& name, const fs::path& folder, const CommandTable& commands,
                  int depth, bool has_base) {
    const auto bundled = std::ranges::count(bundled_keymaps, lower_case(name)) == 0
                             ? std::nullopt
                             : bundled_file("keymaps/" + lower_case(name) + ".toml");
    const fs::path path = folder / expand_home(name);
    if (std::error_code ignored; !bundled && !fs::exists(path, ignored)) {
        throw std::runtime_error(fmt::format("there is no keymap \"{}\"; use {} or a file", name,
                                             fmt::join(bundled_keymaps, ", ")));
    }
    TomlTable root(bundled ? std::string(*bundled) : read_text_file(path), path.string());
    constexpr int deepest = 8;
    if (depth > deepest) {
        root.fail("base", "the bases go round in a circle");
    }
    if (const std::string base = root.text("base", has_base ? "" : "default"); !base.empty()) {
        try {
            read(base, path.parent_path(), commands, depth + 1, false);
        } catch (const LineError&) {
            throw;
        } catch (const std::runtime_error& error) {
            root.fail("base", error.what());
        }
    }
    ++files_;
    for (const KeyContext& context : key_contexts) {
        auto table = root.table(context.name);
        for (const std::string& keys : table ? table->keys() : std::vector<std::string>()) {
            if (bindings_.size() == most_bindings) {
                table->fail(keys, fmt::format("a keymap holds at most {} keys", most_bindings));
            }
            const std::string command(trim(table->text(keys)));
            try {
                if (!command.empty()) {
                    commands.check(command);
                }
                bind({std::string(context.name), canonical_keys(keys), command, files_, !bundled});
            } catch (const std::runtime_error& error) {
                table->fail(keys, error.what());
            }
        }
    }
    root.refuse_other_keys();
}

const Keymap::Binding* Keymap::find(const Contexts& contexts, std::string_view keys) const {
    const auto order = [&](const Binding& binding) {
        return std::pair(binding.is_users ? -binding.file : 0,
                         std::ranges::find(contexts, binding.context));
    };
    const Binding* best = nullptr;
    for (const Binding& binding : bindings_) {
        if (binding.keys == keys && order(binding).second != contexts.end() &&
            (best == nullptr || order(binding) < order(*best))) {
            best = &binding;
        }
    }
    return best == nullptr || best->command.empty() ? nullptr : best;
}

bool Keymap::continues(const Contexts& contexts, std::string_view keys) const {
    const std::string start = std::string(keys) + ' ';
    return std::ranges::any_of(bindings_, [&](const Binding& binding) {
        return binding.keys.starts_with(start) && find(contexts, binding.keys) == &binding;
    });
}

std::string Keymap::key_for(const Contexts& contexts, std::string_view command) const {
    const Binding* best = nullptr;
    for (const Binding& binding : bindings_) {
        if (binding.command == command && find(contexts, binding.keys) == &binding &&
            (best == nullptr || rank(binding) < rank(*best))) {
            best = &binding;
        }
    }
    return best == nullptr ? "" : keys_label(best->keys);
}

std::vector<std::pair<std::string, std::vector<std::string>>>
Keymap::listing(std::string_view context, const CommandTable& commands) const {
    std::vector<std::pair<std::string, std::vector<std::string>>> lines;
    for (const Command& command : commands.all()) {
        std::map<std::string, std::set<decltype(rank({}))>> by_line;
        for (const Binding& binding : bindings_) {
            if (binding.context == context && binding.command.starts_with(command.name) &&
                commands.find(binding.command) == &command &&
                find({context, "global"}, binding.keys) == &binding) {
                by_line[binding.command].insert(rank(binding));
            }
        }
        for (const auto& [line, ranks] : by_line) {
            lines.push_back({line, {}});
            for (const auto& each : ranks) {
                lines.back().second.push_back(std::get<std::string>(each));
            }
        }
    }
    return lines;
}

} // namespace midrow::ui
