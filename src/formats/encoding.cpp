#include "midrow/formats/encoding.hpp"

#include "midrow/song/text.hpp"

#include <iconv.h>
#ifdef MIDROW_HAS_UCHARDET
#include <uchardet.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

namespace midrow {
namespace {

using namespace std::string_view_literals;

constexpr auto replacement = "\xEF\xBF\xBD"sv;
constexpr auto western = "CP1252";
constexpr auto japanese = "CP932";

bool is_high(char byte) {
    return (byte & 0x80) != 0;
}

std::u32string characters_in(std::string_view bytes, const char* encoding) {
    return to_characters(decode(bytes, encoding));
}

/// Western text decodes as Shift-JIS too, now and then, but as rare kanji and never as kana.
bool is_surely_japanese(std::string_view bytes) {
    const auto text = characters_in(bytes, japanese);
    const auto count = [&text](char32_t low, char32_t high) {
        return std::ranges::count_if(text,
                                     [=](char32_t code) { return code >= low && code <= high; });
    };
    // Lyrics are sometimes cut in the middle of a character, so a few errors are allowed.
    const auto errors = count(replacement_character, replacement_character);
    const auto kana = count(0x3000, 0x30FF) + count(0xFF01, 0xFF5E);
    const auto kanji = count(0x4E00, 0x9FFF);
    const auto low_leads =
        std::ranges::count_if(bytes, [](char byte) { return (byte & 0xE0) == 0x80; });
    const bool kanji_word = std::ranges::adjacent_find(text, [](char32_t a, char32_t b) {
                                return a >= 0x4E00 && a <= 0x9FFF && b >= 0x4E00 && b <= 0x9FFF;
                            }) != text.end();
    return (kana > errors * 8 && kana * 8 >= kanji) ||
           (errors == 0 && kanji_word && low_leads >= kanji);
}

/// Accents stand alone among ASCII letters; other scripts fill whole words with high bytes.
bool has_only_accents(std::string_view bytes) {
    int high = 0;
    int runs = 0;
    for (std::size_t index = 0; index < bytes.size(); ++index) {
        high += is_high(bytes[index]) ? 1 : 0;
        runs += is_high(bytes[index]) && (index == 0 || !is_high(bytes[index - 1])) ? 1 : 0;
    }
    return high < 4 || high < runs * 2;
}

std::string detect([[maybe_unused]] std::string_view bytes) {
#ifdef MIDROW_HAS_UCHARDET
    const std::unique_ptr<struct uchardet, decltype(&uchardet_delete)> detector(uchardet_new(),
                                                                                uchardet_delete);
    if (uchardet_handle_data(detector.get(), bytes.data(), bytes.size()) == 0) {
        uchardet_data_end(detector.get());
        const std::string name = uchardet_get_charset(detector.get());
        return name == "SHIFT_JIS" ? japanese : name == "UTF-8" ? "" : name;
    }
#endif
    return {};
}

const char* unicode_encoding_of(std::string_view bytes) {
    const auto zero_at = [bytes](std::size_t index) {
        return index < bytes.size() && bytes[index] == 0;
    };
    if (bytes.starts_with("\0\0\xFE\xFF"sv) || bytes.starts_with("\xFF\xFE\0\0"sv)) {
        return zero_at(0) ? "UTF-32BE" : "UTF-32LE";
    }
    if (bytes.starts_with("\xFE\xFF") || (zero_at(0) && zero_at(2))) {
        return "UTF-16BE";
    }
    return bytes.starts_with("\xFF\xFE") || (zero_at(1) && zero_at(3)) ? "UTF-16LE" : nullptr;
}

/// UTF-8 into which another editor put a few bytes of its own. Empty if it is more than that.
std::optional<std::string> mend_utf8(std::string_view bytes) {
    std::string text;
    std::ptrdiff_t good_less_bad = 0;
    std::array<std::string, 256> strays;
    while (!bytes.empty()) {
        const auto before = bytes;
        if (const auto character = take_character(bytes)) {
            text += before.substr(0, before.size() - bytes.size());
            good_less_bad += *character >= 0x80 ? 1 : 0;
        } else {
            std::string& stray = strays[static_cast<unsigned char>(before.front())];
            if (stray.empty()) {
                stray = decode(before.substr(0, 1), western);
            }
            text += stray;
            --good_less_bad;
        }
    }
    return good_less_bad > 0 ? std::optional(text) : std::nullopt;
}

} // namespace

std::string decode(std::string_view bytes, const std::string& encoding) {
    iconv_t handle = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(handle) == -1) {
        std::u32string latin_1;
        for (const char byte : bytes) {
            latin_1 += static_cast<unsigned char>(byte);
        }
        return to_utf8(latin_1);
    }
    const std::unique_ptr<void, decltype(&iconv_close)> converter(handle, iconv_close);
    std::string input(bytes);
    std::string output(bytes.size() * 4, '\0');
    char* in = input.data();
    char* out = output.data();
    std::size_t in_left = input.size();
    std::size_t out_left = output.size();
    while (iconv(handle, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) &&
           errno != E2BIG && out_left >= replacement.size()) {
        out = std::ranges::copy(replacement, out).out;
        out_left -= replacement.size();
        ++in;
        --in_left;
    }
    iconv(handle, nullptr, nullptr, &out, &out_left);
    output.resize(output.size() - out_left);
    return output;
}

std::string guess_legacy_encoding(std::string_view bytes) {
    if (is_surely_japanese(bytes)) {
        return japanese;
    }
    const std::string detected = has_only_accents(bytes) ? "" : detect(bytes);
    return detected.empty() ? western : detected;
}

std::string encoding_warning([[maybe_unused]] std::string_view bytes) {
#ifndef MIDROW_HAS_UCHARDET
    if (!is_surely_japanese(bytes) && !has_only_accents(bytes)) {
        return "its text may be garbled: this Midrow was built without libuchardet-dev";
    }
#endif
    return {};
}

DecodedText decode_text_file(std::string_view bytes) {
    DecodedText decoded;
    if (const char* encoding = unicode_encoding_of(bytes)) {
        decoded.text = decode(bytes, encoding);
    } else if (is_utf8(bytes)) {
        decoded.text = bytes;
    } else if (auto mended = mend_utf8(bytes)) {
        decoded = {std::move(*mended), western};
    } else {
        decoded.guessed_encoding = guess_legacy_encoding(bytes.substr(0, 1 << 20));
        decoded.text = decode(bytes, decoded.guessed_encoding);
    }
    std::string& text = decoded.text;
    std::size_t kept = 0;
    for (std::size_t index = text.starts_with("\xEF\xBB\xBF") ? 3 : 0; index < text.size();
         ++index) {
        if (text[index] != '\r' || text[index + 1] != '\n') {
            text[kept++] = text[index] == '\r' ? '\n' : text[index];
        }
    }
    text.resize(kept);
    return decoded;
}

} // namespace midrow
