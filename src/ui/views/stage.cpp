#include "big_text.hpp"
#include "midrow/app/status.hpp"
#include "midrow/song/text.hpp"
#include "views.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;
using Role = SyncReport::Role;
using State = Conductor::State;

Span player_state(const SyncReport::Player& player) {
    return !player.is_there        ? Span{"LOST", Ink::warning}
           : !player.has_same_song ? Span{"other song", Ink::warning}
           : !player.is_ready      ? Span{"not ready", Ink::yellow}
                                   : Span{"ready", Ink::green};
}

Span sync_summary(const SyncReport& sync) {
    const auto count = [&](const auto& test) { return std::ranges::count_if(sync.players, test); };
    const auto ready = count(&SyncReport::Player::is_ready);
    const bool is_same = count(&SyncReport::Player::has_same_song) == std::ssize(sync.players);
    switch (sync.role) {
    case Role::clock:
        return {"Following MIDI clock"};
    case Role::link:
        return {"Link, with " + count_of(sync.peers, "peer")};
    case Role::player:
        return sync.peers > 0 ? Span{"Following the conductor"}
                              : Span{"No conductor", Ink::warning};
    case Role::conductor:
        return sync.players.empty()
                   ? Span{"Conducting; no players yet", Ink::yellow}
                   : Span{fmt::format("{} of {} ready; {}", ready,
                                      count_of(std::ssize(sync.players), "player"),
                                      is_same ? "all hold this song" : "their songs differ"),
                          ready == std::ssize(sync.players) && is_same ? Ink::green : Ink::warning};
    case Role::alone:
        break;
    }
    return {};
}

/// What a performer needs at a glance, in letters that carry across a stage.
class StageView final : public View {
public:
    explicit StageView(Workspace& workspace)
        : workspace_(workspace), session_(workspace.session), conductor_(session_.conductor) {}

    void draw(Canvas& canvas, Rect area) override {
        const int players =
            (static_cast<int>(conductor_.sync.players.size()) - 1) / players_a_line(area) + 1;
        const int details =
            std::min(3 + (conductor_.sync.role != Role::alone ? 1 + players : 0), area.height / 2);
        const int band = std::max((area.height - details - 2) / 2, 1);
        const BarAndBeat place = bar_and_beat(session_.song(), conductor_.position());
        const Span news = headline();
        const int half = area.width / 2;
        const int gap = band > big_text_height ? 1 : 0;
        // Both as wide as "125" and "1.1" need, so that they keep one size.
        const int margin = std::max((half - 12 * std::max((half - 3) / 12, 1)) / 2, 0);
        write_big(canvas, {area.x, area.y + gap, area.width, band - gap}, news.text, news.ink);
        write_big(canvas, Rect{area.x, area.y + band + gap, half, band - gap}.inset(margin),
                  fmt::format("{:.0f}", conductor_.bpm()), Ink::accent);
        write_big(canvas, Rect{area.x + half, area.y + band + gap, half, band - gap}.inset(margin),
                  fmt::format("{}.{}", place.bar, place.beat), Ink::strong);
        const Rect captions = area.line(2 * band);
        write_big(canvas, {area.x, captions.y, half, 1},
                  fmt::format("BPM, {:.0f}% of the written tempo", 100 * conductor_.scale()),
                  Ink::dim);
        write_big(canvas, {area.x + half, captions.y, half, 1},
                  fmt::format("Bar and beat of order {}", conductor_.position().order), Ink::dim);
        draw_beats(canvas, area.line(2 * band + 1).inset(1), place);
        draw_details(canvas, Rect{area.x, area.bottom() - details, area.width, details}.inset(1));
    }

    [[nodiscard]] Contexts contexts() const override { return {"stage", "global"}; }
    [[nodiscard]] std::vector<Hint> hints() const override {
        return {{"play", "Play"}, {"tap", "Tap"},   {"hold", "Hold"},
                {"vamp", "Vamp"}, {"skip", "Skip"}, {"cue", "Cue"},
                {"fade", "Fade"}, {"next", "Next"}, {"learn", "Learn"}};
    }
    [[nodiscard]] std::string explain() const override {
        if (const auto& lesson = session_.controls.lesson()) {
            return "Waiting for a MIDI key, pedal or knob" +
                   (lesson->empty() ? " to free" : " for " + *lesson);
        }
        const std::size_t next = session_.song_index() + 1;
        return session_.current().name() + (next < session_.songs().size()
                                                ? ", and then " + session_.songs()[next]->name()
                                                : "");
    }
    [[nodiscard]] std::string speak() const override {
        return std::string(trim(fmt::format("{}, {:.0f} BPM. {}", headline().text, conductor_.bpm(),
                                            sync_summary(conductor_.sync).text)));
    }
    void act(std::string_view /*action*/) override {}
    [[nodiscard]] std::optional<Instant> refresh_after() const override {
        return conductor_.sync.role != Role::alone ? std::optional<Instant>(250ms) : std::nullopt;
    }

private:
    static constexpr int player_width = 39;

