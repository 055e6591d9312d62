#include "big_text.hpp"

#include "midrow/song/text.hpp"

#include <algorithm>

namespace midrow::ui {
namespace {

/// A character, and its lines from the top.
constexpr auto font = std::to_array<std::string_view>({"0 ### #.# #.# #.# ###",
                                                       "1 .#. ##. .#. .#. ###",
                                                       "2 ### ..# ### #.. ###",
                                                       "3 ### ..# .## ..# ###",
                                                       "4 #.# #.# ### ..# ..#",
                                                       "5 ### #.. ### ..# ###",
                                                       "6 ### #.. ### #.# ###",
                                                       "7 ### ..# ..# .#. .#.",
                                                       "8 ### #.# ### #.# ###",
                                                       "9 ### #.# ### ..# ###",
                                                       "A .#. #.# ### #.# #.#",
                                                       "B ##. #.# ##. #.# ##.",
                                                       "C .## #.. #.. #.. .##",
                                                       "D ##. #.# #.# #.# ##.",
                                                       "E ### #.. ##. #.. ###",
                                                       "F ### #.. ##. #.. #..",
                                                       "G .## #.. #.# #.# .##",
                                                       "H #.# #.# ### #.# #.#",
                                                       "I ### .#. .#. .#. ###",
                                                       "J ..# ..# ..# #.# .#.",
                                                       "K #.# #.# ##. #.# #.#",
                                                       "L #.. #.. #.. #.. ###",
                                                       "M #...# ##.## #.#.# #...# #...#",
                                                       "N #..# ##.# #.## #..# #..#",
                                                       "O .#. #.# #.# #.# .#.",
                                                       "P ##. #.# ##. #.. #..",
                                                       "Q .#. #.# #.# ##. .##",
                                                       "R ##. #.# ##. #.# #.#",
                                                       "S .## #.. .#. ..# ##.",
                                                       "T ### .#. .#. .#. .#.",
                                                       "U #.# #.# #.# #.# ###",
                                                       "V #.# #.# #.# .#. .#.",
                                                       "W #...# #...# #.#.# ##.## #...#",
                                                       "X #.# #.# .#. #.# #.#",
                                                       "Y #.# #.# .#. .#. .#.",
                                                       "Z ### ..# .#. #.. ###",
                                                       "  . . . . .",
                                                       ". . . . . #",
                                                       ": . # . # .",
                                                       "- .. .. ## .. ..",
                                                       "> #.. .#. ..# .#. #..",
                                                       "' # # . . ."});

int width_of(std::string_view letter) noexcept {
    return static_cast<int>(letter.size() - 1) / big_text_height - 1;
}

} // namespace

void write_big(Canvas& canvas, Rect place, std::string_view text, Ink ink) {
    std::vector<std::string_view> letters;
    int dots = -1;
    for (const char character : upper_case(text)) {
        const auto* found =
            std::ranges::find(font, character, [](auto letter) { return letter[0]; });
        letters.push_back(found != font.end() ? *found : font.front());
        dots += found != font.end() ? width_of(*found) + 1 : place.width + 1;
    }
    // A cell is about twice as tall as it is wide.
    const int wide =
        std::min(place.width / std::max(dots, 1), 2 * (place.height / big_text_height));
    const int tall = std::min((wide + 1) / 2, place.height / big_text_height);
    if (wide == 0) {
        const int indent = std::max(place.width - text_width(text), 0) / 2;
        canvas.write(place.inset(indent).line(place.height / 2), text, {ink});
        return;
    }
    int x = place.x + (place.width - dots * wide) / 2;
    const int y = place.y + (place.height - big_text_height * tall) / 2;
    for (const std::string_view letter : letters) {
        const int width = width_of(letter);
        for (int dot = 0; dot < (width + 1) * big_text_height - 1; ++dot) {
            if (letter[dot + 2] == '#') {
                canvas.fill(
                    {x + dot % (width + 1) * wide, y + dot / (width + 1) * tall, wide, tall}, {ink},
                    U'█');
            }
        }
        x += (width + 1) * wide;
    }
}

} // namespace midrow::ui
