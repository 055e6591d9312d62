#include "../chrome.hpp"
#include "../views/scroll.hpp"
#include "midrow/song/text.hpp"
#include "overlays.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

/// "pattern-clone" is "Clone" in the Pattern menu.
std::string label_of(const Command& command) {
    const std::string own = lower_case(command.group) + '-';
    std::string label = command.name.substr(
        command.name.starts_with(own) && command.group != "Play" ? own.size() : 0);
    std::ranges::replace(label, '-', ' ');
    label = label == "bpm" ? "BPM" : upper_case(label.substr(0, 1)) + label.substr(1);
    if (command.usage.ends_with("[on|off]") && command.current) {
        return fmt::format("{}: {}", label, command.current());
    }
    return command.needs_arguments() ? label + "..." : label;
}

class Menu final : public Overlay {
public:
    Menu(Workspace& workspace, int menu) : workspace_(workspace) { go_to(menu); }

    void draw(Canvas& canvas) override {
        constexpr int width = 34;
        const Rect screen = canvas.area();
        const Rect title = menu_title_place(menu_);
        const int count = static_cast<int>(items_.size());
        const Rect box{std::max(std::min(title.x, screen.width - width), 0), 1, width,
                       std::min(count + 2, std::max(screen.height - 3, 3))};
        for (int menu = 0; menu < std::ssize(menu_names); ++menu) {
            canvas.on_click(menu_title_place(menu), [this, menu] { go_to(menu); });
        }
        canvas.write(title, fmt::format(" {} ", menu_names[menu_]), {Ink::text, Paper::chosen});
        canvas.frame(box, "");
        const Rect inside = box.inset(1, 1);
        const int top = scroll_.top(item_, count, inside.height);
        for (int item = top; item < std::min(top + inside.height, count); ++item) {
            const Rect line = inside.line(item - top);
            const Paper paper = item == item_ ? Paper::chosen : Paper::popup;
            canvas.fill(line, {Ink::text, paper});
            canvas.write(line.inset(1), label_of(*items_[item]), {Ink::text, paper});
            canvas.write_right(line.inset(1), workspace_.key_for(items_[item]->name),
                               {Ink::accent, paper});
            canvas.on_click(line, [this, item] { choose(item); });
        }
        canvas.urgent_lines = {inside.y + item_ - top};
        const Rect status = screen.line(screen.height - 2);
        canvas.fill(status, {Ink::text, Paper::heading});
        canvas.write(status.inset(1), items_[item_]->help, {Ink::text, Paper::heading});
        draw_key_hints(canvas, {{"Arrows", "Move"}, {"Enter", "Choose"}, {"Esc", "Close"}});
    }

    bool press(const Key& key) override {
        const int count = static_cast<int>(items_.size());
        const int menus = menu_names.size();
        if (key.name == "left" || key.name == "right" || key.name == "tab") {
            go_to((menu_ + menus + (key.name == "left" ? -1 : 1)) % menus);
        } else if (key.name == "up" || key.name == "down") {
            item_ = (item_ + count + (key.name == "up" ? -1 : 1)) % count;
        } else if (key.name == "home" || key.name == "end") {
            item_ = key.name == "home" ? 0 : count - 1;
        } else if (key.name == "enter") {
            choose(item_);
        } else {
            return go_to_initial(key.text);
        }
        return true;
    }

    [[nodiscard]] std::string speak() const override {
        const Command& command = *items_[item_];
        return fmt::format("{} menu: {} {}. {}", menu_names[menu_], label_of(command),
                           workspace_.key_for(command.name), command.help);
    }

private:
    void go_to(int menu) {
        menu_ = menu;
        item_ = 0;
        items_.clear();
        for (const Command& command : workspace_.session.commands.all()) {
            if (command.group == menu_names[menu]) {
                items_.push_back(&command);
            }
        }
    }

    bool go_to_initial(const std::string& letter) {
        const int count = static_cast<int>(items_.size());
        for (int step = 1; !letter.empty() && step <= count; ++step) {
            if (label_of(*items_[(item_ + step) % count]).starts_with(upper_case(letter))) {
                item_ = (item_ + step) % count;
                return true;
            }
        }
        return false;
    }

    void choose(int item) {
        workspace_.close_overlay();
        workspace_.run(items_[item]->name);
    }

    Workspace& workspace_;
    int menu_ = 0;
    int item_ = 0;
    std::vector<const Command*> items_;
    Scroll scroll_;
};

} // namespace

std::shared_ptr<Overlay> make_menu(Workspace& workspace, int menu) {
    return std::make_shared<Menu>(workspace, menu);
}

} // namespace midrow::ui
