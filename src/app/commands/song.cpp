#include "commands.hpp"
#include "midrow/edit/structure.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

void add_song_text(Session& session, const std::string& name, const std::string& help,
                   std::string Song::*member) {
    session.commands.add_text(
        name, help, [&session, member] { return session.song().*member; },
        [&session, name, member](const std::string& text) {
            session.document().change(name, [&](Song& song) { song.*member = text; });
        });
}

void set_bpm(Session& session, const std::string& word) {
    const double old = session.song().bpm;
    const double bpm = word == "up"     ? std::min(std::floor(old) + 1, max_bpm)
                       : word == "down" ? std::max(std::ceil(old) - 1, min_bpm)
                                        : parse_real(word, min_bpm, max_bpm, "the BPM");
    session.document().change("bpm", [bpm](Song& song) { song.bpm = bpm; });
}

void set_order_pattern(Session& session, const std::string& word) {
    const Document& document = session.document();
    const int count = static_cast<int>(document.song().patterns.size());
    const int number = parse_setting(word, document.pattern_number(), 0, count, "the pattern");
    session.document().change("order-pattern", [&](Song& song) {
        song.orders[document.cursor().order] =
            number < count ? number : add_pattern(song, blank_like(document.pattern()));
    });
}

void move_order(Session& session, const Arguments& words) {
    const int from = session.cursor().order;
    const int to =
        std::clamp(from + (words[0] == "up" ? -1 : 1), 0, session.song().order_count() - 1);
    session.document().change("order-move", [&](Song& song) { swap_orders(song, from, to); });
    move_cursor(session, [to](Cursor& cursor) { cursor.order = to; });
}

void set_orders(Session& session, const std::string& text) {
    std::vector<int> orders;
    const int last = static_cast<int>(session.song().patterns.size()) - 1;
    for (const std::string& word : split_words(text)) {
        orders.push_back(parse_integer(word, 0, last, "a pattern"));
    }
    if (orders.empty() || orders.size() > max_orders) {
        throw std::runtime_error(
            fmt::format("the order list has from 1 to {} entries", max_orders));
    }
    session.document().change("orders", [&](Song& song) { song.orders = orders; });
}

void add_order_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("order-insert", "Play this pattern once more, after this order", [&session] {
        const int order = session.cursor().order;
        session.document().change("order-insert", [order](Song& song) {
            insert_order(song, order + 1, song.orders[order]);
        });
        move_cursor(session, [](Cursor& cursor) { ++cursor.order; });
    });
    table.add("order-delete", "Take this entry out of the order list; its pattern stays",
              [&session] {
                  const int order = session.cursor().order;
                  session.document().change("order-delete",
                                            [order](Song& song) { delete_order(song, order); });
              });
    table.add("order-move", "up|down", "Move this entry in the order list",
              [&session](const Arguments& words) { move_order(session, words); });
    table
        .add("order-pattern", "N|up|down",
             "Choose this order's pattern; one past the last is a new one",
             [&session](const Arguments& words) { set_order_pattern(session, words[0]); })
        .current = [&session] { return std::to_string(session.document().pattern_number()); };
    table.add_text(
        "orders", "Type the whole order list as pattern numbers",
        [&session] {
            std::string text;
            for (const int pattern : session.song().orders) {
                text += fmt::format("{}{}", text.empty() ? "" : " ", pattern);
            }
            return text;
        },
        [&session](const std::string& text) { set_orders(session, text); });
}

} // namespace

void add_song_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Song");
    add_song_text(session, "title", "Name the song", &Song::title);
    add_song_text(session, "composer", "Say who wrote the song", &Song::composer);
    add_song_text(session, "description", "Describe the song", &Song::description);
    table
        .add("bpm", "N|up|down", fmt::format("Set the starting tempo ({} to {})", min_bpm, max_bpm),
             [&session](const Arguments& words) { set_bpm(session, words[0]); })
        .current = [&session] { return fmt::format("{:.6g}", session.song().bpm); };
    table.add_number(
        "speed", "Set the ticks in a row", 1, max_speed,
        [&session] { return session.song().speed; },
        [&session](int speed) {
            session.document().change("speed", [speed](Song& song) { song.speed = speed; });
        });
    add_order_commands(session);
}

} // namespace midrow
