#include "midrow/app/session.hpp"

#include "commands/commands.hpp"
#include "midrow/app/bundled.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {
namespace {

namespace fs = std::filesystem;

fs::path inside(const fs::path& folder, const char* name) {
    return folder.empty() ? folder : folder / name;
}

} // namespace

Session::Session(Folders user_folders)
    : folders(std::move(user_folders)),
      settings(read_settings(inside(folders.config, "settings.toml"))),
      journal(inside(folders.state, "recovery")), recent_files(folders.state, "recent"),
      input(*this), conductor(*this), controls(*this) {
    songs_.push_back(std::make_unique<OpenSong>(OpenSong{Document()}));
    for (const auto add :
         {add_file_commands, add_recovery_commands, add_clipboard_commands, add_search_commands,
          add_block_commands, add_song_commands, add_pattern_commands, add_track_commands,
          add_instrument_commands, add_play_commands, add_stage_commands, add_typing_commands,
          add_move_commands, add_lane_commands, add_port_commands, add_voice_commands}) {
        add(*this);
    }
    conductor.publish();
}

Session::~Session() {
    attachments.clear();
    stop();
    publish();
}

void Session::add_song(OpenSong song) {
    stop();
    if (current().path.empty() && document().song() == Song() && document().changes() == 0) {
        current() = std::move(song);
    } else {
        songs_.push_back(std::make_unique<OpenSong>(std::move(song)));
        switch_to(static_cast<int>(songs_.size()) - 1);
    }
    editing = !is_headless && document().song() == Song();
    conductor.publish();
}

OpenSong Session::read(const fs::path& path) {
    std::vector<std::string> warnings;
    OpenSong song = OpenSong::from_file(path, warnings);
    for (std::string& warning : warnings) {
        warn(std::move(warning));
    }
    return song;
}

void Session::open(const fs::path& path) {
    const auto same = std::ranges::find_if(songs_, [&](const auto& song) {
        return !song->path.empty() && true_path(song->path) == true_path(path);
    });
    if (same != songs_.end()) {
        switch_to(static_cast<int>(same - songs_.begin()));
        return;
    }
    add_song(read(path));
    if (current().disk_hash) {
        recent_files.add(true_path(path).string());
        editing = editing && fs::is_regular_file(path) && fs::file_size(path) == 0;
    }
}

void Session::open_demo(const std::string& name) {
    add_song({Document(read_song(*bundled_file("songs/" + name + ".midrow"), name).song)});
}

void Session::switch_to(int index) {
    if (index != current_) {
        stop();
        current().editing = editing;
        current_ = index;
        editing = current().editing && !is_headless;
    }
}

void Session::close_song() {
    stop();
    journal.keep(current().id, {}, nullptr);
    songs_.erase(songs_.begin() + current_);
    if (songs_.empty()) {
        songs_.push_back(std::make_unique<OpenSong>(OpenSong{Document()}));
        editing = true;
    }
    current_ = std::min(current_, static_cast<int>(songs_.size()) - 1);
}

void Session::close_others(const std::function<bool(const OpenSong&)>& may_go) {
    const OpenSong* kept = &current();
    std::erase_if(songs_, [&](const auto& song) {
        return song.get() != kept && !song->document.changed() && may_go(*song);
    });
    current_ = static_cast<int>(std::ranges::find(songs_, kept, &std::unique_ptr<OpenSong>::get) -
                                songs_.begin());
}

void Session::run(std::string_view line) {
    try {
        commands.run(line);
    } catch (...) {
        publish();
        throw;
    }
    publish();
}

