#include "midrow/song/base64.hpp"

#include <algorithm>
#include <array>

namespace midrow {
namespace {

constexpr std::string_view digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr int blank = -1;
constexpr int stray = -2;

constexpr auto digit_values = [] {
    std::array<int, 256> values{};
    values.fill(stray);
    for (int value = 0; value < 64; ++value) {
        values[digits[value]] = value;
    }
    values[' '] = values['\t'] = values['\r'] = values['\n'] = values['='] = blank;
    return values;
}();

} // namespace

std::string to_base64(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size() / 3 * 4 + 4);
    for (; !bytes.empty(); bytes.remove_prefix(std::min<std::size_t>(bytes.size(), 3))) {
        unsigned group = 0;
        for (std::size_t index = 0; index < 3; ++index) {
            group =
                group << 8 | (index < bytes.size() ? static_cast<unsigned char>(bytes[index]) : 0);
        }
        for (std::size_t index = 0; index < 4; ++index) {
            text += index <= bytes.size() ? digits[group >> (18 - 6 * index) & 0x3F] : '=';
        }
    }
    return text;
}

std::optional<std::string> from_base64(std::string_view text) {
    std::string bytes;
    bytes.reserve(text.size() / 4 * 3);
    unsigned group = 0;
    int bits = 0;
    for (const unsigned char character : text) {
        const int value = digit_values[character];
        if (value == stray) {
            return std::nullopt;
        }
        if (value != blank) {
            group = group << 6 | value;
            bits += 6;
        }
        if (bits >= 8) {
            bits -= 8;
            bytes += static_cast<char>(group >> bits);
        }
    }
    return bytes;
}

} // namespace midrow
