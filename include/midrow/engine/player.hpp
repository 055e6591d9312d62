#pragma once

#include "midrow/engine/activity.hpp"
#include "midrow/engine/hands.hpp"
#include "midrow/engine/router.hpp"
#include "midrow/engine/sound_feed.hpp"

namespace midrow {

struct Playback {
    PlayRequest request;
    double tempo_scale = 1;
    std::optional<Instant> stop_after;
    int count_in_bars = 0;
};

/// All that the tick thread does, with the clock passed in so that tests can be the clock.
/// Real-time safe. The caller keeps the song and the performance alive.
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
    void begin_row(const Event& event, Instant due) noexcept;
    void follow_devices(Instant time) noexcept;
    [[nodiscard]] Instant next_deadline() const noexcept;
    [[nodiscard]] std::optional<Instant> play_due(Instant time) noexcept;

    const Song* song_;
    Performance* performance_;
    Router& router_;
    SoundFeed& feed_;
    Observer& observer_;
    Sender sender_{*this};
    Hands hands_;
    Activity activity_;

    TimeMap map_;
    Instant latency_{}; ///< From an event's time to when every output sounds it.
    Instant sound_delay_{};
    Instant sound_time_{};
    StandIns stand_ins_;
    double tempo_scale_ = 1;
    std::optional<Instant> stop_time_;
    CountIn count_in_;
    bool playing_ = false;
    bool metronome_ = false;
    bool device_changed_ = false;
};

} // namespace midrow
