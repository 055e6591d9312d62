#include "page.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow::ui {

void draw_heading(Canvas& canvas, Rect line, std::string_view title, bool has_focus) {
    canvas.fill(line, {Ink::faint}, U'─');
    canvas.write(line.inset(1), fmt::format(" {} ", title), {has_focus ? Ink::accent : Ink::dim});
}

std::optional<int> index_after(std::string_view action, int index, int count, int page_size) {
    const int distance = action.starts_with("page-") ? page_size : 1;
    const int last = std::max(count - 1, 0);
    if (action == "first" || action == "last") {
        return action == "first" ? 0 : last;
    }
    if (action.ends_with("up") || action.ends_with("down")) {
        return std::clamp(index + (action.ends_with("up") ? -distance : distance), 0, last);
    }
    return std::nullopt;
}

Page::Page(Workspace& owner, Contexts contexts, std::string heading, std::vector<Hint> form)
    : workspace(owner), session(owner.session), title(std::move(heading)),
      contexts_(std::move(contexts)), form_(std::move(form)) {
    contexts_.insert(contexts_.end(), {"list", "global"});
}

const Command& Page::form_command(int index) const {
    return *session.commands.find(form()[index].command);
}

std::string Page::remark(std::string_view command) const {
    return session.commands.find(command)->unit;
}

Line Page::form_line(int index) const {
    const Command& command = form_command(index);
    return {{form()[index].label, Ink::dim, 15},
            {command.current(), Ink::strong},
            {"  " + remark(command.name), Ink::dim}};
}

void Page::draw_list(Canvas& canvas, Rect area) {
    draw_heading(canvas, area.line(0), title, !in_form());
    canvas.write_line(area.line(1).inset(1), columns());
    page_size_ = std::max(area.height - 2, 1);
    const int top = list_scroll_.top(current(), count(), page_size_);
    for (int index = top; index < std::min(top + area.height - 2, count()); ++index) {
        const Rect line = area.line(2 + index - top);
        const Paper paper = index != current() ? Paper::plain
                            : in_form()        ? Paper::playing_row
                                               : Paper::row;
        canvas.fill(line, {Ink::text, paper});
        canvas.write_line(line.inset(1), item(index), paper);
        canvas.on_click(line, [this, index] {
            const bool again = index == current() && !in_form();
            in_form_ = false;
            again ? act_on_item("enter") : choose(index);
        });
    }
    canvas.urgent_lines.push_back(area.y + 2 + current() - top);
    if (count() > page_size_) {
        canvas.write_right(area.inset(1), fmt::format(" {} of {} ", current() + 1, count()),
                           {Ink::dim});
    }
}

void Page::draw_form(Canvas& canvas, Rect area) {
    draw_heading(canvas, area.line(0), form_title(), in_form());
    const int lines = static_cast<int>(form().size());
    const int top = form_scroll_.top(form_index(), lines, area.height - 2);
    for (int index = top; index < std::min(top + area.height - 2, lines); ++index) {
        const Rect line = area.line(2 + index - top);
        const Paper paper = in_form() && index == form_index() ? Paper::row : Paper::plain;
        canvas.fill(line, {Ink::text, paper});
        canvas.write_line(line.inset(1), form_line(index), paper);
        canvas.on_click(line, [this, index] {
            in_form_ = true;
            form_index_ = index;
            act_on_form("enter");
        });
    }
}

void Page::draw(Canvas& canvas, Rect area) {
    const std::vector<Line> lines = notes(area.width - 2);
    const int needed =
        std::max(static_cast<int>(form().size()), std::min(count(), area.height / 2)) + 3;
    const int upper = lines.empty() ? area.height : std::min(needed, area.height);
    for (int index = 0; index < std::min<int>(std::ssize(lines), area.height - upper); ++index) {
        canvas.write_line(area.line(upper + index).inset(1), lines[index]);
    }
    area.height = upper;
    constexpr int least_for_form = 30;
    if (columns().empty() || form().empty() || area.width < list_width + least_for_form) {
        in_form() ? draw_form(canvas, area) : draw_list(canvas, area);
        return;
    }
    const int width = std::max(list_width, static_cast<int>(area.width * list_share));
    draw_list(canvas, {area.x, area.y, width, area.height});
    canvas.fill({area.x + width, area.y, 1, area.height}, {Ink::faint}, U'│');
    canvas.fill({area.x + width, area.y, 1, 1}, {Ink::faint}, U'┬');
    draw_form(canvas, {area.x + width + 1, area.y, area.width - width - 1, area.height});
}

std::vector<Hint> Page::hints() const {
    std::vector<Hint> all = in_form() ? std::vector<Hint>{{"list enter", "Change"},
                                                          {"list left", "Less"},
                                                          {"list right", "More"}}
                                      : list_hints();
    if (!form().empty() && !columns().empty()) {
        all.insert(all.begin(), {"list switch", in_form() ? "List" : "Details"});
    }
    all.insert(all.begin(), {"cancel", "Back"});
    return all;
}

std::string Page::explain() const {
    return in_form() ? form_command(form_index()).help : explain_item();
}

std::string Page::speak() const {
    if (in_form()) {
        return fmt::format("{}. {}", plain_text(form_line(form_index())), explain());
    }
    if (count() == 0) {
        return explain();
    }
    std::string text;
    const Line names = columns();
    const Line values = item(current());
    for (std::size_t index = 0; index < std::min(names.size(), values.size()); ++index) {
        if (!trim(values[index].text).empty()) {
            text += fmt::format("{}{} {}", text.empty() ? "" : ", ", trim(names[index].text),
                                trim(values[index].text));
        }
    }
    return text;
}

void Page::act_on_item(std::string_view action) {
    in_form_ = action != "left";
}

void Page::act_on_form(std::string_view action) {
    const Command& command = form_command(form_index());
    if (action == "enter" || command.usage == "[on|off]") {
        workspace.run(command.name);
    } else if (std::ranges::count(command.words_for(0), "up") > 0) {
        workspace.run(command.name + (action == "left" ? " down" : " up"));
    } else if (action == "left") {
        in_form_ = false;
    }
}

void Page::act(std::string_view action) {
    const auto index =
        in_form() ? index_after(action, form_index(), static_cast<int>(form().size()), page_size_)
                  : index_after(action, current(), count(), page_size_);
    if (action == "add" || action == "remove") {
        return;
    }
    if (action == "switch") {
        in_form_ = !in_form_;
    } else if (!index) {
        in_form() ? act_on_form(action) : act_on_item(action);
    } else if (in_form()) {
        form_index_ = *index;
    } else {
        choose(*index);
    }
}

} // namespace midrow::ui
