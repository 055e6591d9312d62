#include "midrow/app/set_list.hpp"

#include "commands.hpp"

namespace midrow {
namespace {

namespace fs = std::filesystem;

void load(Session& session, const fs::path& path) {
    const auto is_open = [&session](const fs::path& song) {
        return std::ranges::any_of(session.songs(), [&](const auto& open) {
            return !open->path.empty() && true_path(open->path) == true_path(song) &&
                   (open->document.changed() || !open->changed_on_disk());
        });
    };
    if (is_set_list(path)) {
        return load_set(session, {path});
    }
    if (is_open(songs_named_by(path).front())) {
        session.stop();
        session.open(path);
        return session.conductor.reset();
    }
    OpenSong song = session.read(path);
    const auto& songs = session.songs();
    const auto old = std::ranges::find_if(songs, [&](const auto& open) {
        return !open->path.empty() && true_path(open->path) == true_path(path);
    });
    if (old != songs.end()) {
        session.stop();
        song.is_guest = (*old)->is_guest;
        **old = std::move(song);
        return session.switch_to(static_cast<int>(old - songs.begin()));
    }
    // Or a player that is fed one song after another would fill the memory.
    song.is_guest = true;
    session.add_song(std::move(song));
    session.close_others([](const OpenSong& other) { return other.is_guest; });
}

void move_on(Session& session, int step) {
    session.conductor.require_own_way();
    const int index = session.song_index() + step;
    if (index < 0 || index >= std::ssize(session.songs())) {
        throw std::runtime_error(fmt::format("this is the {} song", step > 0 ? "last" : "first"));
    }
    const bool was_playing = session.conductor.state() == Conductor::State::playing;
    session.switch_to(index);
    session.publish();
    if (was_playing) {
        session.conductor.play();
    }
}

} // namespace

void load_set(Session& session, const std::vector<fs::path>& paths) {
    // Every song is read first, so that a bad one is found before the show and not during it.
    std::vector<OpenSong> songs;
    for (const fs::path& path : paths) {
        for (const fs::path& song : songs_named_by(path)) {
            songs.push_back(session.read(song));
        }
    }
    for (bool is_first = true; OpenSong & song : songs) {
        song.is_guest = songs.size() == 1;
        session.add_song(std::move(song));
        if (std::exchange(is_first, false)) {
            session.close_others([](const OpenSong&) { return true; });
        }
    }
    session.switch_to(
        static_cast<int>(session.songs().size() - std::max<std::size_t>(songs.size(), 1)));
}

void add_set_list_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("load", "FILE",
              "Stop, and make a song ready; a set list replaces the songs that have no changes",
              [&session](const Arguments& words) { load(session, expand_home(words[0])); });
    table.add("next", "Go to the next song, and play it if this one is playing",
              [&session] { move_on(session, 1); });
    table.add("previous", "Go to the song before, in the same way",
              [&session] { move_on(session, -1); });
}

} // namespace midrow