    [[nodiscard]] static int players_a_line(Rect area) {
        return std::max(area.width / player_width, 1);
    }

    [[nodiscard]] Span headline() const {
        const Song& song = session_.song();
        const State state = conductor_.state();
        const auto vamped = conductor_.vamped();
        if (state != State::playing) {
            return {upper_case(state_name(state)),
                    state == State::stopped ? Ink::text : Ink::yellow};
        }
        if (conductor_.is_fading()) {
            return {"FADING", Ink::orange};
        }
        if (const Detours::Jump* jump = conductor_.coming_jump()) {
            return {"> " + section_name(song, jump->to), Ink::yellow};
        }
        return vamped && vamped->holds(conductor_.position())
                   ? Span{"VAMP", Ink::magenta}
                   : Span{section_name(song, conductor_.position()), Ink::green};
    }

    void draw_beats(Canvas& canvas, Rect line, BarAndBeat place) const {
        const int width = (line.width + 1) / place.beats_per_bar;
        for (int beat = 1; beat <= place.beats_per_bar && width > 1; ++beat) {
            const bool is_lit = beat == place.beat && conductor_.state() != State::stopped;
            canvas.fill({line.x + (beat - 1) * width, line.y, width - 1, 1},
                        {!is_lit     ? Ink::faint
                         : beat == 1 ? Ink::red
                                     : Ink::green},
                        is_lit ? U'█' : U'─');
        }
    }

    void draw_cues(Canvas& canvas, Rect line) const {
        const Song& song = session_.song();
        const Cue* current = cue_at(song, conductor_.position());
        int x = canvas.write(
            line, song.cues.empty() ? "Cues    none; cue-add makes one at the cursor" : "Cues    ",
            {Ink::dim});
        // The one before the current is the first that is shown.
        for (int index = current == nullptr || song.cues.size() < 7
                             ? 0
                             : std::max<int>(current - song.cues.data() - 1, 0);
             index < std::ssize(song.cues); ++index) {
            const Cue& cue = song.cues[index];
            const Section section = section_at(song, song.clamp(cue.position));
            const char* mark = conductor_.skips(section)        ? " (skip)"
                               : conductor_.vamped() == section ? " (vamp)"
                                                                : "";
            const int end =
                canvas.write({x, line.y, line.right() - x, 1},
                             fmt::format(" {} {}{} ", index + 1, cue.name, mark),
                             {Ink::text, &cue == current ? Paper::chosen : Paper::plain});
            canvas.on_click({x, line.y, end - x, 1},
                            [this, index] { workspace_.run(fmt::format("cue {}", index + 1)); });
            x = end;
        }
    }

    void draw_tracks(Canvas& canvas, Rect line) const {
        const Song& song = session_.song();
        const TrackSet silenced = conductor_.mix.silenced();
        Line tracks{{"Tracks   ", Ink::dim}};
        for (int track = 0; track < song.track_count(); ++track) {
            tracks.push_back(silenced[track]
                                 ? Span{fmt::format("({}) ", track + 1), Ink::faint}
                                 : Span{fmt::format("{} ", track + 1), track_ink(song, track)});
        }
        canvas.write_line(line, tracks);
    }

    void draw_details(Canvas& canvas, Rect area) const {
        Line controls{{"MIDI     ", Ink::dim}};
        for (const auto& [name, command] : session_.controls.list()) {
            controls.insert(controls.end(), {{name + ' ', Ink::dim}, {command + "  "}});
        }
        draw_cues(canvas, area.line(0));
        draw_tracks(canvas, area.line(1));
        if (controls.size() > 1) {
            canvas.write_line(area.line(2), controls);
        }
        if (area.height <= 3) {
            return;
        }
        canvas.write_line(area.line(3), {sync_summary(conductor_.sync)});
        // Those in trouble come first, since there may not be room for all.
        auto players = conductor_.sync.players;
        std::ranges::stable_partition(
            players, [](const auto& one) { return !one.is_ready || !one.has_same_song; });
        const int columns = players_a_line(area);
        for (int index = 0; index < std::ssize(players) && 4 + index / columns < area.height;
             ++index) {
            const SyncReport::Player& player = players[index];
            Span state = player_state(player);
            state.width = 11;
            canvas.write_line({area.x + index % columns * player_width,
                               area.y + 4 + index / columns, player_width, 1},
                              {{player.name, Ink::text, 12},
                               {" "},
                               state,
                               {offset_text(player.offset), Ink::dim}});
        }
    }

    /// Machines that were started days apart have clocks that are days apart.
    [[nodiscard]] static std::string offset_text(Instant offset) {
        return std::chrono::abs(offset) < 10s ? fmt::format("{:+.2f} ms", 1e3 * to_seconds(offset))
                                              : fmt::format("{:+.3f} s", to_seconds(offset));
    }

    Workspace& workspace_;
    Session& session_;
    const Conductor& conductor_;
};

} // namespace

std::unique_ptr<View> make_stage_view(Workspace& workspace) {
    return std::make_unique<StageView>(workspace);
}

} // namespace midrow::ui
