#include "midrow/song/notation.hpp"
#include "rows_view.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

int width_of(Field field) {
    return field == Field::note ? 3 : field == Field::length ? 5 : digits_in(field);
}

/// The point in a length is no place for the cursor.
int column_of_digit(Field field, int digit) {
    return field == Field::length ? digit + digit / 2 : digit;
}

std::string shown_text(const Cell& cell, Field field) {
    const std::string text = field_text(cell, field);
    return text.size() > 5 ? "++" + text.substr(text.size() - 3) : text;
}

Ink ink_of(Field field, Ink track) {
    constexpr std::array<Ink, all_fields.size()> inks{Ink::text,     Ink::instrument, Ink::velocity,
                                                      Ink::velocity, Ink::timing,     Ink::timing,
                                                      Ink::effect,   Ink::effect};
    return field == Field::note ? track : inks[static_cast<std::size_t>(field)];
}

class PatternView final : public RowsView {
public:
    using RowsView::RowsView;

    void draw(Canvas& canvas, Rect area) override {
        // A release can be lost outside the window.
        holds_still = holds_still && session.cursor() == pointed_;
        area = draw_panels(canvas, area);
        const int heading = area.height > 1 ? 1 : 0;
        draw_bands(canvas, {area.x, area.y + heading, area.width, area.height - heading});
        lay_out_tracks();
        if (heading > 0) {
            draw_titles(canvas, area.line(0));
        }
        const auto block = session.document().selection();
        for (int row = first_row(); row < end_row(); ++row) {
            for (const Strip& strip : strips_) {
                draw_cell(canvas, strip, row, block);
            }
            const int end = strips_.back().x + strips_.back().width;
            canvas.fill({end, rows_area.y + row - top_row, is_sparing() ? 0 : 1, 1},
                        {Ink::faint, paper_of(row)}, U'│');
        }
        draw_welcome(canvas);
    }

    void point(const Mouse& mouse) override {
        if (mouse.action == Mouse::Action::release) {
            if (std::exchange(holds_still, false)) {
                session.document().end_marking();
            }
            return;
        }
        const bool drags = mouse.action == Mouse::Action::drag;
        if (strips_.empty() ||
            (drags ? !holds_still : mouse.y < rows_area.y || mouse.y >= rows_area.bottom())) {
            return;
        }
        // The rows must not run from under the pointer.
        holds_still = true;
        const Cursor cursor = cursor_at(mouse);
        if (!drags) {
            session.document().select(std::nullopt);
        } else if (!session.document().marking() && cursor != session.cursor()) {
            session.document().begin_marking();
        }
        session.move_to(cursor);
        pointed_ = session.cursor();
    }

private:
    struct Strip {
        int track = 0;
        int x = 0;
        int width = 0;
        Fields fields;
    };

    [[nodiscard]] Strip strip_for(int track) const {
        Strip strip{.track = track,
                    .fields = is_sparing() ? Fields{Field::note} : session.shown_fields(track)};
        for (const Field field : all_fields) {
            strip.width += strip.fields.has(field) ? width_of(field) + 1 : 0;
        }
        return strip;
    }

    /// Scrolls sideways as little as keeps the cursor's track whole.
    void lay_out_tracks() {
        const Cursor& cursor = session.cursor();
        int first = cursor.track;
        for (int used = strip_for(first).width; first > first_track_; --first) {
            used += strip_for(first - 1).width;
            if (used > rows_area.width) {
                break;
            }
        }
        first_track_ = first;
        strips_.clear();
        int x = rows_area.x;
        for (int track = first; track < session.document().pattern().tracks() &&
                                (x < rows_area.right() || track == first);
             ++track) {
            strips_.push_back(strip_for(track));
            strips_.back().x = x;
            x += strips_.back().width;
        }
    }

    void draw_titles(Canvas& canvas, Rect line) const {
        const Song& song = session.song();
        canvas.fill(line, {Ink::text, Paper::heading});
        for (const Strip& strip : strips_) {
            const bool mute = session.conductor.mix.is_silenced(strip.track);
            const Paper paper =
                strip.track == session.cursor().track ? Paper::chosen : Paper::heading;
            const Rect place{strip.x + 1, line.y, strip.width - 1, 1};
            canvas.fill(place, {Ink::text, paper});
            canvas.write(place,
                         strip.width <= 7 ? std::to_string(strip.track + 1)
                                          : track_title(song, strip.track),
                         {mute ? Ink::dim : track_ink(song, strip.track), paper});
            canvas.write_right(place,
                               !mute              ? ""
                               : strip.width <= 7 ? "m"
                                                  : " mute",
                               {Ink::warning, paper});
            canvas.on_click(place, [this, track = strip.track] {
                workspace.run(track == session.cursor().track ? "mute"
                                                              : fmt::format("track {}", track + 1));
            });
        }
        const Strip& last = strips_.back();
        const bool has_more = last.track + 1 < session.document().pattern().tracks() ||
                              last.x + last.width > line.right();
        canvas.write(line.inset(1), first_track_ > 0 ? "◄" : "", {Ink::accent, Paper::heading});
        canvas.write_right(line, has_more ? " ►" : "", {Ink::accent, Paper::heading});
    }

