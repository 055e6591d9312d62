#include "picker.hpp"

#include "../chrome.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

constexpr std::size_t scattered = 20;

/// Lower is closer: the whole, its start, a part, then scattered letters by their spread.
std::optional<std::size_t> distance(std::string_view typed, std::string_view text) {
    if (const auto at = text.find(typed); at != std::string_view::npos) {
        return typed == text ? 0 : at == 0 ? 1 : text[at - 1] == ' ' ? 2 : 3;
    }
    std::size_t at = 0;
    for (const char character : typed) {
        at = character == ' ' ? at : text.find(character, at);
        if (at == std::string_view::npos) {
            return std::nullopt;
        }
        at += character == ' ' ? 0 : 1;
    }
    return scattered + at;
}

std::string folded(std::string_view text) {
    std::string result = lower_case(trim(text));
    std::ranges::replace(result, '-', ' ');
    // So that either spelling of "quantise" and "colour" finds the other.
    for (const auto& [from, to] :
         {std::pair<std::string_view, std::string_view>("iz", "is"), {"colou", "colo"}}) {
        for (auto at = result.find(from); at != std::string::npos; at = result.find(from, at + 1)) {
            result.replace(at, from.size(), to);
        }
    }
    return result;
}

bool has_every_word(std::string_view text, std::string_view words) {
    return std::ranges::all_of(split(words, ' '), [text](std::string_view word) {
        return text.starts_with(word) ||
               text.find(fmt::format(" {}", word)) != std::string_view::npos;
    });
}

/// Names put the thing before the verb, and people type them the other way round.
std::optional<std::size_t> distance_to_name(std::string_view typed, std::string_view name) {
    const auto in_order = distance(typed, name);
    if (in_order && *in_order < scattered) {
        return in_order;
    }
    return has_every_word(name, typed) ? std::optional<std::size_t>(3) : in_order;
}

} // namespace

void Picker::keep_matches(const std::vector<Item>& all) {
    const std::string typed = folded(field.text());
    std::multimap<std::size_t, const Item*> ranked;
    for (const Item& item : all) {
        const auto by_name = distance_to_name(typed, folded(item.value));
        const auto by_line = distance(typed, folded(plain_text(item.line)));
        if (by_name || by_line) {
            constexpr std::size_t far = 1000;
            const std::size_t second = by_line.value_or(far);
            ranked.emplace(typed.empty() ? 0
                                         : std::min(by_name.value_or(far),
                                                    second + (second < scattered ? 4 : 100)),
                           &item);
        }
    }
    items.clear();
    for (const auto& [rank, item] : ranked) {
        items.push_back(*item);
    }
    chosen = items.empty() ? -1 : 0;
}

bool Picker::is_named(const Item& item) const {
    return has_every_word(folded(item.value), folded(field.text()));
}

void Picker::finish(const std::string& line) {
    workspace.close_overlay();
    workspace.run(line);
}

void Picker::draw(Canvas& canvas) {
    const Rect screen = canvas.area();
    const int width = std::min(screen.width, std::clamp(screen.width - 4, 40, 100));
    const int height = std::min(screen.height, std::clamp(screen.height - 5, 6, 28));
    const Rect box{(screen.width - width) / 2, std::max((screen.height - 1 - height) / 2, 0), width,
                   height};
    draw_key_hints(
        canvas, {{"Up Down", "Move"}, {"Enter", "Choose"}, {"Tab", "Complete"}, {"Esc", "Cancel"}});
    canvas.frame(box, title);
    canvas.on_click(box, [] {});
    const Rect inside = box.inset(1, 1);
    const int x = canvas.write(inside.inset(1), "> ", {Ink::accent, Paper::popup});
    field.draw(canvas, {x, inside.y, inside.right() - x, 1}, Paper::popup);
    canvas.fill(inside.line(1), {Ink::faint, Paper::popup}, U'─');
    const int count = static_cast<int>(items.size());
    const int top = scroll_.top(std::max(chosen, 0), count, inside.height - 2);
    for (int index = top; index < std::min(top + inside.height - 2, count); ++index) {
        const Rect line = inside.line(2 + index - top);
        const Paper paper = index == chosen ? Paper::chosen : Paper::popup;
        const std::string& remark = items[index].remark;
        canvas.fill(line, {Ink::text, paper});
        canvas.write_line({line.x + 1, line.y, line.width - 3 - text_width(remark), 1},
                          items[index].line, paper);
        canvas.write_right(line.inset(1), remark, {Ink::accent, paper});
        canvas.on_click(line, [this, item = items[index]] { accept(&item); });
    }
    if (count > inside.height - 2) {
        canvas.write_right(box.line(box.height - 1).inset(2),
                           fmt::format(" {} of {} ", std::max(chosen + 1, 1), count),
                           {Ink::dim, Paper::popup});
    }
}

bool Picker::press(const Key& key) {
    const std::string& name = key.name;
    const int last = static_cast<int>(items.size()) - 1;
    if (name == "enter") {
        const auto item = chosen < 0 ? std::nullopt : std::optional(items[chosen]);
        accept(item ? &*item : nullptr);
    } else if (name == "up" || name == "down" || name == "pgup" || name == "pgdn") {
        const int step = (name.starts_with("pg") ? 10 : 1) * (name.ends_with("up") ? -1 : 1);
        chosen = std::clamp(chosen + step, std::min(last, 0), last);
    } else if (name == "tab" && last >= 0) {
        field.set(items[std::max(chosen, 0)].value);
        refill();
    } else if (field.press(key)) {
        refill();
    } else {
        return false;
    }
    return true;
}

void Picker::paste(std::string_view text) {
    field.insert(text);
    refill();
}

std::string Picker::speak() const {
    if (chosen < 0) {
        return fmt::format("{}: {}", title, field.text());
    }
    return fmt::format("{}: {} {}; {} of {}", title, plain_text(items[chosen].line),
                       items[chosen].remark, chosen + 1, items.size());
}

} // namespace midrow::ui
