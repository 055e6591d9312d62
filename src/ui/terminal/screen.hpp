#pragma once

#include "midrow/ui/canvas.hpp"
#include "tty.hpp"

#include <cstdio>
#include <memory>

struct screen;

namespace midrow::ui {

/// Turns canvases into the fewest bytes that bring the terminal up to date. Curses writes to
/// memory, never to the terminal, so that a link that stalls cannot block it.
class Screen {
public:
    struct Frame {
        std::string bytes;
        bool complete = true;
    };

    /// Throws if the terminal cannot address its cursor.
    explicit Screen(Size size);

    [[nodiscard]] const std::string& greeting() const noexcept { return greeting_; }
    [[nodiscard]] const std::string& farewell() const noexcept { return farewell_; }
    /// The next frame draws everything.
    void reset(Size size);
    [[nodiscard]] Frame render(const Canvas& canvas, const Theme& theme,
                               std::optional<std::size_t> budget);

private:
    struct CloseFile {
        void operator()(std::FILE* file) const noexcept { (void)std::fclose(file); }
    };
    struct EndScreen {
        void operator()(screen* handle) const noexcept;
    };
    struct Pen {
        unsigned attributes = 0;
        int pair = 0;
    };

    [[nodiscard]] std::string take_output();
    [[nodiscard]] Pen pen_for(Style style);
    void use_theme(const Theme& theme);
    /// Takes a guess at its bytes out of `room`, and returns false if that ran out first.
    bool put_line(const Canvas& canvas, int y, int& room);
    void write_line(int y);

    std::unique_ptr<std::FILE, CloseFile> memory_;
    std::unique_ptr<screen, EndScreen> screen_;
    Depth depth_ = Depth::none;
    std::optional<Theme> theme_;
    std::vector<std::optional<Pen>> pens_;
    std::vector<std::vector<Canvas::Glyph>> lines_;
    std::vector<int> urgent_lines_;
    std::string greeting_;
    std::string farewell_;
};

} // namespace midrow::ui
