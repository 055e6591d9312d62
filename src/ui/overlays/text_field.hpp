#pragma once

#include "midrow/ui/view.hpp"

namespace midrow::ui {

/// One line of text with a caret, and the editing keys of a shell.
class TextField {
public:
    /// A suggestion gives way to the first character typed, unless the caret moves first.
    void set(std::string_view text, bool is_suggestion = false);
    [[nodiscard]] std::string text() const;
    [[nodiscard]] bool is_suggestion() const noexcept { return is_suggestion_; }
    /// Returns false for a key that it has no use for.
    bool press(const Key& key);
    void insert(std::string_view text);
    void draw(Canvas& canvas, Rect place, Paper paper) const;

private:
    std::u32string text_;
    std::size_t caret_ = 0;
    bool is_suggestion_ = false;
};

} // namespace midrow::ui
