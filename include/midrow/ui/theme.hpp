#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace midrow::ui {

inline constexpr std::array<std::string_view, 2> bundled_themes{"dark", "light"};

/// What a character is, and what it stands on. The last inks are `track_colours`.
enum class Ink : std::uint8_t {
    text,
    strong,
    dim,
    faint,
    beat,
    accent,
    warning,
    instrument,
    velocity,
    timing,
    effect,
    cyan,
    green,
    yellow,
    magenta,
    blue,
    orange,
    red,
    white
};

enum class Paper : std::uint8_t {
    plain,
    beat,
    bar,
    row,
    edit_row,
    playing_row,
    selection,
    cursor,
    heading,
    popup,
    chosen,
    passive,
    edit,
    play,
    record,
    white_key,
    black_key
};

inline constexpr int ink_count = static_cast<int>(Ink::white) + 1;
inline constexpr int paper_count = static_cast<int>(Paper::black_key) + 1;

struct Style {
    Ink ink = Ink::text;
    Paper paper = Paper::plain;

    bool operator==(const Style&) const = default;
};

enum class Depth : std::uint8_t { colours_256, colours_16, colours_8, none };

/// A colour that is absent is the terminal's own.
struct Look {
    std::optional<int> foreground;
    std::optional<int> background;
    bool bold = false;
    bool reverse = false;
    bool underline = false;

    bool operator==(const Look&) const = default;
};

class Theme {
public:
    /// A bundled name or a file. A mistake is thrown with its line.
    explicit Theme(const std::string& name = "dark") { read(name); }

    /// A paper that gives a foreground covers the ink.
    [[nodiscard]] Look look(Style style, Depth depth) const;
    bool operator==(const Theme&) const = default;

private:
    using Looks = std::array<Look, 4>;

    void read(const std::string& name);

    std::array<Looks, ink_count> inks_{};
    std::array<Looks, paper_count> papers_{};
};

} // namespace midrow::ui
