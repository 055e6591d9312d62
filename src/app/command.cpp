#include "midrow/app/command.hpp"

#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow {
namespace {

std::string_view first_word(std::string_view line) {
    line = trim(line);
    return line.substr(0, line.find_first_of(" \t"));
}

std::string_view after_first_word(std::string_view line) {
    return trim(trim(line).substr(first_word(line).size()));
}

std::vector<std::string_view> alternatives(std::string_view argument) {
    return split(argument.starts_with('[') ? argument.substr(1, argument.size() - 2) : argument,
                 '|');
}

bool is_placeholder(std::string_view word) {
    return lower_case(word) != word;
}

/// Quotes are needed only for blanks at the ends, for escapes, and for no text at all.
std::string rest_of_line(std::string_view text) {
    if (text.size() >= 2 && text.starts_with('"') && text.ends_with('"')) {
        if (const auto words = split_words(text); words.size() == 1) {
            return words.front();
        }
    }
    return std::string(text);
}

Arguments parse_arguments(const Command& command, std::string_view text) {
    if (!text.empty() && (command.usage == "TEXT" || command.takes_file())) {
        return {rest_of_line(text)};
    }
    const auto forms = split_words(command.usage);
    Arguments arguments = command.usage == "CHARACTER" && text.size() == 1
                              ? Arguments{std::string(text)}
                              : split_words(text);
    if (arguments.size() > forms.size() && command.usage.find("...") == std::string::npos) {
        throw std::runtime_error(
            fmt::format("too many arguments; use {}", trim(command.name + ' ' + command.usage)));
    }
    for (std::size_t index = 0; index < std::min(arguments.size(), forms.size()); ++index) {
        const auto words = alternatives(forms[index]);
        if (std::ranges::none_of(words, is_placeholder) &&
            std::ranges::find(words, arguments[index]) == words.end()) {
            throw std::runtime_error(fmt::format("{} does not take \"{}\"; use {}", command.name,
                                                 arguments[index], fmt::join(words, ", ")));
        }
    }
    return arguments;
}

std::size_t common_start(std::string_view a, std::string_view b) {
    return std::ranges::mismatch(a, b).in1 - a.begin();
}

} // namespace

std::vector<std::string> Command::words_for(std::size_t argument) const {
    const auto forms = split_words(usage);
    std::vector<std::string> words;
    if (argument < forms.size()) {
        for (const auto word : alternatives(forms[argument])) {
            if (!is_placeholder(word)) {
                words.emplace_back(word);
            }
        }
    }
    return words;
}

MissingArguments::MissingArguments(const Command& wanted, std::string so_far)
    : std::runtime_error(fmt::format("{} needs {}", wanted.name, wanted.usage)), command(&wanted),
      given(std::move(so_far)) {}

Command& CommandTable::add(const std::string& name, std::string usage, std::string help,
                           std::function<void(const Arguments&)> run) {
    commands_.push_back({name, std::move(usage), std::move(help), std::move(run), group_});
    if (!by_name_.emplace(name, &commands_.back()).second) {
        throw std::logic_error("two commands are called " + name);
    }
    return commands_.back();
}

Command& CommandTable::add(const std::string& name, std::string help, std::function<void()> run) {
    return add(name, "", std::move(help), [run = std::move(run)](const Arguments&) { run(); });
}

Command& CommandTable::add_number(const std::string& name, const std::string& help, int low,
                                  int high, const std::function<int()>& get,
                                  const std::function<void(int)>& set) {
    Command& command =
        add(name, "N|up|down", fmt::format("{} ({} to {})", help, low, high),
            [=](const Arguments& words) { set(parse_setting(words[0], get(), low, high, name)); });
    command.current = [get] { return std::to_string(get()); };
    return command;
}

Command& CommandTable::add_text(const std::string& name, const std::string& help,
                                std::function<std::string()> get,
                                std::function<void(std::string)> set) {
    Command& command = add(name, "TEXT", help, [set = std::move(set)](const Arguments& words) {
        set(to_utf8(to_characters(words[0])));
    });
    command.current = std::move(get);
    return command;
}

Command& CommandTable::add_flag(const std::string& name, const std::string& help,
                                const std::function<bool()>& get, std::function<void(bool)> set) {
    Command& command =
        add(name, "[on|off]", help, [get, set = std::move(set)](const Arguments& words) {
            set(words.empty() ? !get() : words[0] == "on");
        });
    command.current = [get] { return get() ? "on" : "off"; };
    return command;
}

Command& CommandTable::add_word(const std::string& name, const std::string& help,
                                const std::vector<std::string>& words,
                                const std::function<std::string()>& get,
                                std::function<void(std::string)> set) {
    Command& command =
        add(name, fmt::format("{}|up|down", fmt::join(words, "|")), help,
            [words, get, set = std::move(set)](const Arguments& given) {
                const auto at = std::ranges::find(words, get()) - words.begin() + std::ssize(words);
                set(given[0] == "up"     ? words[(at + 1) % words.size()]
                    : given[0] == "down" ? words[(at - 1) % words.size()]
                                         : given[0]);
            });
    command.current = get;
    command.choices = [words] {
        std::vector<Choice> choices(words.size());
        std::ranges::transform(words, choices.begin(),
                               [](const auto& word) { return Choice{word}; });
        return choices;
    };
    return command;
}

std::vector<std::string> CommandTable::groups() const {
    std::vector<std::string> names;
    for (const Command& command : commands_) {
        if (std::ranges::find(names, command.group) == names.end()) {
            names.push_back(command.group);
        }
    }
    return names;
}

const Command* CommandTable::find(std::string_view line) const {
    const auto found = by_name_.find(first_word(line));
    return found == by_name_.end() ? nullptr : found->second;
}

const Command& CommandTable::named_in(std::string_view line) const {
    if (const Command* command = find(line)) {
        return *command;
    }
    const auto name = first_word(line);
    const auto nearest = std::ranges::max_element(
        commands_, {}, [name](const Command& command) { return common_start(command.name, name); });
    throw std::runtime_error(fmt::format("\"{}\" is not a command; {}", name,
                                         common_start(nearest->name, name) >= 3
                                             ? "did you mean " + nearest->name + "?"
                                             : "`midrow reference commands` lists them"));
}

void CommandTable::check(std::string_view line) const {
    std::ignore = parse_arguments(named_in(line), after_first_word(line));
}

void CommandTable::run(std::string_view line) const {
    const Command& command = named_in(line);
    const Arguments arguments = parse_arguments(command, after_first_word(line));
    const auto forms = split_words(command.usage);
    if (arguments.size() < forms.size() && !forms[arguments.size()].starts_with('[')) {
        throw MissingArguments(command, std::string(after_first_word(line)));
    }
    command.run(arguments);
}

int parse_setting(const std::string& word, int current, int low, int high, std::string_view what) {
    if (word == "up" || word == "down") {
        return std::clamp(current + (word == "up" ? 1 : -1), low, high);
    }
    return parse_integer(word, low, high, what);
}

int parse_hex_in(std::string_view word, int low, int high, std::string_view what) {
    const auto value = parse_hex(word.starts_with("0x") ? word.substr(2) : word);
    if (!value || *value < low || *value > high) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not {}; use {:02X} to {:02X}, in hex", word, what, low, high));
    }
    return *value;
}

} // namespace midrow
