#include "commands.hpp"

#include <algorithm>

namespace midrow {
namespace {

int cue_named(const Song& song, const std::string& word) {
    const auto found = std::ranges::find(song.cues, lower_case(word),
                                         [](const Cue& cue) { return lower_case(cue.name); });
    if (found != song.cues.end()) {
        return static_cast<int>(found - song.cues.begin());
    }
    if (song.cues.empty() || word.find_first_not_of("0123456789") != std::string::npos) {
        throw std::runtime_error(
            fmt::format("the song has no cue \"{}\"; cue-add makes one", word));
    }
    return parse_integer(word, 1, static_cast<int>(song.cues.size()), "a cue") - 1;
}

Section section_named(const Song& song, const std::string& word) {
    return section_at(song, song.clamp(song.cues[cue_named(song, word)].position));
}

void jump(Session& session, const Arguments& words) {
    const auto* boundary = std::ranges::find(boundary_names, words.size() > 1 ? words[1] : "bar");
    session.conductor.jump(section_named(session.song(), words[0]).start,
                           static_cast<Boundary>(boundary - boundary_names.begin()));
}

void vamp(Session& session, Arguments words) {
    Conductor& conductor = session.conductor;
    const auto wish = take_flag(words);
    const Section section =
        words.empty()
            ? conductor.vamped().value_or(section_at(session.song(), conductor.position()))
            : section_named(session.song(), words[0]);
    conductor.vamp(wish.value_or(conductor.vamped() != section) ? std::optional(section)
                                                                : std::nullopt);
}

void skip(Session& session, Arguments words) {
    Conductor& conductor = session.conductor;
    const auto wish = take_flag(words);
    const Section here = section_at(session.song(), conductor.position());
    const Section section = words.empty() ? here : section_named(session.song(), words[0]);
    if (section == here && (words.empty() || conductor.state() != Conductor::State::stopped) &&
        wish.value_or(true)) {
        conductor.jump(here.end, Boundary::bar);
    } else {
        conductor.skip(section, wish.value_or(!conductor.skips(section)));
    }
}

void add_cue(Session& session, const std::string& name) {
    if (trim(name).empty()) {
        throw std::runtime_error("a cue needs a name");
    }
    session.document().change("cue-add", [&](Song& song) {
        Cue cue{name, session.cursor().position()};
        std::erase_if(song.cues, [&](const Cue& old) {
            const bool is_moved = lower_case(old.name) == lower_case(name);
            cue.tracks = is_moved || old.position == cue.position ? old.tracks : cue.tracks;
            return is_moved || old.position == cue.position;
        });
        song.cues.insert(
            std::ranges::find_if(song.cues,
                                 [&](const Cue& old) { return old.position > cue.position; }),
            cue);
    });
    session.say(fmt::format("Cue {} is at order {}, row {:02X}", name, session.cursor().order,
                            session.cursor().row));
}

void set_cue_tracks(Session& session, const Arguments& words) {
    const int index = cue_named(session.song(), words[0]);
    const TrackSet heard =
        parse_tracks(words.size() > 1 ? words[1] : "", session.song(), "cue-tracks");
    session.document().change("cue-tracks", [&](Song& song) {
        song.cues[index].tracks.clear();
        for (int track = 0; track < max_tracks; ++track) {
            if (heard[track]) {
                song.cues[index].tracks.push_back(track);
            }
        }
    });
}

} // namespace

std::optional<bool> take_flag(Arguments& words) {
    if (words.empty() || (words.back() != "on" && words.back() != "off")) {
        return std::nullopt;
    }
    const bool on = words.back() == "on";
    words.pop_back();
    return on;
}

void add_cue_commands(Session& session) {
    CommandTable& table = session.commands;
    const auto choices = [&session] {
        std::vector<Choice> all;
        for (const Cue& cue : session.song().cues) {
            all.push_back({std::to_string(all.size() + 1), cue.name});
        }
        return all;
    };
    table
        .add("cue", "CUE [row|beat|bar|pattern]",
             "Jump to a cue, by name or number, on the next bar or as given",
             [&session](const Arguments& words) { jump(session, words); })
        .choices = choices;
    table
        .add("vamp", "[CUE] [on|off]", "Repeat this section or a cue's, or go on at its end",
             [&session](const Arguments& words) { vamp(session, words); })
        .current = [&session] { return session.conductor.vamped() ? "on" : "off"; };
    table.add("skip", "[CUE] [on|off]", "Leave this section on the next bar, or leave out a cue's",
              [&session](const Arguments& words) { skip(session, words); });
    table.add_text("cue-add", "Name the cursor's row as a cue", {},
                   [&session](const std::string& name) { add_cue(session, name); });
    table.add("cue-tracks", "CUE [TRACKS]", "Choose the tracks that sound after a jump to a cue",
              [&session](const Arguments& words) { set_cue_tracks(session, words); });
    table
        .add("cue-delete", "CUE", "Delete a cue",
             [&session](const Arguments& words) {
                 const int index = cue_named(session.song(), words[0]);
                 session.document().change("cue-delete", [index](Song& song) {
                     song.cues.erase(song.cues.begin() + index);
                 });
             })
        .choices = choices;
}

} // namespace midrow
