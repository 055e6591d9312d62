#include "midrow/song/notation.hpp"
#include "rows_view.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

bool is_black(int key) {
    return (0b010101001010 >> key % 12 & 1) != 0;
}

/// The pattern's notes as bars that run down the screen, under the keys that they strike.
class RollView final : public RowsView {
public:
    using RowsView::RowsView;

    void draw(Canvas& canvas, Rect area) override {
        constexpr int strip_height = 2;
        area = draw_panels(canvas, area);
        draw_bands(canvas, {area.x, area.y + strip_height, area.width, area.height - strip_height});
        rows_area = {rows_area.x + 1, rows_area.y, rows_area.width - 1, rows_area.height};
        find_notes();
        choose_range();
        for (int row = first_row(); row < end_row(); ++row) {
            for (int key = (low_key_ + 11) / 12 * 12; key < midi::keys; key += 12) {
                canvas.fill({x_of(key), rows_area.y + row - top_row, 1, 1},
                            {Ink::faint, paper_of(row)}, U'·');
            }
        }
        // The cursor's track goes on top.
        for (const bool on_top : {false, true}) {
            for (const Note& note : notes_) {
                if ((note.track == session.cursor().track) == on_top) {
                    draw_note(canvas, note);
                }
            }
        }
        draw_keyboard(canvas, {area.x, area.y, area.width, strip_height});
    }

    [[nodiscard]] std::string explain() const override {
        return fmt::format("{}. {}", track_title(session.song(), session.cursor().track),
                           RowsView::explain());
    }

    [[nodiscard]] std::optional<Instant> refresh_after() const override {
        return session.transport.playing() ? std::optional<Instant>(40ms) : std::nullopt;
    }

private:
    struct Note {
        int key = 0;
        int track = 0;
        int row = 0;
        int end = 0; ///< The row after its last.
    };

    void find_notes() {
        const Pattern& pattern = session.document().pattern();
        notes_.clear();
        for (int track = 0; track < pattern.tracks(); ++track) {
            int next = pattern.rows();
            for (int row = pattern.rows() - 1;
                 row >= 0 && !session.conductor.mix.is_silenced(track); --row) {
                const Cell& cell = pattern.cell(row, track);
                if (cell.has_key()) {
                    const auto steps =
                        cell.length.value_or(max_rows * steps_per_row) + cell.delay.value_or(0);
                    const int end =
                        row +
                        std::max(static_cast<int>((steps + steps_per_row / 2) / steps_per_row), 1);
                    notes_.push_back({*cell.note, track, row,
                                      std::min(end, cell.has(let_ring) ? pattern.rows() : next)});
                }
                next = cell.note ? row : next;
            }
        }
    }

    /// Moves the keyboard only when notes would fall off it, the cursor's last of all.
    void choose_range() {
        const auto [low, high] = std::ranges::minmax_element(notes_, {}, &Note::key);
        key_width_ = rows_area.width >= 150 ? 2 : 1;
        const int keys = std::max(rows_area.width / key_width_, 1);
        if (!notes_.empty() && (low->key < low_key_ || high->key >= low_key_ + keys)) {
            low_key_ = (low->key + high->key + 1 - keys) / 2;
        }
        if (const Cell& cell = session.document().cell(); cell.has_key() && !session.following()) {
            low_key_ = std::clamp(low_key_, *cell.note + 1 - keys, int{*cell.note});
        }
        low_key_ = std::clamp(low_key_, 0, std::max(midi::keys - keys, 0));
    }

    [[nodiscard]] int x_of(int key) const { return rows_area.x + (key - low_key_) * key_width_; }

    void draw_note(Canvas& canvas, const Note& note) const {
        for (int row = std::max(note.row, first_row());
             row < std::min(note.end, end_row()) && note.key >= low_key_; ++row) {
            const Rect place{x_of(note.key), rows_area.y + row - top_row, key_width_, 1};
            // The middle row's own ink would hide the track's colour.
            const Paper paper = row == session.cursor().row ? Paper::plain : paper_of(row);
            canvas.fill(place, {track_ink(session.song(), note.track), paper},
                        row == note.row ? U'█' : U'│');
            canvas.on_click(place, [this, note] {
                session.move_to({session.cursor().order, note.row, note.track, Field::note, 0,
                                 session.cursor().instrument});
            });
        }
    }

    void draw_keyboard(Canvas& canvas, Rect area) const {
        Engine* engine = session.transport.engine();
        for (int key = low_key_; key < midi::keys; ++key) {
            const Rect place{x_of(key), area.y, key_width_, area.height};
            canvas.fill(place, {Ink::text, Paper::white_key});
            canvas.fill(place.line(0),
                        {Ink::text, is_black(key) ? Paper::black_key : Paper::white_key});
            canvas.on_click(place, [this, key] {
                session.input.audition(key, session.cursor().instrument,
                                       session.document().instrument().volume);
            });
        }
        for (int key = low_key_; key < midi::keys; ++key) {
            canvas.write({x_of(key), area.y + 1, 3, 1}, key % 12 == 0 ? note_name(key) : "",
                         {Ink::text, Paper::white_key});
            const auto track = engine == nullptr || !session.transport.playing()
                                   ? std::nullopt
                                   : engine->activity().track_on_key(key);
            if (track) {
                canvas.fill({x_of(key), area.y, key_width_, area.height},
                            {track_ink(session.song(), *track)}, U'▒');
            }
        }
    }

    std::vector<Note> notes_;
    int low_key_ = 24;
    int key_width_ = 1;
};

} // namespace

std::unique_ptr<View> make_roll_view(Workspace& workspace) {
    return std::make_unique<RollView>(workspace);
}

} // namespace midrow::ui
