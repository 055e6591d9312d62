#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/ui/canvas.hpp"
#include "midrow/ui/input.hpp"
#include "midrow/ui/keymap.hpp"

namespace midrow::ui {

/// A command line, and a word for it to stand beside its key.
struct Hint {
    std::string command;
    std::string label;
};

/// What fills the screen between the menu bar and the status line.
class View {
public:
    virtual ~View() = default;

    virtual void draw(Canvas& canvas, Rect area) = 0;
    [[nodiscard]] virtual Contexts contexts() const = 0;
    [[nodiscard]] virtual std::vector<Hint> hints() const = 0;
    /// What is under the cursor: for the status line, and whole for a screen reader.
    [[nodiscard]] virtual std::string explain() const = 0;
    [[nodiscard]] virtual std::string speak() const = 0;
    /// Takes a word of the `list` command.
    virtual void act(std::string_view action) = 0;
    /// For what `Canvas::on_click` cannot do.
    virtual void point(const Mouse& /*mouse*/) {}
    /// For a view that changes with no key or row to prompt it.
    [[nodiscard]] virtual std::optional<Instant> refresh_after() const { return std::nullopt; }
};

/// A prompt, list, menu or question that has the keys until it closes. Esc always closes it.
class Overlay {
public:
    virtual ~Overlay() = default;

    virtual void draw(Canvas& canvas) = 0;
    /// Returns false for a key that it has no use for.
    virtual bool press(const Key& key) = 0;
    virtual void paste(std::string_view /*text*/) {}
    [[nodiscard]] virtual std::string speak() const = 0;
};

} // namespace midrow::ui
