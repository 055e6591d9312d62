#include "midrow/ui/theme.hpp"

#include "midrow/app/bundled.hpp"
#include "midrow/app/folders.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

namespace midrow::ui {
namespace {

constexpr std::array<std::string_view, ink_count> ink_names{
    "text",       "strong",   "dim",    "faint",  "beat", "accent", "warning",
    "instrument", "velocity", "timing", "effect", "cyan", "green",  "yellow",
    "magenta",    "blue",     "orange", "red",    "white"};
constexpr std::array<std::string_view, paper_count> paper_names{
    "plain",     "beat",   "bar",     "row",       "edit_row", "playing_row",
    "selection", "cursor", "heading", "popup",     "chosen",   "passive",
    "edit",      "play",   "record",  "white_key", "black_key"};
constexpr std::array<std::string_view, 8> colour_names{"black", "red",     "green", "yellow",
                                                       "blue",  "magenta", "cyan",  "white"};

/// The closest of the 240 fixed colours of a 256-colour terminal: a cube of 216, then greys.
int nearest_colour(int rgb) {
    constexpr std::array levels{0, 95, 135, 175, 215, 255};
    const auto distance = [&](int colour) {
        int sum = 0;
        for (const auto& [shift, stride] : {std::pair(16, 36), {8, 6}, {0, 1}}) {
            const int level =
                colour < 232 ? levels[(colour - 16) / stride % 6] : 8 + (colour - 232) * 10;
            const int difference = level - (rgb >> shift & 0xFF);
            sum += difference * difference;
        }
        return sum;
    };
    int best = 16;
    for (int colour = best; colour < 256; ++colour) {
        best = distance(colour) < distance(best) ? colour : best;
    }
    return best;
}

int colour_number(std::string_view word) {
    constexpr std::string_view bright = "bright-";
    const bool is_bright = word.starts_with(bright);
    const auto* name = std::ranges::find(colour_names, word.substr(is_bright ? bright.size() : 0));
    if (name != colour_names.end()) {
        return static_cast<int>(name - colour_names.begin()) + (is_bright ? 8 : 0);
    }
    if (word.size() == 7 && word[0] == '#' &&
        word.find_first_not_of("0123456789abcdef", 1) == std::string_view::npos) {
        return nearest_colour(std::stoi(std::string(word.substr(1)), nullptr, 16));
    }
    if (word.find_first_not_of("0123456789") == std::string_view::npos) {
        return parse_integer(word, 0, 255, "a colour");
    }
    throw std::runtime_error(
        fmt::format("\"{}\" is not a colour; use 0 to 255, #RRGGBB or a name such as red or "
                    "bright-red",
                    word));
}

int parse_colour(std::string_view word, int colours) {
    const int colour = colour_number(word);
    if (colour >= colours) {
        throw std::runtime_error(
            fmt::format("a terminal with {} colours has no \"{}\"", colours, word));
    }
    return colour;
}

bool fits(const Look& look, int colours) {
    return look.foreground.value_or(-1) < colours && look.background.value_or(-1) < colours;
}

Look parse_look(std::string_view text, int colours) {
    Look look;
    std::optional<int>* target = &look.foreground;
    for (const std::string& word : split_words(lower_case(text))) {
        if (word == "on") {
            target = &look.background;
        } else if (word == "bold" || word == "reverse" || word == "underline") {
            (word == "bold" ? look.bold : word == "reverse" ? look.reverse : look.underline) = true;
        } else {
            *target = parse_colour(word, colours);
        }
    }
    return look;
}

void read_looks(std::optional<TomlTable> table, std::span<const std::string_view> names,
                std::span<std::array<Look, 4>> looks) {
    constexpr std::array<int, 4> colours{256, 16, 8, 0};
    for (std::size_t role = 0; table && role < names.size(); ++role) {
        table->each_line(names[role], [&](std::string_view line) {
            const auto depths = split(line, '/');
            if (depths.size() > colours.size()) {
                throw std::runtime_error("give at most four looks: for 256, 16, 8 and no colours");
            }
            for (std::size_t depth = 0; depth < depths.size(); ++depth) {
                looks[role][depth] = parse_look(depths[depth], colours[depth]);
            }
            // A plain "red" is meant for every terminal that has red.
            const Look last = looks[role][depths.size() - 1];
            for (std::size_t depth = depths.size();
                 depth < colours.size() && colours[depth] > 0 && fits(last, colours[depth]);
                 ++depth) {
                looks[role][depth] = last;
            }
        });
    }
    if (table) {
        table->refuse_other_keys();
    }
}

} // namespace

void Theme::read(const std::string& name) {
    const auto bundled = bundled_file("themes/" + lower_case(name) + ".toml");
    if (std::error_code ignored; !bundled && !std::filesystem::exists(expand_home(name), ignored)) {
        throw std::runtime_error(
            fmt::format("there is no theme \"{}\"; use dark, light or a file", name));
    }
    TomlTable root(bundled ? std::string(*bundled) : read_text_file(expand_home(name)), name);
    if (const std::string base = lower_case(root.text("base", "dark")); !bundled) {
        if (std::ranges::count(bundled_themes, base) == 0) {
            root.fail("base", "base must be dark or light");
        }
        read(base);
    }
    read_looks(root.table("ink"), ink_names, inks_);
    read_looks(root.table("paper"), paper_names, papers_);
    root.refuse_other_keys();
}

Look Theme::look(Style style, Depth depth) const {
    const auto at = static_cast<std::size_t>(depth);
    Look look = papers_[static_cast<std::size_t>(style.paper)][at];
    if (!look.foreground && !look.reverse) {
        const Look& ink = inks_[static_cast<std::size_t>(style.ink)][at];
        look.foreground = ink.foreground;
        look.bold = look.bold || ink.bold;
        look.underline = look.underline || ink.underline;
    }
    look.background = look.background ? look.background : papers_.front()[at].background;
    return look;
}

} // namespace midrow::ui
