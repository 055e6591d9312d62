#include "../views/page.hpp"
#include "rows_view.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

void draw_song(Workspace& workspace, Canvas& canvas, Rect area) {
    const Session& session = workspace.session;
    const Song& song = session.song();
    const Pattern& pattern = session.document().pattern();
    const RowMark* playing = session.transport.row();
    const auto value = [&](int line, int column, const std::string& label, const std::string& text,
                           const std::string& command) {
        const Rect place{area.x + column, area.y + line, area.width - column, 1};
        const int end = canvas.write_line(place, {{label + ' ', Ink::dim}, {text, Ink::strong}});
        canvas.on_click({place.x, place.y, end - place.x, 1},
                        [&workspace, command] { workspace.run(command); });
    };
    canvas.write_line(area, {{song.title.empty() ? "No title" : song.title,
                              song.title.empty() ? Ink::dim : Ink::strong},
                             {song.composer.empty() ? "" : " by " + song.composer, Ink::dim}});
    canvas.on_click(area.line(0), [&workspace] { workspace.run("view-song"); });
    value(1, 0, "BPM", fmt::format("{:.5g}", playing != nullptr ? playing->bpm : song.bpm), "bpm");
    value(1, 11, "Speed",
          std::to_string(playing != nullptr ? playing->ticks : pattern.speed.value_or(song.speed)),
          "speed");
    value(1, 21, "Rows", std::to_string(pattern.rows()), "pattern-rows");
    value(2, 0, "Octave", std::to_string(session.input.octave), "octave");
    value(2, 11, "Step", std::to_string(session.input.step), "step");
    value(2, 21, "Chord", session.input.chord, "chord");
    // The port in trouble, if there is one.
    const Instrument& instrument = session.document().instrument();
    Span state =
        instrument.is_built_in() ? sound_state(session) : port_state(session, instrument.port);
    for (int port = 0; port < std::ssize(song.ports) && state.ink != Ink::warning; ++port) {
        const Span other = port_state(session, port);
        const bool is_used = std::ranges::any_of(song.instruments, [port](const Instrument& one) {
            return one.port == port && !one.is_built_in();
        });
        state = is_used && other.ink == Ink::warning ? other : state;
    }
    canvas.write_line(area.line(3), {{"Out ", Ink::dim}, state});
    canvas.on_click(area.line(3), [&workspace] { workspace.run("view-ports"); });
    if (area.height > 4) {
        value(4, 0, "Keys",
              !session.editing      ? "only sound"
              : session.recording() ? "record"
                                    : "write",
              "edit");
    }
}

/// A short list that keeps its current line near the middle.
void draw_short_list(Workspace& workspace, Canvas& canvas, Rect area, int current, int count,
                     const std::function<Line(int)>& line_for,
                     const std::function<std::string(int)>& command_for) {
    const int top =
        std::clamp(current - (area.height - 1) / 2, 0, std::max(count - area.height, 0));
    for (int index = top; index < std::min(top + area.height, count); ++index) {
        const Rect line = area.line(index - top);
        const Paper paper = index == current ? Paper::playing_row : Paper::plain;
        canvas.fill(line, {Ink::text, paper});
        canvas.write_line(line.inset(1), line_for(index), paper);
        canvas.on_click(line,
                        [&workspace, command = command_for(index)] { workspace.run(command); });
    }
}

} // namespace

Rect RowsView::draw_panels(Canvas& canvas, Rect area) const {
    constexpr int song_width = 34;
    if (area.height < 14 || area.width < 60) {
        return area;
    }
    const int lines = area.height >= 30 ? 5 : 4;
    const int left = song_width + std::max(area.width - 80, 0) / 4;
    const int right = left + (area.width - left) * 9 / 20;
    const Song& song = session.song();
    draw_heading(canvas, {area.x, area.y, left, 1}, "Song");
    draw_heading(canvas, {left + 1, area.y, right - left, 1},
                 fmt::format("Orders ({})", song.order_count()));
    draw_heading(canvas, {right + 1, area.y, area.width - right, 1},
                 fmt::format("Instruments ({})", song.instruments.size()));
    for (const int x : {left, right}) {
        canvas.fill({x, area.y, 1, lines + 1}, {Ink::faint}, U'│');
        canvas.fill({x, area.y, 1, 1}, {Ink::faint}, U'┬');
    }
    draw_song(workspace, canvas, {area.x + 1, area.y + 1, left - 1, lines});
    const RowMark* playing = session.transport.row();
    const int digits = static_cast<int>(std::to_string(song.order_count() - 1).size());
    draw_short_list(
        workspace, canvas, {left + 1, area.y + 1, right - left - 1, lines}, session.cursor().order,
        song.order_count(),
        [&](int order) {
            return Line{
                {fmt::format("{:0{}}", order, std::max(digits, 2)), Ink::dim},
                {playing != nullptr && playing->position.order == order ? "►" : " ", Ink::accent},
                {fmt::format("{:02} ", song.orders[order]), Ink::strong},
                {song.pattern_at(order).name}};
        },
        [](int order) { return fmt::format("order {}", order); });
    draw_short_list(
        workspace, canvas, {right + 1, area.y + 1, area.width - right - 1, lines},
        session.cursor().instrument - 1, static_cast<int>(song.instruments.size()),
        [&](int index) {
            return Line{{fmt::format("{:02X} ", index + 1), Ink::instrument},
                        {instrument_title(song.instruments[index])}};
        },
        [](int index) { return fmt::format("instrument {:X}", index + 1); });
    return {area.x, area.y + lines + 1, area.width, area.height - lines - 1};
}

} // namespace midrow::ui
