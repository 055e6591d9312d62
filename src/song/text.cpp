#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

namespace midrow {
namespace {

constexpr std::string_view blanks = " \t\r\n";

template <typename Number, typename... Base>
std::optional<Number> parse_whole(std::string_view text, Base... base) noexcept {
    Number value{};
    const char* end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, value, base...);
    return result.ec == std::errc{} && result.ptr == end ? std::optional(value) : std::nullopt;
}

std::string take_escape(std::string_view& line) {
    const char letter = line.front();
    line.remove_prefix(1);
    if (letter == 'u') {
        const auto code = line.size() >= 4 ? parse_hex(line.substr(0, 4)) : std::nullopt;
        if (!code || (*code >= 0xD800 && *code < 0xE000)) {
            throw std::runtime_error("\\u needs the four hex digits of a character");
        }
        line.remove_prefix(4);
        return to_utf8(std::u32string(1, static_cast<char32_t>(*code)));
    }
    constexpr std::string_view letters = "nrt\"\\";
    constexpr std::string_view meanings = "\n\r\t\"\\";
    const auto index = letters.find(letter);
    return index == std::string_view::npos ? std::string{'\\', letter}
                                           : std::string{meanings[index]};
}

std::string take_quoted(std::string_view& line) {
    std::string word;
    line.remove_prefix(1);
    while (!line.empty()) {
        const char next = line.front();
        line.remove_prefix(1);
        if (next == '"') {
            return word;
        }
        word += next == '\\' && !line.empty() ? take_escape(line) : std::string{next};
    }
    throw std::runtime_error("a quote is not closed");
}

std::string shift_letters(std::string_view text, char from, char to) {
    std::string result(text);
    for (char& letter : result) {
        if (letter >= from && letter < from + 26) {
            letter = static_cast<char>(letter - from + to);
        }
    }
    return result;
}

} // namespace

std::optional<char32_t> take_character(std::string_view& text) noexcept {
    const auto first = static_cast<unsigned char>(text.front());
    text.remove_prefix(1);
    if (first < 0x80) {
        return first;
    }
    const std::size_t more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
    if (first < 0xC2 || first > 0xF4 || text.size() < more) {
        return std::nullopt;
    }
    char32_t code = first & (0x3FU >> more);
    for (const char byte : text.substr(0, more)) {
        if ((byte & 0xC0) != 0x80) {
            return std::nullopt;
        }
        code = code << 6 | (byte & 0x3F);
    }
    constexpr std::array<char32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
    if (code < smallest[more] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
        return std::nullopt;
    }
    text.remove_prefix(more);
    return code;
}

bool is_utf8(std::string_view text) noexcept {
    while (!text.empty()) {
        if ((text.front() & 0x80) == 0) {
            text.remove_prefix(1);
        } else if (!take_character(text)) {
            return false;
        }
    }
    return true;
}

std::u32string to_characters(std::string_view text) {
    std::u32string characters;
    while (!text.empty()) {
        characters += take_character(text).value_or(replacement_character);
    }
    return characters;
}

std::string to_utf8(std::u32string_view characters) {
    std::string text;
    for (const char32_t code : characters) {
        const int more = code >= 0x10000 ? 3 : code >= 0x800 ? 2 : code >= 0x80 ? 1 : 0;
        constexpr std::array<char32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
        text += static_cast<char>(leads[more] | code >> (6 * more));
        for (int shift = 6 * (more - 1); shift >= 0; shift -= 6) {
            text += static_cast<char>(0x80 | (code >> shift & 0x3F));
        }
    }
    return text;
}

bool is_control(char32_t character) noexcept {
    const bool reorders_line = (character >= 0x2028 && character <= 0x202E) ||
                               (character >= 0x2066 && character <= 0x2069);
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || reorders_line;
}

std::string printable(std::string_view text) {
    std::u32string shown;
    for (const char32_t character : to_characters(text)) {
        if (!is_control(character)) {
            shown += character;
        } else if (character < 0x80) {
            shown += {U'^', character ^ 0x40};
        } else {
            shown += replacement_character;
        }
    }
    return to_utf8(shown);
}

std::string quote(std::string_view text) {
    std::string result = "\"";
    for (const char32_t character : to_characters(text)) {
        if (character == '"' || character == '\\') {
            result += {'\\', static_cast<char>(character)};
        } else if (character == '\n') {
            result += "\\n";
        } else if (is_control(character)) {
            result += fmt::format("\\u{:04X}", static_cast<unsigned>(character));
        } else {
            result += to_utf8({&character, 1});
        }
    }
    return result + '"';
}

std::string_view trim(std::string_view text) noexcept {
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string lower_case(std::string_view text) {
    return shift_letters(text, 'A', 'a');
}

std::string upper_case(std::string_view text) {
    return shift_letters(text, 'a', 'A');
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> pieces;
    for (auto end = text.find(separator); end != std::string_view::npos;
         end = text.find(separator)) {
        pieces.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    pieces.push_back(text);
    return pieces;
}

std::vector<std::string> split_words(std::string_view line, bool comments) {
    std::vector<std::string> words;
    for (line = trim(line); !line.empty() && !(comments && line.front() == '#');
         line = trim(line)) {
        if (line.front() == '"') {
            words.push_back(take_quoted(line));
        } else {
            words.emplace_back(line.substr(0, line.find_first_of(blanks)));
            line.remove_prefix(words.back().size());
        }
    }
    return words;
}

std::string count_of(long count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::uint32_t stable_hash(std::string_view text) noexcept {
    std::uint32_t hash = 2166136261U;
    for (const unsigned char letter : text) {
        hash = (hash ^ letter) * 16777619U;
    }
    return hash;
}

std::optional<int> parse_hex(std::string_view text) noexcept {
    return text.starts_with('-') ? std::nullopt : parse_whole<int>(text, 16);
}

int parse_integer(std::string_view text, int low, int high, std::string_view what) {
    const auto digits = text.substr(text.starts_with('+') ? 1 : 0);
    const auto value =
        digits.starts_with("0x") ? parse_hex(digits.substr(2)) : parse_whole<int>(digits, 10);
    if (!value || *value < low || *value > high) {
        throw std::runtime_error(fmt::format("{} must be a whole number from {} to {}, not \"{}\"",
                                             what, low, high, text));
    }
    return *value;
}

double parse_real(std::string_view text, double low, double high, std::string_view what) {
    const auto value = parse_whole<double>(text.substr(text.starts_with('+') ? 1 : 0));
    if (value && *value >= low && *value <= high) {
        return *value;
    }
    throw std::runtime_error(
        fmt::format("{} must be a number from {:g} to {:g}, not \"{}\"", what, low, high, text));
}

} // namespace midrow
