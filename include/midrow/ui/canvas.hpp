#pragma once

#include "midrow/ui/theme.hpp"

#include <functional>
#include <span>
#include <vector>

namespace midrow::ui {

struct Rect {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;

    [[nodiscard]] int right() const noexcept { return x + width; }
    [[nodiscard]] int bottom() const noexcept { return y + height; }
    [[nodiscard]] Rect line(int index) const noexcept { return {x, y + index, width, 1}; }
    [[nodiscard]] Rect inset(int columns, int lines = 0) const noexcept {
        return {x + columns, y + lines, width - 2 * columns, height - 2 * lines};
    }
    [[nodiscard]] bool holds(int column, int row) const noexcept {
        return column >= x && column < right() && row >= y && row < bottom();
    }
};

struct Span {
    std::string text;
    Ink ink = Ink::text;
    int width = 0; ///< Above 0, the text is padded or cut to this many columns.
};

using Line = std::vector<Span>;

[[nodiscard]] std::string plain_text(const Line& line);
/// In columns, as a canvas would draw it.
[[nodiscard]] int text_width(std::string_view text);
[[nodiscard]] std::vector<std::string> wrap(std::string_view text, int width);

/// One frame, as characters and styles. Whatever falls outside is dropped, and no control
/// character gets in, so views may draw any text at any size.
class Canvas {
public:
    struct Glyph {
        char32_t character = ' '; ///< 0 in the right half of a wide character.
        char32_t accent = 0;
        Style style;

        bool operator==(const Glyph&) const = default;
    };

    Canvas(int width, int height, bool ascii = false);

    [[nodiscard]] Rect area() const noexcept { return {0, 0, width_, height_}; }
    [[nodiscard]] std::span<const Glyph> row(int y) const noexcept;
    [[nodiscard]] std::string text_of_row(int y) const;

    /// These write in the top line of `place`, and return the column after the text.
    int write(Rect place, std::string_view text, Style style = {});
    int write_line(Rect place, const Line& line, Paper paper = Paper::plain);
    void write_right(Rect place, std::string_view text, Style style = {});
    void fill(Rect place, Style style, char32_t character = ' ');
    void frame(Rect place, std::string_view title);
    void paint(Rect place, Paper paper);

    /// Later places cover earlier ones.
    void on_click(Rect place, std::function<void()> act) {
        spots_.emplace_back(place, std::move(act));
    }
    void forget_clicks() { spots_.clear(); }
    [[nodiscard]] std::function<void()> click_at(int x, int y) const;

    /// On a slow link these lines go first, and then those after the first of them.
    std::vector<int> urgent_lines;

private:
    void put(int x, int y, Glyph glyph);

    int width_;
    int height_;
    bool ascii_;
    std::vector<Glyph> glyphs_;
    std::vector<std::pair<Rect, std::function<void()>>> spots_;
};

} // namespace midrow::ui
