#pragma once

#include "midrow/app/columns.hpp"
#include "midrow/app/command.hpp"
#include "midrow/app/conductor.hpp"
#include "midrow/app/controls.hpp"
#include "midrow/app/folders.hpp"
#include "midrow/app/note_input.hpp"
#include "midrow/app/open_song.hpp"
#include "midrow/app/render_job.hpp"
#include "midrow/app/setting_rows.hpp"
#include "midrow/edit/clipboard.hpp"

namespace midrow {

struct Notice {
    std::string text;
    bool is_warning = false;
};

/// All that commands work on: the open songs, the settings and the transport. It knows no screen.
class Session {
public:
    explicit Session(Folders user_folders = {});
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    Folders folders;
    Settings settings;
    CommandTable commands;
    Journal journal;
    RecentList recent_files;
    Transport transport;
    NoteInput input;
    Conductor conductor;
    Controls controls;
    std::vector<std::unique_ptr<Attachment>> attachments;

    /// It plays with no screen, so there is no cursor to speak of.
    bool is_headless = false;
    /// When the running command was given, if that is known better than by the clock.
    std::optional<Instant> command_time;
    bool editing = true;
    bool follow = true;
    /// Set by moving away from the playing row, until the next start.
    bool follow_paused = false;
    bool quitting = false;
    /// A command that waits for a save, such as `quit`.
    std::string after_save;
    /// The places in the port list, the event lane and the sampler that commands act on.
    int port = 0;
    int event = 0;
    int zone = 0;
    int envelope = 0;
    int point = 0;
    RackPlace rack;

    Bell render_bell;
    std::optional<RenderJob> render;

    std::optional<Clip> clip;
    std::string clip_source; ///< The id of its song.
    /// Offers copied text to the user's own clipboard.
    std::function<void(const Clip&)> on_copy;

    [[nodiscard]] const std::vector<std::unique_ptr<OpenSong>>& songs() const { return songs_; }
    [[nodiscard]] int song_index() const noexcept { return current_; }
    [[nodiscard]] OpenSong& current() const { return *songs_[current_]; }
    [[nodiscard]] Document& document() const { return current().document; }
    [[nodiscard]] const Song& song() const { return document().song(); }
    [[nodiscard]] const Cursor& cursor() const { return document().cursor(); }
    [[nodiscard]] Fields shown_fields(int track) {
        return columns_.shown(document(), track, settings);
    }

    /// Takes the place of an untouched new song, or joins the others.
    void add_song(OpenSong song);
    /// Says the song's warnings.
    [[nodiscard]] OpenSong read(const std::filesystem::path& path);
    void open(const std::filesystem::path& path);
    void open_demo(const std::string& name = "demo");
    void switch_to(int index);
    void close_song();
    /// Never the current song, or one with changes.
    void close_others(const std::function<bool(const OpenSong&)>& may_go);

    void start_engine(const DeviceChoices& devices);
    /// Sleeps until one of `watched` is ready, the deadline comes or the session has work, and does
    /// that work. Returns true if there is something new to show.
    bool wait(std::vector<pollfd> watched, std::optional<Instant> deadline = {});

    /// Runs a command line, and then `publish`, even if it throws.
    void run(std::string_view line);
    /// Passes the song on to the engine and the journal.
    void publish();
    /// Takes what the engine, the journal and a render have to report.
    void catch_up();
    /// Waits for the render, and throws if it failed.
    void finish_render();

    [[nodiscard]] FontSearch font_search() const {
        return {settings.soundfont, current().path.parent_path()};
    }
    /// Good until another font is asked for.
    [[nodiscard]] const std::vector<Preset>& presets_of(const std::filesystem::path& font);

    /// Changes the song, and warns if notes fell off the edge of a block or pattern.
    void reshape(const std::string& name, const std::function<void(Song&)>& edit);
    void play(PlayRequest request, int count_in_bars = 0);
    /// For the conductor.
    void launch(const Playback& playback);
    /// On this machine, and at once.
    void stop();
    [[nodiscard]] bool following() const { return transport.playing() && follow && !follow_paused; }
    [[nodiscard]] bool recording() const { return editing && following(); }
    /// Moves the cursor, and stops following if that takes it off the playing row.
    void move_to(const Cursor& cursor);

    /// Writes a TOML value to the settings file.
    void remember(std::string_view key, std::string_view value);
    void say(std::string text) { notices_.push_back({std::move(text)}); }
    void warn(std::string text) { notices_.push_back({std::move(text), true}); }
    [[nodiscard]] std::vector<Notice> take_notices() { return std::exchange(notices_, {}); }

private:
    std::vector<std::unique_ptr<OpenSong>> songs_;
    int current_ = 0;
    Columns columns_;
    std::filesystem::path listed_font_;
    std::vector<Preset> presets_;
    std::vector<Notice> notices_;
    InputUses engine_uses_;
    bool engine_metronome_ = false;
    bool told_rights_ = false;
};

/// Throws a Question if an editor left unsaved work on the current song.
void offer_recovery(Session& session);
/// Opens songs and set lists in place of the songs that have no changes, and goes to the first.
void load_set(Session& session, const std::vector<std::filesystem::path>& paths);
/// What the current instrument's font calls its sound.
[[nodiscard]] std::string preset_name(Session& session);
[[nodiscard]] std::vector<Choice> font_choices();
/// Pastes pattern text, ours or OpenMPT's, at the cursor.
void paste_text(Session& session, std::string_view text);
/// The lane as `Session::event` counts it: at the first order the song's set-up events, and then
/// those of the cursor's pattern.
[[nodiscard]] int setup_count(const Session& session);
[[nodiscard]] int event_count(const Session& session);
[[nodiscard]] const LaneEvent& event_at(const Session& session, int index);

} // namespace midrow
