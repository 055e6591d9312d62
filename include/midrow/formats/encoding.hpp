#pragma once

#include <string>
#include <string_view>

namespace midrow {

struct DecodedText {
    std::string text;
    std::string guessed_encoding; ///< Empty if the text was Unicode.
};

/// A text file as UTF-8 with LF line ends, whatever editor saved it.
[[nodiscard]] DecodedText decode_text_file(std::string_view bytes);

/// The likeliest encoding of text that is not UTF-8, by its iconv name.
[[nodiscard]] std::string guess_legacy_encoding(std::string_view bytes);
/// Empty unless that guess needed a library that this build lacks.
[[nodiscard]] std::string encoding_warning(std::string_view bytes);
/// Bytes that the encoding does not have become U+FFFD.
[[nodiscard]] std::string decode(std::string_view bytes, const std::string& encoding);

} // namespace midrow
