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

TrackSet only(int track) {
    return TrackSet().set(track);
}

bool is_solo(const Session& session, const TrackSet& soloists) {
    return ((session.conductor.mix.silenced() ^ ~soloists)
            << (max_tracks - session.song().track_count()))
        .none();
}

/// The cursor's track is muted in the song, and tracks that are named only on stage.
void mute(Session& session, Arguments words) {
    LiveMix& mix = session.conductor.mix;
    const auto wish = take_flag(words);
    const TrackSet tracks = words.empty() ? only(session.cursor().track)
                                          : parse_tracks(words[0], session.song(), "mute");
    const bool on = wish.value_or((tracks & ~mix.silenced()).any());
    if (words.empty() && !session.is_headless) {
        change_track(session, "mute", [on](Track& track) { track.mute = on; });
        mix.follow(session.document().shared_song());
    }
    mix.silence(on ? mix.silenced() | tracks : mix.silenced() & ~tracks);
}

void solo(Session& session, Arguments words) {
    LiveMix& mix = session.conductor.mix;
    const auto wish = take_flag(words);
    const TrackSet tracks = words.empty() ? only(session.cursor().track)
                                          : parse_tracks(words[0], session.song(), "solo");
    const bool on = wish.value_or(!is_solo(session, tracks));
    if (words.empty() && !session.is_headless) {
        session.document().change("solo", [&](Song& song) {
            for (int track = song.track_count() - 1; track >= 0; --track) {
                song.track_to_change(track).mute = on && !tracks[track];
            }
        });
        mix.follow(session.document().shared_song());
    }
    mix.silence(on ? ~tracks & ~TrackSet() >> (max_tracks - session.song().track_count())
                   : TrackSet());
}

} // namespace

void add_track_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Track");
    table
        .add("mute", "[TRACKS] [on|off]",
             "Silence this track, or let it sound; those that you name, with no edit",
             [&session](const Arguments& words) { mute(session, words); })
        .current = [&session] {
        return session.conductor.mix.is_silenced(session.cursor().track) ? "on" : "off";
    };
    table
        .add("solo", "[TRACKS] [on|off]",
             "Hear this track alone, or all again; those that you name, with no edit",
             [&session](const Arguments& words) { solo(session, words); })
        .current = [&session] {
        return is_solo(session, only(session.cursor().track)) ? "on" : "off";
    };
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
