#include "screen.hpp"

#include "midrow/ui/sequences.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <limits>
#include <system_error>

// These define macros with common names, so they come last.
#define NCURSES_NOMACROS
#include <curses.h>
#include <term.h>

namespace midrow::ui {
namespace {

SCREEN* open_screen(std::FILE* memory) {
    const char* given = std::getenv("TERM");
    // A host often has no entry for a new terminal, and those all follow xterm.
    for (const char* name :
         {given == nullptr || *given == '\0' ? "vt100" : given, "xterm-256color"}) {
        if (SCREEN* opened = newterm(name, memory, memory)) {
            return opened;
        }
    }
    throw std::runtime_error(
        "this machine has no description of your terminal; install ncurses-base");
}

Depth start_colours() {
    const char* refusal = std::getenv("NO_COLOR");
    if ((refusal != nullptr && *refusal != '\0') || !has_colors() || start_color() == ERR ||
        COLORS < 8) {
        return Depth::none;
    }
    use_default_colors();
    // With more than 256, numbers are red, green and blue, but for the first eight.
    return COLORS == 256                  ? Depth::colours_256
           : COLORS >= 16 && COLORS < 256 ? Depth::colours_16
                                          : Depth::colours_8;
}

} // namespace

void Screen::EndScreen::operator()(screen* handle) const noexcept {
    endwin();
    delscreen(handle);
}

Screen::Screen(Size size) : memory_(fdopen(memfd_create("screen", MFD_CLOEXEC), "w+")) {
    if (!memory_) {
        throw std::system_error(errno, std::generic_category(), "cannot start the screen");
    }
    // Unless it first finds SIGTSTP taken, curses ignores it during each refresh, and that discards
    // one that is waiting to be read.
    const auto handler = std::signal(SIGTSTP, [](int /*signal*/) {});
    screen_.reset(open_screen(memory_.get()));
    (void)std::signal(SIGTSTP, handler);
    if (cursor_address == nullptr) {
        throw std::runtime_error(
            "this terminal cannot draw a screen; set TERM, or use --screen-reader");
    }
    depth_ = start_colours();
    typeahead(-1);
    resize_term(size.height, size.width);
    curs_set(0);
    idlok(stdscr, true);
    idcok(stdscr, false);
    leaveok(stdscr, true);
    wrefresh(stdscr);
    greeting_ = take_output();
    // Ending once gives the bytes that a crash will need.
    if (exit_ca_mode == nullptr) {
        // With no screen to go back to, the shell gets a clean one.
        wrefresh(curscr);
    }
    endwin();
    farewell_ = take_output();
    wrefresh(stdscr);
    std::ignore = take_output();
    reset(size);
}

std::string Screen::take_output() {
    (void)std::fflush(memory_.get());
    const int file = fileno(memory_.get());
    std::string bytes(std::max<off_t>(lseek(file, 0, SEEK_CUR), 0), '\0');
    bytes.resize(std::max<ssize_t>(pread(file, bytes.data(), bytes.size(), 0), 0));
    lseek(file, 0, SEEK_SET);
    return bytes;
}

void Screen::reset(Size size) {
    resize_term(size.height, size.width);
    werase(stdscr);
    clearok(curscr, true);
    lines_.assign(size.height, {});
}

void Screen::use_theme(const Theme& theme) {
    theme_ = theme;
    pens_.assign(ink_count * paper_count, std::nullopt);
    lines_.assign(lines_.size(), {});
}

Screen::Pen Screen::pen_for(Style style) {
    auto& pen = pens_[static_cast<int>(style.paper) * ink_count + static_cast<int>(style.ink)];
    if (!pen) {
        const Look look = theme_->look(style, depth_);
        pen = Pen{(look.bold ? A_BOLD : 0) | (look.reverse ? A_REVERSE : 0) |
                      (look.underline ? A_UNDERLINE : 0),
                  depth_ == Depth::none ? 0
                                        : std::max(alloc_pair(look.foreground.value_or(-1),
                                                              look.background.value_or(-1)),
                                                   0)};
    }
    return *pen;
}

bool Screen::put_line(const Canvas& canvas, int y, int& room) {
    constexpr int bytes_for_a_style = 11;
    const auto wanted = canvas.row(y);
    std::vector<Canvas::Glyph>& glyphs = lines_[y];
    if (std::ranges::equal(wanted, glyphs)) {
        return true;
    }
    glyphs.resize(wanted.size());
    std::size_t x = 0;
    // It never stops inside a wide character, new or old.
    for (; x < wanted.size() && (room > 0 || wanted[x].character == 0 || glyphs[x].character == 0);
         ++x) {
        // A run of blanks is one short sequence.
        const bool is_free = x > 0 && wanted[x].character == ' ' && wanted[x] == wanted[x - 1];
        if (std::exchange(glyphs[x], wanted[x]) != wanted[x] && !is_free) {
            room -= x > 0 && wanted[x].style != wanted[x - 1].style ? bytes_for_a_style : 1;
        }
    }
    write_line(y);
    return x == wanted.size();
}

void Screen::write_line(int y) {
    const std::vector<Canvas::Glyph>& glyphs = lines_[y];
    std::vector<cchar_t> characters;
    characters.reserve(glyphs.size());
    Style style;
    for (const Canvas::Glyph& glyph : glyphs) {
        // A blank has no ink to change to.
        style = glyph.character == ' ' && glyph.style.paper == style.paper && !characters.empty()
                    ? style
                    : glyph.style;
        if (glyph.character != 0) {
            const std::array<wchar_t, 3> text{static_cast<wchar_t>(glyph.character),
                                              static_cast<wchar_t>(glyph.accent), 0};
            Pen pen = pen_for(style);
            setcchar(&characters.emplace_back(), text.data(), pen.attributes, 0, &pen.pair);
        }
    }
    wmove(stdscr, y, 0);
    wadd_wchnstr(stdscr, characters.data(), static_cast<int>(characters.size()));
}

Screen::Frame Screen::render(const Canvas& canvas, const Theme& theme,
                             std::optional<std::size_t> budget) {
    if (theme_ != theme) {
        use_theme(theme);
    }
    const int height = canvas.area().height;
    int unlimited = std::numeric_limits<int>::max();
    // What was urgent last time holds the old cursor.
    for (const auto& urgent :
         {std::exchange(urgent_lines_, canvas.urgent_lines), canvas.urgent_lines}) {
        for (const int y : urgent) {
            std::ignore = y >= 0 && y < height && put_line(canvas, y, unlimited);
        }
    }
    const int first = urgent_lines_.empty() ? 0 : std::clamp(urgent_lines_.front(), 0, height - 1);
    int room = budget ? static_cast<int>(*budget) : unlimited;
    Frame frame;
    for (int step = 0; step < height && frame.complete; ++step) {
        frame.complete = put_line(canvas, (first + step) % height, room);
    }
    wrefresh(stdscr);
    frame.bytes = tidy_sequences(take_output());
    return frame;
}

} // namespace midrow::ui
