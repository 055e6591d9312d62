#pragma once

#include <algorithm>

namespace midrow::ui {

/// The first line of a list that is on screen. It moves only as far as it must.
class Scroll {
public:
    int top(int current, int count, int height) noexcept {
        top_ =
            std::max(std::min({top_, current, count - height}), current + 1 - std::max(height, 1));
        return top_ = std::max(top_, 0);
    }

private:
    int top_ = 0;
};

} // namespace midrow::ui
