#include "midrow/app/status.hpp"

#include "midrow/song/text.hpp"

#include <fmt/format.h>

namespace midrow {
namespace {

std::string position_fields(const Session& session, Position position) {
    const Conductor& conductor = session.conductor;
    const Song& song = session.song();
    const BarAndBeat place = bar_and_beat(song, position);
    const Cue* cue = cue_at(song, position);
    return fmt::format(
        R"("state": "{}", "song": {}, "order": {}, "row": {}, "bar": {}, "beat": {}, "bpm": {:.6g}, "cue": {})",
        state_name(conductor.state()), quote(session.current().name()), position.order,
        position.row, place.bar, place.beat, conductor.bpm(),
        cue != nullptr ? quote(cue->name) : "null");
}

std::string sync_json(const SyncReport& sync) {
    constexpr std::array roles{"alone", "clock", "link", "conductor", "player"};
    std::vector<std::string> players;
    players.reserve(sync.players.size());
    for (const SyncReport::Player& player : sync.players) {
        players.push_back(fmt::format(
            R"({{"name": {}, "connected": {}, "ready": {}, "same_song": {}, "offset_ms": {:.3f}, "round_trip_ms": {:.3f}}})",
            quote(player.name), player.is_there, player.is_ready, player.has_same_song,
            1e3 * to_seconds(player.offset), 1e3 * to_seconds(player.round_trip)));
    }
    return fmt::format(R"("sync": "{}", "peers": {}, "players": [{}])",
                       roles[static_cast<int>(sync.role)], sync.peers, fmt::join(players, ", "));
}

std::string course_json(const Conductor& conductor, const Song& song) {
    const Detours::Jump* jump = conductor.coming_jump();
    const auto vamped = conductor.vamped();
    std::vector<std::string> cues;
    std::vector<std::string> skipped;
    for (const Cue& cue : song.cues) {
        cues.push_back(quote(cue.name));
        if (conductor.skips(section_at(song, song.clamp(cue.position)))) {
            skipped.push_back(cues.back());
        }
    }
    return fmt::format(R"("cues": [{}], "jump": {}, "vamp": {}, "skipped": [{}], "fading": {})",
                       fmt::join(cues, ", "),
                       jump != nullptr ? quote(section_name(song, jump->to)) : "null",
                       vamped ? quote(section_name(song, vamped->start)) : "null",
                       fmt::join(skipped, ", "), conductor.is_fading());
}

std::string mix_json(const LiveMix& mix, int tracks) {
    const TrackSet silenced = mix.silenced();
    std::vector<int> muted;
    std::vector<int> volumes;
    for (int track = 0; track < tracks; ++track) {
        volumes.push_back(mix.volume_of(track));
        if (silenced[track]) {
            muted.push_back(track + 1);
        }
    }
    return fmt::format(R"("volume": {}, "volumes": [{}], "muted": [{}])", mix.volume,
                       fmt::join(volumes, ", "), fmt::join(muted, ", "));
}

} // namespace

BarAndBeat bar_and_beat(const Song& song, Position position) {
    const Pattern& pattern = song.pattern_at(song.clamp(position).order);
    return {position.row / pattern.rows_per_bar + 1,
            position.row % pattern.rows_per_bar / pattern.rows_per_beat + 1,
            (pattern.rows_per_bar - 1) / pattern.rows_per_beat + 1};
}

std::string section_name(const Song& song, std::optional<Position> position) {
    const Cue* cue = position ? cue_at(song, *position) : nullptr;
    return !position        ? "the end"
           : cue != nullptr ? cue->name
                            : fmt::format("order {}", position->order);
}

std::string position_json(const Session& session, Position position) {
    return '{' + position_fields(session, position) + '}';
}

std::string status_json(const Session& session) {
    const Conductor& conductor = session.conductor;
    const Song& song = session.song();
    const RowMark* row = session.transport.row();
    std::vector<std::string> songs;
    for (const auto& open : session.songs()) {
        songs.push_back(quote(open->name()));
    }
    return fmt::format(
        R"({{{}, "playing": {}, "tempo_scale": {:.6g}, "seconds": {:.3f}, "title": {}, "path": {}, "song_number": {}, "songs": [{}], {}, {}, {}}})",
        position_fields(session, conductor.position()),
        conductor.state() == Conductor::State::playing, conductor.scale(),
        row != nullptr ? to_seconds(row->entry.written) : 0, quote(song.title),
        quote(session.current().path.string()), session.song_index() + 1, fmt::join(songs, ", "),
        course_json(conductor, song), mix_json(conductor.mix, song.track_count()),
        sync_json(conductor.sync));
}

} // namespace midrow
