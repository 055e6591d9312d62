#include "midrow/edit/search.hpp"

#include "commands.hpp"

namespace midrow {
namespace {

void find_next(Session& session, const std::optional<Query>& query) {
    if (!query) {
        throw MissingArguments(*session.commands.find("find"), "");
    }
    const auto found = query->find_next(session.song(), session.cursor());
    if (!found) {
        throw std::runtime_error("no cell matches");
    }
    session.move_to(*found);
}

void replace(Session& session, const Arguments& words) {
    const Query query(words[0], words[1]);
    Document everything = Document(session.song());
    everything.select_song();
    const auto blocks = (session.document().selection() ? session.document() : everything).blocks();
    int count = 0;
    session.document().change("replace",
                              [&](Song& song) { count = query.replace(song, blocks, words[2]); });
    session.say(fmt::format("Replaced {}", count_of(count, "value")));
}

} // namespace

void add_search_commands(Session& session) {
    const std::string kinds = "note|instrument|effect|velocity|pan|delay|length";
    const auto last = std::make_shared<std::optional<Query>>();
    CommandTable& table = session.commands;
    table.add("find", kinds + " VALUE",
              "Go to a value as the screen shows it; ? stands for any character",
              [&session, last](const Arguments& words) {
                  *last = Query(words[0], words[1]);
                  find_next(session, *last);
              });
    table.add("find-next", "Go to the next match", [&session, last] { find_next(session, *last); });
    table.add("replace", kinds + " OLD NEW", "Replace a value in the block, or else in the song",
              [&session](const Arguments& words) { replace(session, words); });
}

} // namespace midrow
