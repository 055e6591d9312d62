#include "commands.hpp"

#include <algorithm>

namespace midrow {
namespace {

std::string age_of(const Orphan& orphan) {
    const auto minutes = std::chrono::duration_cast<std::chrono::minutes>(
                             std::filesystem::file_time_type::clock::now() - orphan.time)
                             .count();
    constexpr long day = 24 * 60;
    return minutes < 1         ? "just now"
           : minutes < 120     ? count_of(minutes, "minute") + " ago"
           : minutes < 2 * day ? count_of(minutes / 60, "hour") + " ago"
                               : count_of(minutes / day, "day") + " ago";
}

bool belongs_to(const Orphan& orphan, const OpenSong& song) {
    // The journal writes a name as UTF-8, whatever its bytes were.
    return orphan.path ==
           (song.path.empty() ? "" : to_utf8(to_characters(true_path(song.path).string())));
}

bool file_is_newer(const Orphan& orphan) {
    std::error_code error;
    const auto written = std::filesystem::last_write_time(orphan.path, error);
    return !error && written > orphan.time;
}

/// As an edit, so that undo goes back to what the file holds.
void restore(Session& session, const Orphan& orphan) {
    LoadedSong loaded = session.journal.recover(orphan);
    const bool is_outdated = file_is_newer(orphan);
    if (orphan.path.empty()) {
        session.add_song({Document()});
    } else if (!belongs_to(orphan, session.current())) {
        try {
            session.open(orphan.path);
        } catch (const std::runtime_error&) {
            // The work matters all the more if its file is gone or damaged.
            session.add_song({Document()});
        }
    }
    OpenSong& song = session.current();
    song.document.change("recovery", [&](Song& old) { old = std::move(loaded.song); });
    session.journal.keep(std::exchange(song.id, orphan.id), {}, nullptr);
    song.journalled = song.document.changed() ? song.document.shared_song() : nullptr;
    session.journal.keep(song.id, song.path, song.journalled);
    session.say("Recovered your work; it is not saved yet");
    if (is_outdated) {
        // Saving would write over the later version, so it has to ask.
        song.disk_hash.reset();
        session.warn("The file is newer than this work; undo goes back to it");
    }
    for (const std::string& warning : loaded.warnings) {
        session.warn(warning);
    }
}

} // namespace

void offer_recovery(Session& session) {
    const std::vector<Orphan> orphans = session.journal.orphans();
    const auto found = std::ranges::find_if(
        orphans, [&](const Orphan& orphan) { return belongs_to(orphan, session.current()); });
    if (found == orphans.end()) {
        if (!orphans.empty() && session.current().path.empty()) {
            session.warn(fmt::format("Unsaved work on {} waits; open it, or use :recover",
                                     orphans.front().path));
        }
        return;
    }
    const Orphan& orphan = *found;
    const std::string name = orphan.path.empty() ? "an unnamed song" : session.current().name();
    throw Question(
        fmt::format("Recover unsaved work on {} from {}?{}", name, age_of(orphan),
                    file_is_newer(orphan) ? " The file has been saved since." : ""),
        {{"enter", "Recover", [&session, orphan] { restore(session, orphan); }},
         {"d", "Discard", [&session, orphan] { session.journal.keep(orphan.id, {}, nullptr); }}});
}

void add_recovery_commands(Session& session) {
    session.commands
        .add("recover", "N", "Bring back work that was never saved",
             [&session](const Arguments& words) {
                 const std::vector<Orphan> orphans = session.journal.orphans();
                 if (orphans.empty()) {
                     throw std::runtime_error("there is no unsaved work to recover");
                 }
                 const int count = static_cast<int>(orphans.size());
                 restore(session, orphans[parse_integer(words[0], 1, count, "the entry") - 1]);
             })
        .choices = [&session] {
        std::vector<Choice> choices;
        for (const Orphan& orphan : session.journal.orphans()) {
            choices.push_back({std::to_string(choices.size() + 1),
                               fmt::format("{}, {}", age_of(orphan),
                                           orphan.path.empty() ? "unnamed" : orphan.path)});
        }
        return choices;
    };
}

} // namespace midrow
