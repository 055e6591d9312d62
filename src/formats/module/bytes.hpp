#pragma once

#include "midrow/formats/encoding.hpp"

#include <algorithm>
#include <cstdint>

namespace midrow::modules {

/// A file's fields by their place. Past the end there are only zeros.
class Bytes {
public:
    explicit Bytes(std::string_view bytes) noexcept : bytes_(bytes) {}

    [[nodiscard]] std::size_t size() const noexcept { return bytes_.size(); }
    [[nodiscard]] Bytes from(std::size_t place) const noexcept {
        return Bytes(bytes_.substr(std::min(place, size())));
    }
    [[nodiscard]] std::string_view view(std::size_t place, std::size_t count) const noexcept {
        return from(place).bytes_.substr(0, count);
    }
    [[nodiscard]] bool has(std::size_t place, std::string_view text) const noexcept {
        return view(place, text.size()) == text;
    }
    [[nodiscard]] int byte(std::size_t place) const noexcept {
        return place < size() ? static_cast<std::uint8_t>(bytes_[place]) : 0;
    }
    [[nodiscard]] int word(std::size_t place) const noexcept {
        return byte(place) | byte(place + 1) << 8;
    }
    [[nodiscard]] int amiga_word(std::size_t place) const noexcept {
        return byte(place) << 8 | byte(place + 1);
    }
    [[nodiscard]] std::size_t long_word(std::size_t place) const noexcept {
        return word(place) | static_cast<std::size_t>(word(place + 2)) << 16;
    }

    /// Up to a NUL, as UTF-8, with controls as blanks. With `has_lines`, CR ends a line.
    [[nodiscard]] std::string text(std::size_t place, std::size_t count, const char* encoding,
                                   bool has_lines = false) const {
        std::string field(view(place, count).substr(0, view(place, count).find('\0')));
        bool is_ascii = true;
        for (char& character : field) {
            const auto code = static_cast<std::uint8_t>(character);
            is_ascii = is_ascii && code < 0x80;
            character = code == '\r' && has_lines    ? '\n'
                        : code < ' ' || code == 0x7F ? ' '
                                                     : character;
        }
        field.erase(field.find_last_not_of(" \n") + 1);
        return is_ascii ? field : decode(field, encoding);
    }

private:
    std::string_view bytes_;
};

inline void put_byte(std::string& bytes, std::size_t place, std::size_t value) noexcept {
    if (place < bytes.size()) {
        bytes[place] = static_cast<char>(value);
    }
}

} // namespace midrow::modules
