#include "midrow/song/text.hpp"
#include "page.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

class HelpView final : public View {
public:
    explicit HelpView(Workspace& workspace) : workspace_(workspace) {}

    void draw(Canvas& canvas, Rect area) override {
        width_ = std::min(area.width - 4, 110);
        height_ = std::max(area.height - 2, 1);
        canvas.fill(area.line(0), {Ink::faint}, U'─');
        int x = area.x + 1;
        for (int page = 0; page < std::ssize(help_pages); ++page) {
            const std::string name(help_pages[page]);
            const Rect tab{x, area.y, static_cast<int>(name.size()) + 2, 1};
            x = 1 + canvas.write(
                        tab, fmt::format(" {}{} ", upper_case(name.substr(0, 1)), name.substr(1)),
                        {Ink::dim, page == workspace_.help_page ? Paper::chosen : Paper::plain});
            canvas.on_click(tab, [this, page] { workspace_.help_page = page; });
        }
        const auto lines = text();
        const int top = tops_[workspace_.help_page];
        for (int index = top; index < std::min<int>(top + area.height - 2, std::ssize(lines));
             ++index) {
            canvas.write_line(area.line(2 + index - top).inset(2), lines[index]);
        }
    }

    [[nodiscard]] Contexts contexts() const override { return {"list", "global"}; }

    [[nodiscard]] std::vector<Hint> hints() const override {
        return {{"cancel", "Back"},
                {"list right", "Next page"},
                {"list page-down", "More"},
                {"palette", "Commands"}};
    }

    [[nodiscard]] std::string explain() const override {
        const int count = static_cast<int>(text().size());
        const int top = tops_[workspace_.help_page];
        return fmt::format("Help, page {} of {}{}", workspace_.help_page + 1, help_pages.size(),
                           count <= height_ ? ""
                                            : fmt::format(": lines {} to {} of {}", top + 1,
                                                          std::min(top + height_, count), count));
    }

    [[nodiscard]] std::string speak() const override {
        const auto lines = text();
        const std::size_t top = tops_[workspace_.help_page];
        const std::string line = top < lines.size() ? plain_text(lines[top]) : "";
        return top == 0       ? fmt::format("Help page {}; Down reads on, Right turns. {}",
                                            help_pages[workspace_.help_page], line)
               : line.empty() ? "blank"
                              : line;
    }

    void act(std::string_view action) override {
        int& page = workspace_.help_page;
        const int pages = help_pages.size();
        const int hidden = workspace_.session.settings.screen_reader ? 0 : height_ - 1;
        if (const auto top = index_after(action, tops_[page],
                                         static_cast<int>(text().size()) - hidden, height_)) {
            tops_[page] = *top;
        } else {
            page = (page + pages + (action == "left" ? -1 : 1)) % pages;
        }
    }

private:
    [[nodiscard]] std::vector<Line> text() const {
        return help_text(workspace_, help_pages[workspace_.help_page], width_);
    }

    Workspace& workspace_;
    std::array<int, help_pages.size()> tops_{};
    int width_ = 200;
    int height_ = 10;
};

} // namespace

std::unique_ptr<View> make_help_view(Workspace& workspace) {
    return std::make_unique<HelpView>(workspace);
}

} // namespace midrow::ui
