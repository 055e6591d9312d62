#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/synth/kit.hpp"
#include "midrow/synth/sound_event.hpp"

#include <atomic>

namespace midrow {

/// The way from the tick thread to the audio thread. It outlasts any one audio output, and drops
/// what it is given while there is none. All but the constructor and `sleep` is real-time safe.
class SoundFeed final : private SoundSink {
public:
    struct Timed {
        Instant due{};
        SoundEvent event;
    };
    struct Plan {
        bool is_open = false;
        StandIns stand_ins;
        bool clicks = false; ///< The metronome sounds here.
        /// Until the sound is heard; nothing if the song does not use it.
        std::optional<Instant> latency;
    };

    SoundFeed();
    ~SoundFeed() override;

    /// For the engine's caller.
    void set_plan(const Plan& plan) noexcept;

    /// For the tick thread. `handle` passes on only what concerns the built-in voices.
    void handle(const Event& event, Instant due) noexcept;
    void send(const SoundEvent& event, Instant due) noexcept;
    [[nodiscard]] std::optional<Instant> latency() const noexcept;
    [[nodiscard]] StandIns stand_ins() const noexcept { return stand_ins_.load(); }

    /// For the audio thread. `next` is null when nothing waits.
    [[nodiscard]] const Timed* next() noexcept;
    void pop() noexcept;
    /// True once after events were lost, which may have been note-offs.
    [[nodiscard]] bool take_overflow() noexcept { return overflowed_.exchange(false); }
    /// Until there has been an event or a `wake` since the last sleep.
    void sleep() noexcept;

    /// For any thread.
    void wake() noexcept;
    [[nodiscard]] std::uint64_t sent() const noexcept { return sent_; }
    [[nodiscard]] std::uint64_t taken() const noexcept { return taken_; }

private:
    struct Queue;

    void play(const SoundEvent& event) noexcept override { send(event, due_); }
    [[nodiscard]] bool concerns_us(const Event& event) noexcept;

    std::unique_ptr<Queue> queue_;
    std::bitset<max_voices + MidiTranslator::hand_voices> ours_;
    Instant due_{};
    std::atomic<bool> is_open_ = false;
    std::atomic<bool> clicks_ = false;
    std::atomic<unsigned long> stand_ins_ = 0;
    std::atomic<Instant> latency_{};
    std::atomic<bool> overflowed_ = false;
    std::atomic<int> stirred_ = 0;
    std::atomic<std::uint64_t> sent_ = 0;
    std::atomic<std::uint64_t> taken_ = 0;
};

} // namespace midrow
