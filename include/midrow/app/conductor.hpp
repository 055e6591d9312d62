#pragma once

#include "midrow/app/attachment.hpp"
#include "midrow/app/beat_fit.hpp"
#include "midrow/app/live_mix.hpp"

namespace midrow {

class Session;

/// All that decides what is heard when. An ensemble's machines each play the conductor's.
struct Plan {
    int run = 0;          ///< Each start has another.
    bool is_open = false; ///< The music goes on, and can be joined at `entry`.
    Entry entry;
    std::vector<Gesture> gestures{{}}; ///< The one in force, and those to come.
    Detours detours;

    bool operator==(const Plan&) const = default;
};

/// Turns what a conductor wants into a plan, and keeps the engine to it. What a leader decides is
/// passed on to the leader, or refused.
class Conductor {
public:
    enum class State : std::uint8_t { stopped, waiting, playing, held, paused };

    static constexpr double least_scale = 0.01;
    static constexpr double most_scale = 100;

    explicit Conductor(Session& session);

    LiveMix mix;
    Leader* leader = nullptr;
    /// Set when others follow: how long before its time a change must be made known.
    std::optional<Instant> notice;
    SyncReport sync;
    bool sends_clock = false;
    PlayRequest::Repeat repeat = PlayRequest::Repeat::song; ///< For `play`.

    /// Goes on after a pause or a hold, or starts from where `seek` left it.
    void play();
    void start(const PlayRequest& request, int count_in_bars = 0);
    void stop();
    /// Stops at once, and asks no leader.
    void halt();
    void set_motion(Pacing::Motion motion);
    void seek(Position position);
    void fade(std::optional<Instant> length);

    void set_scale(double scale);
    void set_bpm(double bpm) { set_scale(bpm / written_bpm()); }
    void tap(Instant time);

    /// When stopped, this is a seek. An empty place is the song's end.
    void jump(std::optional<Position> to, Boundary on);
    /// Empty lets the music go on at the section's end.
    void vamp(std::optional<Section> section);
    void skip(const Section& section, bool on);

    /// For leaders. The pacing is anchored, and the plan's times are on our clock.
    void begin(const Entry& entry, const Pacing& pacing);
    void keep_pace(const Pacing& pacing);
    void follow(const Plan& plan);
    /// Makes the next plan start afresh.
    void forget_run() noexcept { plan_.run = 0; }

    /// Throws if the course is a leader's to set.
    void require_own_way() const;
    /// Drops the tempo scale, the tracks' mix, the detours and the place, as for another song.
    void reset();
    /// Passes the song and the mix on to the engine. For after every command and every report.
    void publish();

    [[nodiscard]] const Plan& plan() const noexcept { return plan_; }
    [[nodiscard]] State state() const noexcept;
    /// True from when the music ends of itself until the next start.
    [[nodiscard]] bool has_finished() const noexcept { return has_finished_; }
    [[nodiscard]] Position position() const;
    [[nodiscard]] double scale() const;
    [[nodiscard]] double bpm() const { return scale() * written_bpm(); }
    [[nodiscard]] double written_bpm() const;
    /// Null if there is none to come.
    [[nodiscard]] const Detours::Jump* coming_jump() const noexcept;
    [[nodiscard]] std::optional<Section> vamped() const noexcept;
    [[nodiscard]] bool skips(const Section& section) const noexcept;
    [[nodiscard]] bool is_fading() const noexcept;

private:
    [[nodiscard]] bool is_led() const noexcept { return leader != nullptr && leader->is_there(); }
    [[noreturn]] void refuse(std::string_view what) const;
    void require_music() const;
    void launch(int count_in_bars = 0);
    void renew_plan(const Entry& entry, const Gesture& first);
    /// The last gesture again, for the soonest time that everyone can make.
    [[nodiscard]] Gesture next_gesture() const;
    void make(const Gesture& gesture);
    [[nodiscard]] Instant soonest_written() const;
    [[nodiscard]] std::optional<TrackSet> silenced_by_jump() const;
    void leave_vamp_for(std::optional<Position> place);
    void send_detours();
    void send_mix();

    Session& session_;
    Plan plan_;
    int runs_;
    int jumps_taken_ = 0;
    double scale_ = 1;
    Position cued_;
    TapTempo taps_;
    bool has_finished_ = false;
    bool is_cue_given_ = false;
    std::string song_id_;
    Balance sent_balance_;
    /// The tempo at a place of a song, which takes long to find in a long one.
    mutable std::tuple<SongPtr, Position, double> known_bpm_;
};

[[nodiscard]] std::string_view state_name(Conductor::State state) noexcept;

} // namespace midrow
