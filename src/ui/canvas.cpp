#include "midrow/ui/canvas.hpp"

#include "midrow/song/text.hpp"

#include <algorithm>
#include <cwchar>

namespace midrow::ui {
namespace {

/// Every drawing character but the half blocks is in the Linux console's font. All have a stand-in.
char32_t in_ascii(char32_t character) {
    constexpr std::u32string_view drawn = U"─│┌┐└┘┬·█▒■◄►▀▄";
    constexpr std::string_view plain = "-|+++++.#@#<>\"_";
    static_assert(drawn.size() == plain.size());
    const auto found = drawn.find(character);
    return character < 0x80 ? character : found == std::u32string_view::npos ? '?' : plain[found];
}

std::u32string shown(std::string_view text) {
    const bool is_plain =
        std::ranges::all_of(text, [](char byte) { return byte >= ' ' && byte < 0x7F; });
    return is_plain ? std::u32string(text.begin(), text.end()) : to_characters(printable(text));
}

int columns_of(char32_t character) {
    const int width = character < 0x80 ? 1 : wcwidth(static_cast<wchar_t>(character));
    return width < 0 ? 1 : width;
}

} // namespace

std::string plain_text(const Line& line) {
    std::string text;
    for (const Span& span : line) {
        text += text.empty() || trim(span.text).empty() ? "" : " ";
        text += trim(span.text);
    }
    return text;
}

int text_width(std::string_view text) {
    int width = 0;
    for (const char32_t character : shown(text)) {
        width += columns_of(character);
    }
    return width;
}

std::vector<std::string> wrap(std::string_view text, int width) {
    std::vector<std::string> lines;
    std::u32string line;
    int used = 0;
    for (const char32_t character : shown(text)) {
        line += character;
        used += columns_of(character);
        if (used > width && line.size() > 1) {
            const auto blank = line.rfind(' ');
            const bool at_blank = blank != std::u32string::npos && blank > 0;
            lines.push_back(to_utf8(line.substr(0, at_blank ? blank : line.size() - 1)));
            line.erase(0, at_blank ? blank + 1 : line.size() - 1);
            used = text_width(to_utf8(line));
        }
    }
    lines.push_back(to_utf8(line));
    return lines;
}

Canvas::Canvas(int width, int height, bool ascii)
    : width_(width), height_(height), ascii_(ascii), glyphs_(width * height) {}

std::span<const Canvas::Glyph> Canvas::row(int y) const noexcept {
    return std::span(glyphs_).subspan(y * width_, width_);
}

std::string Canvas::text_of_row(int y) const {
    std::u32string text;
    for (const Glyph& glyph : row(y)) {
        text += {glyph.character, glyph.accent};
    }
    std::erase(text, U'\0');
    return to_utf8(text);
}

void Canvas::put(int x, int y, Glyph glyph) {
    if (!area().holds(x, y)) {
        return;
    }
    Glyph* at = &glyphs_[y * width_ + x];
    // Half of a wide character cannot stay.
    if (at->character == 0 && glyph.character != 0 && x > 0) {
        at[-1] = {' ', 0, at[-1].style};
    }
    if (x + 1 < width_ && at[1].character == 0) {
        at[1].character = ' ';
    }
    *at = glyph;
}

int Canvas::write(Rect place, std::string_view text, Style style) {
    const int end = std::min(place.right(), width_);
    int x = place.x;
    int last = -1;
    for (const char32_t character : shown(text)) {
        const int columns = columns_of(character);
        if (x + columns > end || place.height <= 0) {
            break;
        }
        if (columns == 0) {
            if (!ascii_ && area().holds(last, place.y)) {
                glyphs_[place.y * width_ + last].accent = character;
            }
            continue;
        }
        const bool is_known = character < 0x80 || wcwidth(static_cast<wchar_t>(character)) > 0;
        last = x;
        put(x++, place.y, {ascii_ || !is_known ? in_ascii(character) : character, 0, style});
        if (columns == 2) {
            put(x++, place.y, {ascii_ || last < 0 ? U'?' : 0, 0, style});
        }
    }
    return x;
}

int Canvas::write_line(Rect place, const Line& line, Paper paper) {
    int x = place.x;
    for (const Span& span : line) {
        const int room = place.right() - x;
        const int end = write(
            {x, place.y, span.width > 0 ? std::min(span.width - 1, room) : room, place.height},
            span.text, {span.ink, paper});
        x = span.width > 0 ? x + span.width : end;
    }
    return x;
}

void Canvas::write_right(Rect place, std::string_view text, Style style) {
    const int x = std::max(place.right() - text_width(text), place.x);
    write({x, place.y, place.right() - x, place.height}, text, style);
}

void Canvas::fill(Rect place, Style style, char32_t character) {
    const Glyph glyph{ascii_ ? in_ascii(character) : character, 0, style};
    for (int y = std::max(place.y, 0); y < std::min(place.bottom(), height_); ++y) {
        for (int x = std::max(place.x, 0); x < std::min(place.right(), width_); ++x) {
            put(x, y, glyph);
        }
    }
}

void Canvas::paint(Rect place, Paper paper) {
    for (int x = place.x; x < place.right(); ++x) {
        if (area().holds(x, place.y)) {
            glyphs_[place.y * width_ + x].style.paper = paper;
        }
    }
}

void Canvas::frame(Rect place, std::string_view title) {
    const Style edge{Ink::dim, Paper::popup};
    fill(place, edge, U'─');
    fill(place.inset(0, 1), edge, U'│');
    fill(place.inset(1, 1), {Ink::text, Paper::popup});
    fill({place.x, place.y, 1, 1}, edge, U'┌');
    fill({place.right() - 1, place.y, 1, 1}, edge, U'┐');
    fill({place.x, place.bottom() - 1, 1, 1}, edge, U'└');
    fill({place.right() - 1, place.bottom() - 1, 1, 1}, edge, U'┘');
    if (!title.empty()) {
        write(place.inset(2), " " + std::string(title) + " ", {Ink::strong, Paper::popup});
    }
}

std::function<void()> Canvas::click_at(int x, int y) const {
    const auto spot = std::find_if(spots_.rbegin(), spots_.rend(),
                                   [=](const auto& each) { return each.first.holds(x, y); });
    return spot == spots_.rend() ? nullptr : spot->second;
}

} // namespace midrow::ui
