#include "toml_bounds.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {
namespace {

constexpr int deepest_nesting = 16;
constexpr int most_values = 1'000'000;

/// The place of the last character of the string that starts at `start`.
std::size_t end_of_string(std::string_view text, std::size_t start) {
    const char mark = text[start];
    const std::string triple(3, mark);
    const std::string_view ending =
        std::string_view(triple).substr(0, text.substr(start).starts_with(triple) ? 3 : 1);
    std::size_t at = start + ending.size();
    if (mark == '\'') {
        at = text.find(ending, at);
    }
    while (at < text.size() && !text.substr(at).starts_with(ending)) {
        at += text[at] == '\\' ? 2 : 1;
    }
    // A long string may end in quotes of its own.
    return at >= text.size()    ? text.size()
           : ending.size() == 1 ? at
                                : std::min(text.find_first_not_of(mark, at), text.size()) - 1;
}

} // namespace

std::optional<TomlExcess> find_toml_excess(std::string_view text) {
    int brackets = 0;
    int dots = 0;
    int values = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char next = text[at];
        if (next == '"' || next == '\'') {
            at = end_of_string(text, at);
        } else if (next == '#') {
            at = std::min(text.find('\n', at), text.size()) - 1;
        } else if (next == ']' || next == '}') {
            brackets = std::max(brackets - 1, 0);
        } else if (next == '\n') {
            dots = 0;
        } else if (next == '[' || next == '{' || next == '.' || next == ',' || next == '=') {
            brackets += next == '[' || next == '{' ? 1 : 0;
            dots = next == '.' ? dots + 1 : 0;
            const bool is_deep = std::max(brackets, dots) > deepest_nesting;
            if (is_deep || ++values > most_values) {
                return TomlExcess{
                    static_cast<std::size_t>(1 + std::ranges::count(text.substr(0, at), '\n')),
                    is_deep ? fmt::format("this is nested more than {} deep", deepest_nesting)
                            : fmt::format("there are more than {} keys and values", most_values)};
            }
        }
    }
    return std::nullopt;
}

} // namespace midrow
