#pragma once

#include "../views/views.hpp"

namespace midrow::ui {

/// What the pattern and the piano roll share: the panels above, and rows that pass through a fixed
/// middle row, with an upper and a lower band.
class RowsView : public View {
public:
    explicit RowsView(Workspace& owner) : workspace(owner), session(owner.session) {}

    [[nodiscard]] Contexts contexts() const override;
    [[nodiscard]] std::vector<Hint> hints() const override;
    [[nodiscard]] std::string explain() const override;
    [[nodiscard]] std::string speak() const override;
    void act(std::string_view action) override;

protected:
    /// Draws the panels if there is room, and returns the rest.
    [[nodiscard]] Rect draw_panels(Canvas& canvas, Rect area) const;
    /// Shades and numbers the rows, and sets `rows_area` and `top_row`.
    void draw_bands(Canvas& canvas, Rect area);
    [[nodiscard]] Paper paper_of(int row) const;
    [[nodiscard]] bool is_beat(int row) const;
    [[nodiscard]] int first_row() const { return std::max(top_row, 0); }
    [[nodiscard]] int end_row() const;
    /// On a slow link the rows hold still, show only their notes, and a mark moves.
    [[nodiscard]] bool is_sparing() const { return workspace.slow_link && session.following(); }

    Workspace& workspace;
    Session& session;
    Rect rows_area; ///< Right of the row numbers.
    int top_row = 0;
    bool holds_still = false;
};

} // namespace midrow::ui
