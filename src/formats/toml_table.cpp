#include "midrow/formats/toml_table.hpp"

#include "toml_bounds.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

namespace midrow {

struct TomlTable::Source {
    std::shared_ptr<const toml::table> root;
    const toml::table* table = nullptr;
    std::string name;

    [[noreturn]] void fail(std::size_t line, std::string_view message) const {
        throw LineError(fmt::format("{}:{}: {}", name, std::max<std::size_t>(line, 1), message));
    }
    [[nodiscard]] std::shared_ptr<const Source> child(const toml::table* inner) const {
        return std::make_shared<const Source>(Source{root, inner, name});
    }
    [[nodiscard]] int integer(const toml::node& node, std::string_view key, int low,
                              int high) const {
        const auto value = node.is_number() ? node.value<double>() : std::nullopt;
        if (value && *value >= low && *value <= high && *value == static_cast<int>(*value)) {
            return static_cast<int>(*value);
        }
        fail(node.source().begin.line,
             fmt::format("{} must be a whole number from {} to {}", key, low, high));
    }
};

TomlTable::TomlTable(std::string_view text, const std::string& name) {
    Source source{.name = name};
    if (const auto excess = find_toml_excess(text)) {
        source.fail(excess->line, excess->message);
    }
    try {
        source.root = std::make_shared<const toml::table>(toml::parse(text));
    } catch (const toml::parse_error& error) {
        source.fail(error.source().begin.line, error.description());
    }
    source_ = source.child(source.root.get());
}

void TomlTable::fail(std::string_view key, std::string_view message) const {
    const toml::node* node = source_->table->get(key);
    source_->fail((node != nullptr ? node->source() : source_->table->source()).begin.line,
                  message);
}

bool TomlTable::has(std::string_view key) const {
    return source_->table->contains(key);
}

bool TomlTable::has_number(std::string_view key) const {
    return (*source_->table)[key].is_number();
}

std::vector<std::string> TomlTable::keys() const {
    std::vector<std::string> names;
    for (const auto& [key, value] : *source_->table) {
        names.emplace_back(key.str());
    }
    return names;
}

std::string TomlTable::text(std::string_view key, const std::string& absent) {
    asked_.emplace(key);
    const auto node = (*source_->table)[key];
    if (node && !node.is_string()) {
        fail(key, fmt::format("{} must be text in quotes", key));
    }
    return node.value_or(absent);
}

bool TomlTable::flag(std::string_view key, bool absent) {
    asked_.emplace(key);
    const auto node = (*source_->table)[key];
    if (node && !node.is_boolean()) {
        fail(key, fmt::format("{} must be true or false", key));
    }
    return node.value_or(absent);
}

std::optional<int> TomlTable::integer(std::string_view key, int low, int high) {
    asked_.emplace(key);
    const toml::node* node = source_->table->get(key);
    return node == nullptr ? std::nullopt : std::optional(source_->integer(*node, key, low, high));
}

std::optional<double> TomlTable::real(std::string_view key, double low, double high) {
    asked_.emplace(key);
    const auto node = (*source_->table)[key];
    const auto value = node.is_number() ? node.value<double>() : std::nullopt;
    if (!node || (value && *value >= low && *value <= high)) {
        return value;
    }
    fail(key, fmt::format("{} must be a number from {} to {}", key, low, high));
}

std::vector<int> TomlTable::integers(std::string_view key, int low, int high) {
    asked_.emplace(key);
    std::vector<int> values;
    if (const auto* array = source_->table->get_as<toml::array>(key)) {
        for (const toml::node& node : *array) {
            values.push_back(
                source_->integer(node, fmt::format("each entry of {}", key), low, high));
        }
    } else if (has(key)) {
        fail(key, fmt::format("{} must be a list, such as [0, 1, 0]", key));
    }
    return values;
}

std::optional<TomlTable> TomlTable::table(std::string_view key) {
    asked_.emplace(key);
    if (const auto* inner = source_->table->get_as<toml::table>(key)) {
        return TomlTable(source_->child(inner));
    }
    if (has(key)) {
        fail(key, fmt::format("write [{}] on a line of its own", key));
    }
    return std::nullopt;
}

std::vector<TomlTable> TomlTable::tables(std::string_view key) {
    asked_.emplace(key);
    std::vector<TomlTable> found;
    if (const auto* array = source_->table->get_as<toml::array>(key);
        array != nullptr && array->is_array_of_tables()) {
        for (const toml::node& node : *array) {
            found.push_back(TomlTable(source_->child(node.as_table())));
        }
    } else if (has(key)) {
        fail(key, fmt::format("write [[{}]], with two brackets, on a line of its own", key));
    }
    return found;
}

void TomlTable::each_line(std::string_view key, const std::function<void(std::string_view)>& read) {
    const std::string whole = text(key);
    if (whole.empty()) {
        return;
    }
    const auto lines = std::ranges::count(whole, '\n') + 1;
    // Counted from the end, because TOML drops a line break after the opening quotes.
    const toml::source_region& region = source_->table->get(key)->source();
    const auto first = std::ptrdiff_t{region.end.line} + 1 - lines;
    std::string_view rest = whole;
    for (std::ptrdiff_t index = 0; index < lines; ++index) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        try {
            read(line);
        } catch (const std::runtime_error& error) {
            source_->fail(std::max<std::ptrdiff_t>(first + index, region.begin.line), error.what());
        }
    }
}

void TomlTable::refuse_other_keys() const {
    for (const std::string& key : keys()) {
        if (!asked_.contains(key)) {
            std::string known;
            for (const std::string& name : asked_) {
                known += (known.empty() ? "" : ", ") + name;
            }
            fail(key, fmt::format("\"{}\" means nothing here; use {}", key, known));
        }
    }
}

} // namespace midrow
