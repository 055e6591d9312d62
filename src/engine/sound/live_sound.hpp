#pragma once

#include "midrow/drivers/audio_output.hpp"
#include "midrow/drivers/wakeup.hpp"
#include "midrow/engine/sound_feed.hpp"
#include "midrow/synth/master.hpp"
#include "midrow/synth/voices.hpp"

#include <deque>

namespace midrow {

/// The built-in voices, playing into one audio output. All that the audio thread does is in
/// `fill`, which puts each event at its own frame. Ending this fades the sound out.
class LiveSound final : public AudioSource {
public:
    LiveSound(std::unique_ptr<AudioOutput> output, Kit kit, SoundFeed& feed, const Bell& bell);
    ~LiveSound() override;

    /// For the engine's caller.
    void set_kit(Kit kit);
    [[nodiscard]] const AudioOutput& output() const noexcept { return *output_; }
    /// True when all that was sent has been played and has died away.
    [[nodiscard]] bool is_quiet() const noexcept { return quiet_at_ == feed_.sent(); }

    bool fill(std::span<float* const> channels, int frames, Instant time) noexcept override;
    void rest() noexcept override;
    void alert() noexcept override { bell_.ring(); }

private:
    void obey(const SoundEvent& event) noexcept;
    void render_block(int frames, double frames_to_time, Instant time) noexcept;
    void hand_out(std::span<float* const> channels, int offset) noexcept;

    SoundFeed& feed_;
    const Bell& bell_;
    int rate_;
    Voices voices_;
    Master master_;
    Buses buses_;

    /// The audio thread takes `offered_` and names it in `in_use_`. Kits before that are freed.
    std::deque<std::unique_ptr<const Kit>> kits_;
    std::atomic<const Kit*> offered_ = nullptr;
    std::atomic<const Kit*> in_use_ = nullptr;

    bool song_runs_ = false;
    std::int64_t quiet_frames_ = 0;
    float level_ = 1;
    std::atomic<std::uint64_t> quiet_at_;
    std::atomic<bool> closing_ = false;
    std::atomic<bool> faded_ = false;
    std::unique_ptr<AudioOutput> output_;
};

} // namespace midrow
