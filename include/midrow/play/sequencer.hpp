#pragma once

#include "midrow/play/flow.hpp"
#include "midrow/play/sounding_notes.hpp"
#include "midrow/play/track_state.hpp"
#include "midrow/play/tracker_state.hpp"

namespace midrow {

namespace tracker {
struct Scene;
}

/// Turns a song into timed events, one instant at a time: a row, a tick with work to do, or any
/// step between ticks where a note or lane event falls. It has no clock, device, lock or
/// allocation, so everything that plays or exports a song hears the same thing.
///
/// Within an instant the order is: row and tempo, early lane events, note-offs, lane events, tick
/// effects, cells without a note, note-ons, late lane events.
///
/// In another tracker's style, time and lanes work the same, but cells go to src/play/tracker.
class Sequencer {
public:
    /// The song must outlive its use here.
    explicit Sequencer(const Song& song) noexcept;

    /// Ends after this many rows in all. Without a limit the song goes round for ever.
    void end_after_rows(int rows) noexcept { row_limit_ = rows; }
    void stay_in_pattern() noexcept { flow_.stay_in_pattern(); }
    /// For measuring: rows, tempos and the end still come, but notes may not.
    void keep_time_only() noexcept { keeps_time_only_ = true; }
    /// Makes `position` the next row. Only between rows.
    void go_to(Position position) noexcept;
    /// Leaves the row that has just ended, without starting the next. Only between rows.
    void move_on(EventSink& sink) { placed_ = leave_row(sink); }

    /// Carries on in an edited song, and ends the notes that the edit muted or removed.
    void change_song(const Song& song, EventSink& sink);
    /// For a conductor: these leave the song as it is. The gain is not for `drive` events.
    void silence(const TrackSet& tracks, EventSink& sink);
    void set_gain(double gain, EventSink& sink);

    [[nodiscard]] bool ended() const noexcept { return ended_; }
    [[nodiscard]] Position position() const noexcept { return flow_.position(); }
    /// True if the next step leaves a row that was played.
    [[nodiscard]] bool leaves_row() const noexcept { return between_rows() && !placed_; }
    /// Where it then goes; empty if it ends.
    [[nodiscard]] std::optional<Position> next_position() const noexcept;
    [[nodiscard]] Pulses next_time() const noexcept { return row_start_ + pulse_; }
    [[nodiscard]] bool between_rows() const noexcept { return pulse_ == row_pulses(); }
    [[nodiscard]] std::int64_t rows_begun() const noexcept { return rows_begun_; }
    [[nodiscard]] double bpm() const noexcept { return pace_.bpm; }
    [[nodiscard]] int speed() const noexcept { return pace_.speed; }

    /// Plays the instant at `next_time()`.
    void step(EventSink& sink);
    /// Sends the song's set-up, as the first step would.
    void set_up(EventSink& sink);
    void end_all_notes(EventSink& sink);

private:
    /// What belongs to the whole song, and goes back to its start when the song does.
    struct Pace {
        double bpm = 125;
        int speed = 6;
        double volume = 1;
    };
    struct Lineup {
        Cell cell;
        Pulses due = -1; ///< When in the row the cell plays; -1 once it has.
        std::uint8_t volume_slide = 0;
        std::uint8_t tempo_slide = 0;
    };

    // sequencer.cpp: time
    [[nodiscard]] Pulses row_pulses() const noexcept { return ticks_ * pulses_per_tick; }
    [[nodiscard]] std::int64_t step_now() const noexcept;
    [[nodiscard]] Event event(Event::Kind kind) const noexcept {
        return {.kind = kind, .time = next_time()};
    }
    [[nodiscard]] bool leave_row(EventSink& sink);
    void enter_row(EventSink& sink);
    void line_up_cells();
    void time_cells() noexcept;
    [[nodiscard]] std::span<const std::uint8_t> busy_tracks() const noexcept {
        return {busy_.data(), busy_count_};
    }
    void find_next_instant() noexcept;

    [[nodiscard]] Pace first_pace() const noexcept;
    [[nodiscard]] tracker::Scene scene(EventSink& sink) noexcept;

    // effects/song.cpp: effects on the whole song
    void start_song_effects(EventSink& sink);
    void set_global_volume(Pace& pace, int value) const noexcept;
    void slide_global_volume(Pace& pace, std::uint8_t value, bool is_first) const noexcept;
    void tick_song_effects(EventSink& sink);
    void set_pace(Pace pace, EventSink& sink);
    void announce(Event::Kind kind, double value, EventSink& sink) const;

    // sequencer_lane.cpp
    [[nodiscard]] std::span<const LaneEvent> lane_now() const noexcept;
    void seek_lane() noexcept;
    void play_lane(LaneEvent::Turn turn, EventSink& sink);
    void play_lane_event(const LaneEvent& lane_event, EventSink& sink);
    [[nodiscard]] bool waits_for_lane(int track) const noexcept;

    // sequencer_notes.cpp
    template <typename Ends>
    void end_notes_if(const Ends& ends, EventSink& sink);
    void end_due_notes(EventSink& sink);
    void end_note(int track, Ending ending, EventSink& sink);
    void end_by_effects(int track, std::span<const Effect> effects, int tick, EventSink& sink);
    void end_edited_notes(const Song& old_song, EventSink& sink);
    [[nodiscard]] SoundingNote* note_of(int track) noexcept;
    void tick_tracks(EventSink& sink);
    void play_cells(EventSink& sink);
    void play_cell(int track, EventSink& sink);
    void start_note(int track, const std::array<Control, 2>& controls, EventSink& sink);
    void strike(const SoundingNote& note, const std::array<Control, 2>& controls, EventSink& sink);
    void retrigger(int track, int tick, EventSink& sink);
    void send_shapes(EventSink& sink);

    const Song* song_;
    Flow flow_;
    std::optional<int> row_limit_;
    std::int64_t rows_begun_ = 0;
    bool set_up_ = false;
    bool placed_ = true; ///< The flow is already on the row that comes next.
    bool ended_ = false;

    TrackSet silenced_;
    double gain_ = 1;

    Pace pace_;
    Pace pace_at_pattern_start_;
    std::optional<int> pattern_speed_;
    std::optional<double> late_bpm_; ///< ProTracker takes up a tempo on the tick after.

    Pulses row_start_ = 0;
    Pulses pulse_ = 0;        ///< From the start of the row.
    int ticks_ = 0;           ///< In this row, and so also pulses in a step.
    int repeat_ticks_ = 1;    ///< In each repeat of a row that EEx draws out.
    bool is_foreign_ = false; ///< This row is in another tracker's style.
    bool keeps_time_only_ = false;
    bool ticking_ = false;
    bool shapes_changed_ = false;
    std::size_t lane_index_ = 0;

    int width_ = 0; ///< Tracks that have had a cell.
    /// The tracks with a cell in this row: in an orchestra, a few among very many.
    std::array<std::uint8_t, max_tracks> busy_{};
    std::size_t busy_count_ = 0;
    std::array<Lineup, max_tracks> lineup_{};
    std::array<TrackState, max_tracks> tracks_{};
    SoundingNotes notes_;
    tracker::State tracker_;
};

} // namespace midrow
