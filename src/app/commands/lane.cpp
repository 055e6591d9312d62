#include "commands.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"

#include <algorithm>

namespace midrow {
namespace {

/// Takes out the event at `old`, puts in the one that `text` gives, or both.
void rewrite(Session& session, const std::string& name, bool in_setup, std::optional<int> old,
             const std::optional<std::string>& text) {
    const Pattern& pattern = session.document().pattern();
    Lane lane =
        in_setup ? *session.song().setup : Lane(pattern.lane().begin(), pattern.lane().end());
    const int first = in_setup ? 0 : setup_count(session);
    auto at = old ? lane.erase(lane.begin() + (*old - first)) : lane.end();
    if (text) {
        const auto event = parse_lane_event(*text);
        const std::uint32_t end = in_setup ? 1 : pattern.rows() * steps_per_row;
        if (!event) {
            throw std::runtime_error("write an event such as 00.00 control 1:1 7 100");
        }
        if (event->time >= end) {
            throw std::runtime_error("the latest time here is " + steps_text(end - 1));
        }
        if (event->port >= session.song().ports.size()) {
            throw std::runtime_error("the song has only " +
                                     count_of(std::ssize(session.song().ports), "port"));
        }
        lane.insert(at, *event);
        sort_lane(lane);
        session.event = first + static_cast<int>(std::ranges::find(lane, *event) - lane.begin());
    }
    const int number = session.document().pattern_number();
    session.document().change(name, [&](Song& song) {
        if (in_setup) {
            song.setup = std::make_shared<const Lane>(lane);
        } else {
            edit_pattern(song, number, [&](Pattern& target) { target.set_lane(lane); });
        }
    });
}

void rewrite_current(Session& session, const std::string& name,
                     const std::optional<std::string>& text) {
    if (event_count(session) == 0) {
        throw std::runtime_error("this pattern has no events");
    }
    rewrite(session, name, session.event < setup_count(session), session.event, text);
}

std::string example(const Session& session, int row) {
    const Instrument& instrument = session.document().instrument();
    return fmt::format("{} control {}:{} 7 100", steps_text(row * steps_per_row),
                       instrument.port + 1, instrument.channel + 1);
}

} // namespace

int setup_count(const Session& session) {
    return session.cursor().order == 0 ? static_cast<int>(session.song().setup->size()) : 0;
}

int event_count(const Session& session) {
    return setup_count(session) + static_cast<int>(session.document().pattern().lane().size());
}

const LaneEvent& event_at(const Session& session, int index) {
    return index < setup_count(session)
               ? (*session.song().setup)[index]
               : session.document().pattern().lane()[index - setup_count(session)];
}

void add_lane_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Events");
    table.add("event", "N", "Go to a line of the event lane", [&session](const Arguments& words) {
        session.event =
            parse_integer(words[0], 1, std::max(event_count(session), 1), "the event") - 1;
    });
    table.add_text(
        "event-add", "Add an event to this pattern's lane",
        [&session] { return example(session, session.cursor().row); },
        [&session](const std::string& text) { rewrite(session, "event-add", false, {}, text); });
    table.add_text(
        "event-add-setup", "Add an event that is sent before the song starts",
        [&session] { return example(session, 0); },
        [&session](const std::string& text) {
            rewrite(session, "event-add-setup", true, {}, text);
        });
    table.add_text(
        "event-edit", "Rewrite this event",
        [&session] {
            return event_count(session) == 0 ? ""
                                             : lane_event_text(event_at(session, session.event));
        },
        [&session](const std::string& text) { rewrite_current(session, "event-edit", text); });
    table.add("event-delete", "Delete this event",
              [&session] { rewrite_current(session, "event-delete", {}); });
}

} // namespace midrow
