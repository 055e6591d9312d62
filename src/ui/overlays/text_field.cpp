#include "text_field.hpp"

#include "midrow/song/text.hpp"

#include <algorithm>

namespace midrow::ui {

void TextField::set(std::string_view text, bool is_suggestion) {
    text_ = to_characters(text);
    caret_ = text_.size();
    is_suggestion_ = is_suggestion && !text.empty();
}

std::string TextField::text() const {
    return to_utf8(text_);
}

void TextField::insert(std::string_view text) {
    if (is_suggestion_) {
        set("");
    }
    std::u32string added = to_characters(text);
    while (!added.empty() && is_control(added.back())) {
        added.pop_back();
    }
    std::ranges::replace_if(added, is_control, U' ');
    text_.insert(caret_, added);
    caret_ += added.size();
}

bool TextField::press(const Key& key) {
    const std::string& name = key.name;
    const auto erase_back_to = [this](std::size_t start) {
        text_.erase(start, caret_ - start);
        caret_ = start;
    };
    if (!key.text.empty()) {
        insert(key.text);
    } else if (name == "left" || name == "right") {
        caret_ = name == "left" ? std::max<std::size_t>(caret_, 1) - 1
                                : std::min(caret_ + 1, text_.size());
    } else if (name == "home" || name == "ctrl-a" || name == "end" || name == "ctrl-e") {
        caret_ = name == "home" || name == "ctrl-a" ? 0 : text_.size();
    } else if (name == "backspace") {
        erase_back_to(std::max<std::size_t>(caret_, 1) - 1);
    } else if (name == "ctrl-u" || (name == "delete" && is_suggestion_)) {
        erase_back_to(0);
    } else if (name == "delete" || name == "ctrl-k") {
        text_.erase(caret_, name == "delete" ? 1 : std::u32string::npos);
    } else if (name == "ctrl-w") {
        erase_back_to(caret_ < 2 ? 0 : text_.find_last_of(U" /", caret_ - 2) + 1);
    } else {
        return false;
    }
    is_suggestion_ = false;
    return true;
}

void TextField::draw(Canvas& canvas, Rect place, Paper paper) const {
    std::size_t first = caret_;
    for (int used = 2; first > 0; --first) {
        used += text_width(to_utf8({&text_[first - 1], 1}));
        if (used > place.width) {
            break;
        }
    }
    const auto write = [&](std::u32string_view text, Paper under) {
        const int end = canvas.write(place, to_utf8(text), {Ink::strong, under});
        place = {end, place.y, place.right() - end, 1};
    };
    const std::u32string padded = text_ + U' ';
    write(padded.substr(first, caret_ - first), is_suggestion_ ? Paper::selection : paper);
    write(padded.substr(caret_, 1), Paper::cursor);
    write(padded.substr(caret_ + 1), paper);
    canvas.urgent_lines.push_back(place.y);
}

} // namespace midrow::ui