    void draw_cell(Canvas& canvas, const Strip& strip, int row,
                   const std::optional<Block>& block) const {
        const Document& document = session.document();
        const Cursor& cursor = document.cursor();
        const Cell& cell = document.pattern().cell(row, strip.track);
        const int y = rows_area.y + row - top_row;
        const Paper paper = paper_of(row);
        const bool mute = session.conductor.mix.is_silenced(strip.track);
        const Ink whole = is_sparing()   ? Ink::text
                          : cell.empty() ? Ink::faint
                          : mute         ? Ink::dim
                                         : track_ink(document.song(), strip.track);
        // Each change of colour costs bytes on every row that goes by.
        const bool one_ink = session.following() || mute || workspace.slow_link;
        const Style blank{one_ink ? whole : Ink::faint, paper};
        const bool selected = block && block->holds(row, strip.track);
        const bool has_cursor = row == cursor.row && strip.track == cursor.track && !is_sparing() &&
                                (session.editing || !session.following());
        canvas.fill({strip.x, y, strip.width, 1}, blank);
        canvas.fill({strip.x, y, 1, 1}, blank, is_sparing() ? U' ' : U'│');
        int x = strip.x + 1;
        for (const Field field : all_fields) {
            if (!strip.fields.has(field)) {
                continue;
            }
            const Rect place{x, y, width_of(field), 1};
            if (has_field(cell, field)) {
                canvas.write(place, shown_text(cell, field),
                             {one_ink ? whole : ink_of(field, whole), paper});
            } else if (!is_sparing()) {
                canvas.fill(place, blank, field == Field::note ? '-' : '.');
            }
            if (selected && block->fields.has(field)) {
                canvas.paint({x, y, std::min(place.width + 1, strip.x + strip.width - x), 1},
                             Paper::selection);
            }
            if (has_cursor && field == cursor.field) {
                canvas.paint(field == Field::note
                                 ? place
                                 : Rect{x + column_of_digit(field, cursor.digit), y, 1, 1},
                             Paper::cursor);
            }
            x = place.right() + 1;
        }
    }

    void draw_welcome(Canvas& canvas) const {
        const Document& document = session.document();
        if (!session.editing || session.current().disk_hash || document.changes() > 8 ||
            session.transport.playing() || document.song().order_count() > 1) {
            return;
        }
        std::vector<Line> lines{
            {{fmt::format("Type notes on these keys. {} loops the four bars below, {} saves.",
                          workspace.key_for("play-pattern"), workspace.key_for("save"))}},
            {}};
        std::ranges::move(keyboard_picture(workspace), std::back_inserter(lines));
        const int count = static_cast<int>(lines.size());
        const int room = -top_row;
        for (int index = 0; index < count && room >= count; ++index) {
            canvas.write_line(rows_area.line(std::min((room - count + 1) / 2, 3) + index).inset(3),
                              lines[index]);
        }
    }

    [[nodiscard]] Cursor cursor_at(const Mouse& mouse) const {
        Cursor cursor = session.cursor();
        cursor.row = top_row + mouse.y - rows_area.y;
        for (const Strip& strip : strips_) {
            int x = strip.x;
            for (const Field field : all_fields) {
                if (strip.fields.has(field) && (mouse.x >= x || x == rows_area.x)) {
                    cursor.track = strip.track;
                    cursor.field = field;
                    cursor.digit =
                        mouse.x - x - (field == Field::length && mouse.x - x > 3 ? 2 : 1);
                    x += width_of(field) + 1;
                }
            }
        }
        return clamp_cursor(session.song(), cursor);
    }

    std::vector<Strip> strips_;
    int first_track_ = 0;
    Cursor pointed_;
};

} // namespace

std::unique_ptr<View> make_pattern_view(Workspace& workspace) {
    return std::make_unique<PatternView>(workspace);
}

} // namespace midrow::ui
