#pragma once

#include "../views/scroll.hpp"
#include "midrow/ui/workspace.hpp"
#include "text_field.hpp"

namespace midrow::ui {

/// A box with a line to type in and a list that follows what is typed.
class Picker : public Overlay {
public:
    void draw(Canvas& canvas) override;
    bool press(const Key& key) override;
    void paste(std::string_view text) override;
    [[nodiscard]] std::string speak() const override;

protected:
    struct Item {
        std::string value;
        Line line;
        std::string remark; ///< Stands at the right.
    };

    Picker(Workspace& owner, std::string heading) : workspace(owner), title(std::move(heading)) {}

    /// Fills `items` and sets `chosen` for what is typed now.
    virtual void refill() = 0;
    /// Null means the typed text itself.
    virtual void accept(const Item* item) = 0;

    /// Keeps the items whose value or line holds the typed characters in order, the closest first.
    void keep_matches(const std::vector<Item>& all);
    /// Whether each typed word starts a word of the item's value.
    [[nodiscard]] bool is_named(const Item& item) const;
    void finish(const std::string& line);

    Workspace& workspace;
    std::string title;
    TextField field;
    std::vector<Item> items;
    int chosen = 0; ///< -1 for the typed text.

private:
    Scroll scroll_;
};

} // namespace midrow::ui
