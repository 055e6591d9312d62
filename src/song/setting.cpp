#include "midrow/song/setting.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

namespace midrow {
namespace {

bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

bool is_of_name(char character) {
    const int letter = character | 0x20;
    return is_digit(character) || character == '_' || (letter >= 'a' && letter <= 'z');
}

bool take(std::string_view& text, std::string_view start) {
    const bool found = text.starts_with(start);
    text.remove_prefix(found ? start.size() : 0);
    return found;
}

std::optional<double> take_number(std::string_view& text) {
    double value = 0;
    const auto digits = text.substr(text.starts_with('-') ? 1 : 0);
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    // "input" and "info" start as infinity does.
    if (error != std::errc() || !(is_digit(digits[0]) || digits[0] == '.')) {
        return std::nullopt;
    }
    text.remove_prefix(end - text.data());
    return value;
}

/// Numbers and at most one source, with * between them.
std::optional<Wire> take_term(std::string_view& text) {
    Wire term{"", take(text, "-") ? -1.0 : 1.0};
    for (bool more = true; more; more = take(text, "*")) {
        if (const auto number = take_number(text)) {
            term.amount *= *number;
            continue;
        }
        const auto* end = std::ranges::find_if_not(
            text, [](char character) { return character == '.' || is_of_name(character); });
        if (end == text.begin()) {
            return std::nullopt;
        }
        if (!term.from.empty()) {
            throw std::runtime_error(fmt::format(
                "{} can be multiplied only by a number; an amplifier multiplies two modules",
                term.from));
        }
        term.from = {text.begin(), end};
        text.remove_prefix(term.from.size());
    }
    return term;
}

Automation parse_automation(std::string_view text) {
    const auto dots = text.find("..");
    const auto number = text.size() > 4 ? parse_hex(text.substr(1, 2)) : std::nullopt;
    if (!number || (text[0] | 0x20) != 'j' || text[3] != '(' || !text.ends_with(')') ||
        dots == std::string_view::npos) {
        throw std::runtime_error("write automation as @Jxx(LOW..HIGH), such as @J80(20..100)");
    }
    const auto end = [](std::string_view word) {
        return parse_real(word, -Setting::largest, Setting::largest, "an automation's end");
    };
    return {*number, end(text.substr(4, dots - 4)),
            end(text.substr(dots + 2, text.size() - dots - 3))};
}

} // namespace

std::string setting_text(const Setting& setting) {
    std::string text =
        setting.value != 0 || setting.wires.empty() ? fmt::format("{}", setting.value) : "";
    for (const auto& [from, amount] : setting.wires) {
        text += (amount < 0 ? "-" : text.empty() ? "" : "+") + from;
        text += std::abs(amount) == 1 ? "" : fmt::format("*{}", std::abs(amount));
    }
    if (const auto& automation = setting.automation) {
        text +=
            fmt::format("@J{:02X}({}..{})", automation->number, automation->low, automation->high);
    }
    return text;
}

Setting parse_setting_text(std::string key, std::string_view text) {
    Setting setting{std::move(key)};
    const auto at = text.find('@');
    if (at != std::string_view::npos) {
        setting.automation = parse_automation(text.substr(at + 1));
    }
    std::string_view sum = text.substr(0, at);
    std::ignore = take(sum, "+");
    for (bool more = true; more; more = take(sum, "+") || !sum.empty()) {
        const auto term = take_term(sum);
        if (!term || !(sum.empty() || sum[0] == '+' || sum[0] == '-')) {
            throw std::runtime_error(fmt::format(
                "\"{}\" is not a value for {}; write a number, or a sum such as 60+env*40", text,
                setting.key));
        }
        term->from.empty() ? void(setting.value += term->amount) : setting.wires.push_back(*term);
        if (!(std::abs(setting.value) <= Setting::largest) ||
            !(std::abs(term->amount) <= Setting::largest) ||
            setting.wires.size() > Setting::most_wires) {
            throw std::runtime_error(fmt::format("{} takes at most {} wires, and numbers up to {}",
                                                 setting.key, Setting::most_wires,
                                                 Setting::largest));
        }
    }
    return setting;
}

std::pair<std::string, std::string_view> split_setting(std::string_view word) {
    const auto equals = word.rfind('=');
    if (equals == std::string_view::npos || equals == 0) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not a setting; write NAME=VALUE, with no blanks", word));
    }
    return {std::string(word.substr(0, equals)), word.substr(equals + 1)};
}

const Setting* find_setting(std::span<const Setting> settings, std::string_view key) noexcept {
    const auto found = std::ranges::find(settings, key, &Setting::key);
    return found == settings.end() ? nullptr : &*found;
}

void put_setting(std::vector<Setting>& settings, Setting setting) {
    constexpr std::size_t most_settings = 4096;
    const auto old = std::ranges::find(settings, setting.key, &Setting::key);
    if (old == settings.end() && settings.size() == most_settings) {
        throw std::runtime_error(
            fmt::format("a module or an effect has at most {} settings", most_settings));
    }
    (old == settings.end() ? settings.emplace_back() : *old) = std::move(setting);
}

void check_name(std::string_view name) {
    constexpr std::size_t longest = 200;
    if (name.empty() || name.size() > longest || !std::ranges::all_of(name, is_of_name)) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not a name; use letters, digits and _", name));
    }
}

void check_plugin_id(std::string_view id) {
    // Three quotes would end the string that holds a patch.
    const bool is_plain =
        id.find("''") == std::string_view::npos && std::ranges::all_of(id, [](char character) {
            return character > ' ' && character < 0x7F && character != '"';
        });
    if (!is_plain || !(id.starts_with("ladspa:") || id.starts_with("lv2:"))) {
        throw std::runtime_error(fmt::format(
            "\"{}\" is not a plugin; write ladspa:NUMBER or lv2:URI, as `midrow plugins` does",
            id));
    }
}

void check_automation(const Setting& setting, bool is_master) {
    const int first = is_master ? Automation::first_of_master : Automation::first;
    if (const auto& automation = setting.automation;
        automation &&
        (automation->number < first || automation->number >= first + Automation::each)) {
        throw std::runtime_error(fmt::format("{} controls are automated by J{:02X} to J{:02X}",
                                             is_master ? "the master's" : "an instrument's", first,
                                             first + Automation::each - 1));
    }
}

void check_insert(const Insert& insert, bool is_master) {
    check_plugin_id(insert.plugin);
    for (const Setting& setting : insert.settings) {
        check_name(setting.key);
        check_automation(setting, is_master);
        if (!setting.wires.empty()) {
            throw std::runtime_error(fmt::format("{} must be a number", setting.key));
        }
    }
}

} // namespace midrow
