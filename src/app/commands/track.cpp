#include "knobs.hpp"
#include "midrow/edit/structure.hpp"

namespace midrow {
namespace {

const Track& current_track(const Session& session) {
    return session.song().track(session.cursor().track);
}

void change_track(Session& session, const std::string& name,
                  const std::function<void(Track&)>& edit) {
    const int track = session.cursor().track;
    session.document().change(name, [&](Song& song) { edit(song.track_to_change(track)); });
}

bool is_solo(const Session& session) {
    const Song& song = session.song();
    for (int track = song.track_count() - 1; track >= 0; --track) {
        if (song.track(track).mute == (track == session.cursor().track)) {
            return false;
        }
    }
    return true;
}

void set_solo(Session& session, bool on) {
    const int soloist = session.cursor().track;
    session.document().change("solo", [&](Song& song) {
        for (int track = song.track_count() - 1; track >= 0; --track) {
            song.track_to_change(track).mute = on && track != soloist;
        }
    });
}

} // namespace

void add_track_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Track");
    table.add_flag(
        "mute", "Silence this track, or let it sound",
        [&session] { return current_track(session).mute; },
        [&session](bool on) {
            change_track(session, "mute", [on](Track& track) { track.mute = on; });
        });
    table.add_flag(
        "solo", "Hear this track alone, or all again", [&session] { return is_solo(session); },
        [&session](bool on) { set_solo(session, on); });
    table.add_text(
        "track-name", "Name this track", [&session] { return current_track(session).name; },
        [&session](const std::string& name) {
            change_track(session, "track-name", [&](Track& track) { track.name = name; });
        });
    table.add_number(
        "track-volume", "Scale this track's velocities", 0, 127,
        [&session] { return current_track(session).volume; },
        [&session](int volume) {
            change_track(session, "track-volume",
                         [volume](Track& track) { track.volume = volume; });
        });
    add_knobs<TrackStart>(
        session, "track", track_start_knobs(),
        [&session]() -> const TrackStart& { return current_track(session).start; },
        [&session](const std::string& name, const auto& edit) {
            change_track(session, name, [&](Track& track) { edit(track.start); });
        });
    std::vector<std::string> colours(track_colours.begin(), track_colours.end());
    colours.insert(colours.begin(), "auto");
    table.add_word(
        "track-colour", "Colour this track", colours,
        [&session] {
            const std::string& colour = current_track(session).colour;
            return colour.empty() ? "auto" : colour;
        },
        [&session](const std::string& colour) {
            change_track(session, "track-colour",
                         [&](Track& track) { track.colour = colour == "auto" ? "" : colour; });
        });
    table.add("track-insert", "Insert a track here, in every pattern", [&session] {
        const int track = session.cursor().track;
        session.document().change("track-insert",
                                  [track](Song& song) { insert_track(song, track); });
    });
    table.add("track-delete", "Delete this track from every pattern", [&session] {
        const int track = session.cursor().track;
        session.reshape("track-delete", [track](Song& song) { delete_track(song, track); });
    });
}

} // namespace midrow
