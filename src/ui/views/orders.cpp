#include "midrow/song/text.hpp"
#include "page.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

class OrderView final : public Page {
public:
    explicit OrderView(Workspace& owner)
        : Page(owner, {"orders"}, "Order list",
               {{"order-pattern", "Pattern"},
                {"pattern-name", "Name"},
                {"pattern-description", "Description"},
                {"pattern-rows", "Rows"},
                {"pattern-tracks", "Tracks"},
                {"pattern-beat", "Rows a beat"},
                {"pattern-bar", "Rows a bar"},
                {"pattern-speed", "Own speed"}}) {
        list_width = 44;
    }

private:
    [[nodiscard]] Line columns() const override {
        return {{"Order", Ink::dim, 8},
                {"Pattern", Ink::dim, 9},
                {"Rows", Ink::dim, 6},
                {"Name", Ink::dim}};
    }
    [[nodiscard]] int count() const override { return session.song().order_count(); }
    [[nodiscard]] int current() const override { return session.cursor().order; }

    void choose(int index) override {
        Cursor cursor = session.cursor();
        cursor.order = index;
        cursor.row = 0;
        session.move_to(cursor);
    }

    [[nodiscard]] Line item(int index) const override {
        const Pattern& pattern = session.song().pattern_at(index);
        const RowMark* playing = session.transport.row();
        const bool sounds = playing != nullptr && playing->position.order == index;
        return {
            {fmt::format("{:3} {}", index, sounds ? "►" : ""), sounds ? Ink::accent : Ink::dim, 8},
            {fmt::format("{:3}", session.song().orders[index]), Ink::strong, 9},
            {fmt::format("{:3}", pattern.rows()), Ink::dim, 6},
            {pattern.name}};
    }

    void act_on_item(std::string_view action) override {
        workspace.run(action == "enter"  ? "view-pattern"
                      : action == "left" ? "order-pattern down"
                                         : "order-pattern up");
    }

    [[nodiscard]] std::string explain_item() const override {
        const int pattern = session.document().pattern_number();
        return fmt::format("Order {} plays pattern {}, which the song plays {}", current(), pattern,
                           count_of(std::ranges::count(session.song().orders, pattern), "time"));
    }

    [[nodiscard]] std::vector<Hint> list_hints() const override {
        return {{"pattern-new", "New"},          {"order-insert", "Repeat"},
                {"pattern-clone", "Clone"},      {"order-delete", "Remove"},
                {"list right", "Pattern"},       {"order-move up", "Move up"},
                {"order-move down", "Move down"}};
    }

    [[nodiscard]] std::string form_title() const override {
        return fmt::format("Pattern {}", session.document().pattern_number());
    }

    [[nodiscard]] std::string remark(std::string_view command) const override {
        const Pattern& pattern = session.document().pattern();
        if (command == "pattern-rows" && pattern.rows() % pattern.rows_per_bar == 0) {
            return count_of(pattern.rows() / pattern.rows_per_bar, "bar");
        }
        return command == "pattern-speed" && !pattern.speed ? "the song's" : "";
    }
};

} // namespace

std::unique_ptr<View> make_order_view(Workspace& workspace) {
    return std::make_unique<OrderView>(workspace);
}

} // namespace midrow::ui
