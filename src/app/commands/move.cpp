#include "commands.hpp"

#include <algorithm>

namespace midrow {
namespace {

void move_rows(Session& session, int rows) {
    const Document& document = session.document();
    move_cursor(session, [&](Cursor& cursor) {
        // A block stays within its pattern.
        const Position to = document.marking()
                                ? Position{cursor.order, cursor.row + rows}
                                : rows_away(document.song(), cursor.position(), rows);
        cursor.order = to.order;
        cursor.row = to.row;
    });
}

void step_track(const Session& session, Cursor& cursor, int direction) {
    const int tracks = session.document().pattern().tracks();
    cursor.track = (cursor.track + tracks + direction) % tracks;
}

void move_sideways(Session& session, int direction) {
    move_cursor(session, [&](Cursor& cursor) {
        cursor.digit += direction;
        if (cursor.digit >= 0 && cursor.digit < digits_in(cursor.field)) {
            return;
        }
        constexpr int count = all_fields.size();
        do {
            const int next = static_cast<int>(cursor.field) + direction;
            if (next < 0 || next == count) {
                step_track(session, cursor, direction);
            }
            cursor.field = all_fields[(next + count) % count];
        } while (!session.shown_fields(cursor.track).has(cursor.field));
        cursor.digit = direction > 0 ? 0 : digits_in(cursor.field) - 1;
    });
}

void go_to_track(Session& session, const std::string& word) {
    const int tracks = session.document().pattern().tracks();
    move_cursor(session, [&](Cursor& cursor) {
        if (word == "next" || word == "previous") {
            step_track(session, cursor, word == "next" ? 1 : -1);
        } else {
            cursor.track =
                word == "last" ? tracks - 1 : parse_integer(word, 1, tracks, "the track") - 1;
        }
        cursor.field = Field::note;
    });
}

void go_to_order(Session& session, const std::string& word) {
    const int last = session.song().order_count() - 1;
    const int old = session.cursor().order;
    const int order = word == "next"       ? std::min(old + 1, last)
                      : word == "previous" ? std::max(old - 1, 0)
                                           : parse_integer(word, 0, last, "the order");
    if (session.following()) {
        session.play({{order, 0}, session.transport.repeat()});
    } else {
        move_cursor(session, [order](Cursor& cursor) { cursor.order = order; });
    }
}

void go_to_row(Session& session, const std::string& word) {
    const int rows = session.document().pattern().rows();
    const int row =
        word == "last" ? rows - 1
        : word.ends_with('%')
            ? rows * parse_integer(word.substr(0, word.size() - 1), 0, 100, "the percentage") / 100
            : parse_hex_in(word, 0, rows - 1, "a row of this pattern");
    move_cursor(session, [row](Cursor& cursor) { cursor.row = row; });
}

void extend(Session& session, const std::string& direction) {
    if (!session.document().marking()) {
        session.run("mark begin");
    }
    session.run(direction);
}

} // namespace

void add_move_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Moving");
    for (const int direction : {-1, 1}) {
        const std::string name = direction < 0 ? "up" : "down";
        table.add(name, "[ROWS]", fmt::format("Move {} a row, or so many", name),
                  [&session, direction](const Arguments& words) {
                      move_rows(session,
                                direction * (words.empty()
                                                 ? 1
                                                 : parse_integer(words[0], 0, 65535, "the rows")));
                  });
        table.add("page-" + name, fmt::format("Move {} a bar", name), [&session, direction] {
            move_rows(session, direction * session.document().pattern().rows_per_bar);
        });
    }
    table.add("left", "Move left", [&session] { move_sideways(session, -1); });
    table.add("right", "Move right", [&session] { move_sideways(session, 1); });
    table.add("row", "HEX|PERCENT%|last", "Go to a row of this pattern",
              [&session](const Arguments& words) { go_to_row(session, words[0]); });
    table.add("track", "N|next|previous|last", "Go to a track",
              [&session](const Arguments& words) { go_to_track(session, words[0]); });
    table.add("order", "N|next|previous", "Go to a place in the order list; the music goes too",
              [&session](const Arguments& words) { go_to_order(session, words[0]); });
    table.add("field", field_names(Fields::all(), "|"),
              "Go to a field of this cell, even a hidden one", [&session](const Arguments& words) {
                  move_cursor(session, [&](Cursor& cursor) {
                      cursor.field = parse_field_name(words[0]);
                      cursor.digit = 0;
                  });
              });
    table.add("extend", "up|down|left|right", "Move, and mark a block on the way",
              [&session](const Arguments& words) { extend(session, words[0]); });
}

} // namespace midrow