void Session::publish() {
    if (!recording()) {
        input.end_take();
    }
    port = std::clamp(port, 0, static_cast<int>(song().ports.size()) - 1);
    event = std::clamp(event, 0, std::max(event_count(*this) - 1, 0));
    const Sampler& sampler = *document().instrument().sampler;
    zone = std::max(std::min(zone, static_cast<int>(sampler.zones.size()) - 1), 0);
    point = std::max(
        std::min(point, static_cast<int>(sampler.envelopes[envelope].points.size()) - 1), 0);
    rack.clamp_to(song(), document().instrument());
    command_time.reset();
    conductor.publish();
    if (Engine* engine = transport.engine()) {
        const InputUses uses{controls.claimed(), conductor.sync.role == SyncReport::Role::clock};
        if (std::exchange(engine_uses_, uses) != uses) {
            engine->set_input_uses(uses);
        }
        engine->set_thru(settings.thru ? cursor().instrument : 0);
        if (std::exchange(engine_metronome_, settings.metronome) != settings.metronome) {
            engine->set_metronome(settings.metronome);
        }
    }
    for (const auto& open : songs_) {
        const SongPtr unsaved = open->document.changed() ? open->document.shared_song() : nullptr;
        if (std::exchange(open->journalled, unsaved) != unsaved) {
            journal.keep(open->id, open->path, unsaved);
        }
    }
}

const std::vector<Preset>& Session::presets_of(const fs::path& font) {
    if (font != listed_font_) {
        presets_ = midrow::presets_of(font);
        listed_font_ = font;
    }
    return presets_;
}

void Session::finish_render() {
    try {
        for (std::string& warning : render->finish()) {
            warn(std::move(warning));
        }
    } catch (...) {
        render.reset();
        throw;
    }
    say("Rendered " + render->options().out.string());
    render.reset();
}

void Session::catch_up() {
    render_bell.quiet();
    try {
        if (render && render->done()) {
            finish_render();
        }
    } catch (const std::exception& error) {
        warn(error.what());
    }
    if (std::string failure = journal.take_failure(); !failure.empty()) {
        warn(std::move(failure));
    }
    if (transport.catch_up() && following()) {
        document().move_to_row(transport.row()->position);
    }
    input.settle_take();
    if (Engine* engine = transport.engine()) {
        for (std::string& news : engine->take_news()) {
            warn(std::move(news));
        }
        for (const Incoming& incoming : engine->take_input()) {
            try {
                if (incoming.sysex.empty() && incoming.message.type() == midi::Type::system) {
                    conductor.leader != nullptr ? conductor.leader->hear(incoming) : void();
                } else if (!controls.receive(incoming)) {
                    input.receive(incoming);
                }
            } catch (const std::runtime_error& error) {
                warn(error.what());
            }
        }
    }
    publish();
}

void Session::reshape(const std::string& name, const std::function<void(Song&)>& edit) {
    const int before = count_notes(song());
    document().change(name, edit);
    if (const int lost = before - count_notes(song()); lost > 0) {
        warn(fmt::format("{} removed {}; undo brings {} back", name, count_of(lost, "note"),
                         lost == 1 ? "it" : "them"));
    }
}

void Session::play(PlayRequest request, int count_in_bars) {
    conductor.start(request, count_in_bars);
}

void Session::launch(const Playback& playback) {
    input.end_take();
    publish();
    transport.play(playback);
    follow_paused = false;
    document().end_marking();
    if (following()) {
        document().move_to_row(playback.request.from);
    }
    const std::string remark = remark_on(transport.engine()->rights());
    if (!remark.empty() && !std::exchange(told_rights_, true)) {
        say(remark);
    }
}

void Session::stop() {
    conductor.halt();
}

void Session::move_to(const Cursor& cursor) {
    if (following() && cursor.position() != document().cursor().position()) {
        follow_paused = true;
    }
    document().move_to(cursor);
}

void Session::remember(std::string_view key, std::string_view value) {
    try {
        if (!folders.config.empty()) {
            store_setting(folders.config / "settings.toml", key, value);
        }
    } catch (const std::runtime_error& error) {
        warn(fmt::format("the setting holds until you quit: {}", error.what()));
    }
}

} // namespace midrow
