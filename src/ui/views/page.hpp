#pragma once

#include "scroll.hpp"
#include "views.hpp"

namespace midrow::ui {

/// A view made of a list, a form, or a list with the form of its current item beside it. A form's
/// lines are commands, which give their own values and help.
class Page : public View {
public:
    void draw(Canvas& canvas, Rect area) override;
    [[nodiscard]] Contexts contexts() const override { return contexts_; }
    [[nodiscard]] std::vector<Hint> hints() const override;
    [[nodiscard]] std::string explain() const override;
    [[nodiscard]] std::string speak() const override;
    void act(std::string_view action) override;

protected:
    Page(Workspace& owner, Contexts contexts, std::string heading, std::vector<Hint> form = {});

    /// A page with no list has no columns.
    [[nodiscard]] virtual Line columns() const { return {}; }
    [[nodiscard]] virtual int count() const { return 0; }
    [[nodiscard]] virtual int current() const { return 0; }
    virtual void choose(int /*index*/) {}
    [[nodiscard]] virtual Line item(int /*index*/) const { return {}; }
    /// What left, right and enter do in the list. By default they lead to the form.
    virtual void act_on_item(std::string_view action);
    [[nodiscard]] virtual std::string explain_item() const { return {}; }
    [[nodiscard]] virtual std::vector<Hint> list_hints() const { return {}; }
    [[nodiscard]] virtual std::vector<Hint> form() const { return form_; }
    [[nodiscard]] virtual std::string form_title() const { return title; }
    /// Shown after a form line's value.
    [[nodiscard]] virtual std::string remark(std::string_view command) const;
    /// Lines under the list and the form.
    [[nodiscard]] virtual std::vector<Line> notes(int /*width*/) const { return {}; }

    /// These two are for a form whose lines are not commands.
    [[nodiscard]] virtual Line form_line(int index) const;
    virtual void act_on_form(std::string_view action);

    [[nodiscard]] bool in_form() const {
        return (in_form_ || columns().empty()) && !form().empty();
    }
    [[nodiscard]] int form_index() const {
        return std::min(form_index_, static_cast<int>(form().size()) - 1);
    }

    Workspace& workspace;
    Session& session;
    std::string title;
    int list_width = 0; ///< What the list has at the least, beside a form.
    double list_share = 0.5;

private:
    [[nodiscard]] const Command& form_command(int index) const;
    void draw_list(Canvas& canvas, Rect area);
    void draw_form(Canvas& canvas, Rect area);

    Contexts contexts_;
    std::vector<Hint> form_;
    bool in_form_ = false;
    int form_index_ = 0;
    int page_size_ = 10;
    Scroll list_scroll_;
    Scroll form_scroll_;
};

/// The knobs before the one with the key `end`.
template <typename Owner>
[[nodiscard]] std::vector<Hint> form_of(std::string_view prefix, Knobs<Owner> knobs,
                                        std::string_view end = {}) {
    std::vector<Hint> form;
    for (auto knob = knobs.begin(); knob != knobs.end() && knob->key != end; ++knob) {
        form.push_back({knob_command(prefix, knob->key), std::string(knob->label)});
    }
    return form;
}

/// A rule with a title in it.
void draw_heading(Canvas& canvas, Rect line, std::string_view title, bool has_focus = false);
/// Where a word of the `list` command leads, or nothing if it is no move.
[[nodiscard]] std::optional<int> index_after(std::string_view action, int index, int count,
                                             int page_size);

} // namespace midrow::ui
