#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "rows_view.hpp"

#include <fmt/core.h>

namespace midrow::ui {

bool RowsView::is_beat(int row) const {
    const Pattern& pattern = session.document().pattern();
    return row % pattern.rows_per_bar % pattern.rows_per_beat == 0;
}

int RowsView::end_row() const {
    return std::min(top_row + rows_area.height, session.document().pattern().rows());
}

Paper RowsView::paper_of(int row) const {
    const Document& document = session.document();
    const RowMark* playing = session.transport.row();
    if (is_sparing()) {
        return Paper::plain;
    }
    if (row == document.cursor().row) {
        return session.editing ? Paper::edit_row : Paper::row;
    }
    if (playing != nullptr && !workspace.slow_link && playing->position.row == row &&
        document.song().orders[document.song().clamp(playing->position).order] ==
            document.pattern_number()) {
        return Paper::playing_row;
    }
    return row % document.pattern().rows_per_bar == 0 ? Paper::bar
           : is_beat(row)                             ? Paper::beat
                                                      : Paper::plain;
}

void RowsView::draw_bands(Canvas& canvas, Rect area) {
    const int cursor_row = session.cursor().row;
    const int digits = session.document().pattern().rows() > 0x100 ? 3 : 2;
    const int height = std::max(area.height, 1);
    rows_area = {area.x + digits + 1, area.y, area.width - digits - 1, area.height};
    if (!holds_still) {
        top_row =
            workspace.slow_link ? cursor_row / height * height : cursor_row - (height - 1) / 2;
    }
    for (int row = first_row(); row < end_row(); ++row) {
        const Rect line = area.line(row - top_row);
        const Ink ink = is_sparing() ? Ink::text : is_beat(row) ? Ink::beat : Ink::dim;
        canvas.fill(line, {is_sparing() ? Ink::text : Ink::faint, paper_of(row)});
        canvas.write(
            line,
            fmt::format("{}{:0{}X}", is_sparing() && row == cursor_row ? '>' : ' ', row, digits),
            {ink, paper_of(row)});
    }
    canvas.urgent_lines.push_back(area.y + cursor_row - top_row);
}

Contexts RowsView::contexts() const {
    if (!session.editing) {
        return {"passive", "notes", "pattern", "global"};
    }
    if (session.cursor().field == Field::note || workspace.view_name() != "pattern") {
        return {"edit", "notes", "pattern", "global"};
    }
    return {"edit", "pattern", "global"};
}

std::vector<Hint> RowsView::hints() const {
    const Document& document = session.document();
    if (document.selection()) {
        return {{"cancel", "Unmark"},
                {"copy", "Copy"},
                {"cut", "Cut"},
                {"clear", "Clear"},
                {"transpose 1", "Up"},
                {"transpose -1", "Down"},
                {"interpolate", "Interpolate"}};
    }
    if (session.transport.playing()) {
        return {{"stop", "Stop"},        {"record", session.recording() ? "Punch out" : "Record"},
                {"follow", "Follow"},    {"save", "Save"},
                {"mute", "Mute"},        {"solo", "Solo"},
                {"view-mixer", "Mixer"}, {"view-roll", "Piano roll"}};
    }
    if (session.editing) {
        return {{"note 0", "Notes"},       {"note-off", "Off"}, {"clear", "Clear"},
                {"play-pattern", "Loop"},  {"save", "Save"},    {"view-instruments", "Sounds"},
                {"view-orders", "Orders"}, {"undo", "Undo"},    {"mark", "Mark"},
                {"quit", "Quit"}};
    }
    return {{"edit-or-stop", "Edit"}, {"play", "Play"},          {"open", "Open"},
            {"quit", "Quit"},         {"view-orders", "Orders"}, {"view-instruments", "Sounds"},
            {"palette", "Commands"},  {"view-mixer", "Mixer"}};
}

std::string RowsView::explain() const {
    const Document& document = session.document();
    const Cursor& cursor = document.cursor();
    if (session.recording() && session.transport.row() == nullptr &&
        session.settings.count_in > 0) {
        return "Counting in";
    }
    if (session.following()) {
        return fmt::format("Order {}, pattern {}, row {:02X}", cursor.order,
                           document.pattern_number(), cursor.row);
    }
    if (const auto block = document.selection()) {
        return document.song_selected()
                   ? "The whole song is selected"
                   : fmt::format("{} {} of {}", document.marking() ? "Marking" : "Selected",
                                 count_of(block->rows(), "row"),
                                 count_of(block->tracks(), "track"));
    }
    return explain_field(document.song(), document.cell(), cursor.field);
}

std::string RowsView::speak() const {
    const Document& document = session.document();
    const Cursor& cursor = document.cursor();
    std::string text =
        fmt::format("Row {:02X}, track {}{}, order {}. {}", cursor.row, cursor.track + 1,
                    session.conductor.mix.is_silenced(cursor.track) ? " muted" : "", cursor.order,
                    explain_field(document.song(), document.cell(), cursor.field));
    for (const Field field : all_fields) {
        if (field != cursor.field && has_field(document.cell(), field)) {
            text += fmt::format(", {} {}", field_name(field), field_text(document.cell(), field));
        }
    }
    return document.selection() ? text + ". " + explain() : text;
}

void RowsView::act(std::string_view action) {
    if (action == "up" || action == "down") {
        workspace.run(std::string(action));
    }
}

} // namespace midrow::ui
