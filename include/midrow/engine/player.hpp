#pragma once

#include "midrow/engine/activity.hpp"
#include "midrow/engine/clock_out.hpp"
#include "midrow/engine/hands.hpp"
#include "midrow/engine/sound_feed.hpp"

namespace midrow {

struct Playback {
    PlayRequest request;
    double tempo_scale = 1;
    std::optional<Instant> stop_after;
    int count_in_bars = 0;
    bool sends_clock = false;
    /// Anchored, for music whose time is shared. What is due before the start is not heard.
    std::optional<Pacing> pacing;
    /// As in `Entry`.
    Instant written{};
    Pulses pulses = 0;
    int jumps_taken = 0;
    /// For an `Engine`. They start with the music, as a latecomer's first row may be a vamp's last.
    Detours detours;
    std::optional<TrackSet> silenced_by_jump;
};

/// All that the tick thread does, with the clock passed in so that tests can be the clock.
/// Real-time safe. The caller keeps the song, the performance and the route alive.
class Player final : private EventSink {
public:
    class Observer {
    public:
        virtual ~Observer() = default;
        virtual void row_begins(const RowMark& mark) noexcept = 0;
    };

    Player(const Song& song, Performance& performance, Router& router, SoundFeed& feed,
           Observer& observer) noexcept
        : song_(&song), performance_(&performance), router_(router), feed_(feed),
          observer_(observer) {}

    void change_song(const Song& song, Instant time) noexcept;
    /// `performance` must have been made from the current song.
    void start(Performance& performance, const Playback& playback, Instant time,
               std::span<const SoundEvent> sound_prelude = {}) noexcept;
    void stop(Instant time) noexcept;
    void panic(Instant time) noexcept;
    /// Stops, and leaves the gear fit for whatever plays next.
    void close(Instant time) noexcept;
    void touch(const Hands::Touch& touch, int instrument, Instant time) noexcept;
    void lift_hands(Instant time) noexcept;
    void set_metronome(bool on) noexcept { metronome_ = on; }

    /// These replace what was given before, and a start drops them. Gestures go by their time.
    void direct(std::span<const Gesture> gestures, Instant time) noexcept;
    void set_route(const Route* route) noexcept { route_ = route; }
    void set_balance(const Balance& balance, Instant time) noexcept;

    /// Sends all that is due, and says when it must be called again.
    [[nodiscard]] std::optional<Instant> run(Instant time) noexcept;

    [[nodiscard]] bool playing() const noexcept { return playing_; }
    /// True once after a device went, came, stalled or recovered.
    [[nodiscard]] bool take_device_change() noexcept {
        return std::exchange(device_changed_, false);
    }
    [[nodiscard]] Activity& activity() noexcept { return activity_; }

private:
    struct CountIn {
        int beats_left = 0;
        int beats_per_bar = 4;
        Pulses beat = 0;
        double bpm = 0;
    };

    /// Takes an event to the gear and the built-in voices.
    struct Sender final : EventSink {
        explicit Sender(Player& owner) noexcept : player(owner) {}
        void handle(const Event& event) noexcept override;

        Player& player;
    };

    /// Sound is made later than it is due, so even a late tick can keep its exact time.
    void set_time(Instant due) noexcept { router_.set_time(sound_time_ = due); }
    void send_sound(const SoundEvent& event) noexcept {
        feed_.send(event, sound_time_ + sound_delay_);
    }
    void align_outputs() noexcept;
    /// Stops, and lets the built-in voices ring if the song had ended.
    void finish(Instant time) noexcept;
    [[nodiscard]] CountIn plan_count_in(const Playback& playback) const noexcept;
    void handle(const Event& event) noexcept override;
    void place_in_time(const Playback& playback, Instant soonest, Instant head_start) noexcept;
    void begin_row(const Event& event) noexcept;
    void follow_devices(Instant time) noexcept;
    [[nodiscard]] double place_of(Pulses pulse) const noexcept;
    [[nodiscard]] Pulses next_pulse() const noexcept;
    [[nodiscard]] std::optional<Instant> music_due() const noexcept;
    void recover_from_stall(Instant time) noexcept;
    void play_pulse(Instant due) noexcept;
    [[nodiscard]] std::optional<Instant> play_due(Instant time) noexcept;

    // player_conducting.cpp
    [[nodiscard]] std::optional<Instant> next_gesture_due() const noexcept;
    void obey(const Gesture& gesture, Instant due) noexcept;
    void apply_balance(Instant due) noexcept;
    [[nodiscard]] double gain_at(Instant due) const noexcept;
    void send_sound_tempo() noexcept;
    void fade_on(Instant due) noexcept;
    /// Returns false if the song ends here.
    [[nodiscard]] bool take_detour(Pulses pulse, Instant due) noexcept;
    void land(const Landing& landing, Pulses pulse, Instant due) noexcept;

    const Song* song_;
    Performance* performance_;
    Router& router_;
    SoundFeed& feed_;
    Observer& observer_;
    Sender sender_{*this};
    Hands hands_;
    Activity activity_;

    ClockOut clock_{router_};

    /// Pulses run on through a detour, and so lag the sequencer's by `shift_`. The map turns them
    /// into written time, and the timebase that into the clock's.
    Pulses shift_ = 0;
    TimeMap map_;
    Timebase timebase_;
    Entry entry_;
    Instant audible_from_{};
    Instant last_pulse_due_{};
    std::array<Gesture, Gesture::most> gestures_{};
    std::span<Gesture> waiting_;
    const Route* route_ = nullptr;
    Balance balance_;
    std::optional<Fade> fade_;
    std::optional<Instant> fade_due_;
    bool keeps_up_ = false; ///< After a stall it skips ahead, since others have not waited.
    bool sends_clock_ = false;

    Instant latency_{}; ///< From an event's time to when every output sounds it.
    Instant sound_delay_{};
    Instant sound_time_{};
    StandIns stand_ins_;
    std::optional<Instant> stop_time_;
    CountIn count_in_;
    bool playing_ = false;
    bool metronome_ = false;
    bool device_changed_ = false;
};

} // namespace midrow
