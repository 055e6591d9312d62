#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace midrow {

inline constexpr char32_t replacement_character = U'\uFFFD';

/// Takes one character off the front of `text`, or one byte and nothing if it is not UTF-8.
[[nodiscard]] std::optional<char32_t> take_character(std::string_view& text) noexcept;
[[nodiscard]] bool is_utf8(std::string_view text) noexcept;
[[nodiscard]] std::u32string to_characters(std::string_view text);
[[nodiscard]] std::string to_utf8(std::u32string_view characters);

/// True for characters that a terminal would obey rather than show.
[[nodiscard]] bool is_control(char32_t character) noexcept;
/// Makes any bytes safe to print: controls become `^[` or U+FFFD.
[[nodiscard]] std::string printable(std::string_view text);
/// A double-quoted string that JSON and TOML both read, with every control escaped.
[[nodiscard]] std::string quote(std::string_view text);

[[nodiscard]] std::string_view trim(std::string_view text) noexcept;
[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string upper_case(std::string_view text);
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, char separator);
/// Splits at blanks. A word in double quotes may hold blanks and the escapes that `quote` writes.
/// With `comments`, a word that starts with # ends the line. Throws on an open quote.
[[nodiscard]] std::vector<std::string> split_words(std::string_view line, bool comments = false);
/// "1 note", "2 notes".
[[nodiscard]] std::string count_of(long count, std::string_view noun);

/// FNV-1a. The names of the journal's spare folders come from it, so it must never change.
[[nodiscard]] std::uint32_t stable_hash(std::string_view text) noexcept;

[[nodiscard]] std::optional<int> parse_hex(std::string_view text) noexcept;
/// A decimal or 0x number in the range. Throws an error that names `what` otherwise.
[[nodiscard]] int parse_integer(std::string_view text, int low, int high, std::string_view what);
[[nodiscard]] double parse_real(std::string_view text, double low, double high,
                                std::string_view what);

} // namespace midrow
