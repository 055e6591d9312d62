#include "commands.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/edit/structure.hpp"

namespace midrow {
namespace {

void change_pattern(Session& session, const std::string& name,
                    const std::function<void(Pattern&)>& edit) {
    const int number = session.document().pattern_number();
    session.reshape(name, [&](Song& song) { edit_pattern(song, number, edit); });
}

void add_pattern_text(Session& session, const std::string& name, const std::string& help,
                      std::string Pattern::*member) {
    session.commands.add_text(
        name, help, [&session, member] { return session.document().pattern().*member; },
        [&session, name, member](const std::string& text) {
            change_pattern(session, name, [&](Pattern& pattern) { pattern.*member = text; });
        });
}

void add_pattern_number(Session& session, const std::string& name, const std::string& help, int low,
                        int high, const std::function<int(const Pattern&)>& get,
                        const std::function<void(Pattern&, int)>& set) {
    session.commands.add_number(
        name, help, low, high, [&session, get] { return get(session.document().pattern()); },
        [&session, name, set](int value) {
            change_pattern(session, name, [&](Pattern& pattern) { set(pattern, value); });
        });
}

void add_after_cursor(Session& session, const std::string& name, const PatternPtr& pattern) {
    const int order = session.cursor().order + 1;
    session.document().change(
        name, [&](Song& song) { insert_order(song, order, add_pattern(song, pattern)); });
    move_cursor(session, [order](Cursor& cursor) {
        cursor.order = order;
        cursor.row = 0;
    });
    session.say(
        fmt::format("Pattern {} is at order {}", session.document().pattern_number(), order));
}

} // namespace

void add_pattern_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Pattern");
    table.add("pattern-new", "Add an empty pattern after this order", [&session] {
        add_after_cursor(session, "pattern-new", blank_like(session.document().pattern()));
    });
    table.add("pattern-clone", "Add a copy of this pattern after this order", [&session] {
        add_after_cursor(session, "pattern-clone",
                         std::make_shared<const Pattern>(session.document().pattern()));
    });
    table.add("pattern-delete", "Delete this pattern and every order that plays it", [&session] {
        const int number = session.document().pattern_number();
        session.reshape("pattern-delete", [number](Song& song) { delete_pattern(song, number); });
    });
    add_pattern_text(session, "pattern-name", "Name the pattern", &Pattern::name);
    add_pattern_text(session, "pattern-description", "Describe the pattern", &Pattern::description);
    add_pattern_number(session, "pattern-rows", "Set the pattern's length in rows", 1, max_rows,
                       &Pattern::rows,
                       [](Pattern& pattern, int rows) { pattern.resize(rows, pattern.tracks()); });
    add_pattern_number(session, "pattern-tracks", "Set the pattern's width in tracks", 1,
                       max_tracks, &Pattern::tracks, [](Pattern& pattern, int tracks) {
                           pattern.resize(pattern.rows(), tracks);
                       });
    add_pattern_number(session, "pattern-beat", "Set the rows in a beat", 1, max_rows,
                       &Pattern::rows_per_beat,
                       [](Pattern& pattern, int rows) { pattern.rows_per_beat = rows; });
    add_pattern_number(session, "pattern-bar", "Set the rows in a bar", 1, max_rows,
                       &Pattern::rows_per_bar,
                       [](Pattern& pattern, int rows) { pattern.rows_per_bar = rows; });
    add_pattern_number(
        session, "pattern-speed", "Set this pattern's own speed; 0 is the song's", 0, max_speed,
        [](const Pattern& pattern) { return pattern.speed.value_or(0); },
        [](Pattern& pattern, int speed) {
            pattern.speed = speed == 0 ? std::nullopt : std::optional(speed);
        });
}

} // namespace midrow
