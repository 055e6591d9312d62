#pragma once

#include "midrow/synth/buses.hpp"
#include "midrow/synth/kit.hpp"
#include "midrow/synth/sound_event.hpp"

namespace midrow {

class Controls;
class PatchPlayer;
struct Rig;

/// Which of a song's notes a set of voices plays. Several sets can share out a render.
struct Share {
    int part = 0;
    int parts = 1;
    int instrument = 0; ///< 0 for all.
};

/// Events in, samples out: every note that the built-in voices are sounding. It has no clock, so
/// live sound and renders are the same. All but the constructor is real-time safe.
class Voices final : public SoundSink {
public:
    /// Past this many, the note that would be missed least makes room.
    static constexpr int most_notes = 512;

    explicit Voices(int rate, Share share = {});
    ~Voices() override;

    /// Notes carry on with the new settings. The old kit must live until this returns.
    void use(const Kit& kit) noexcept;
    void play(const SoundEvent& event) noexcept override;
    /// Adds to a stretch of the block. Each block's first stretch starts at 0, and its last ends
    /// it.
    void render(Buses& buses, int offset, int frames) noexcept;

    [[nodiscard]] bool is_quiet() const noexcept;
    [[nodiscard]] double bpm() const noexcept { return bpm_; }
    [[nodiscard]] int count() const noexcept { return static_cast<int>(sounding_.size()); }

private:
    struct Note;

    // voices/striking.cpp
    void strike(const SoundEvent& event) noexcept;
    [[nodiscard]] bool is_plain_font_drum(const Note& note) const noexcept;
    [[nodiscard]] bool is_ours(const Note& note) const noexcept;
    [[nodiscard]] Note& add(const Note& note) noexcept;
    void strike_zones(const Note& note, const SoundEvent& event) noexcept;
    [[nodiscard]] bool strike_font(const Note& note) noexcept;
    void strike_chip(const Note& note) noexcept;
    void drive(const SoundEvent& event) noexcept;

    // voices/racking.cpp
    [[nodiscard]] std::span<const Rig> rigs() const noexcept;
    [[nodiscard]] static PatchPlayer* player_of(const Kit& kit, int number) noexcept;
    void take_up_rack() noexcept;
    void strike_patch(const Note& note) noexcept;
    void automate(const SoundEvent& event) noexcept;
    void tell_plugins(int port, midi::Message message) noexcept;
    void wind_down_rack(SoundEvent::Kind kind, double seconds) noexcept;
    void render_rack(Buses& buses, int offset, int frames) noexcept;

    // voices/voices.cpp
    void express(Note& note) noexcept;
    void end(Note& note, Ending ending) noexcept;
    void control(const SoundEvent& event) noexcept;
    void receive(int port, midi::Message message) noexcept;
    void wind_down(SoundEvent::Kind kind) noexcept;
    [[nodiscard]] bool carry_over(Note& note, const Kit& kit) noexcept;
    void render(Note& note, Buses& buses, int offset, int frames) noexcept;

    int rate_;
    Share share_;
    const Kit* kit_ = nullptr;
    std::unique_ptr<Controls> controls_;
    std::vector<Note> pool_;
    std::vector<Note*> sounding_; ///< Oldest first.
    std::vector<Note*> free_;
    std::array<Note*, max_driven> driven_{}; ///< By the sequencer's voice. They may have moved on.
    double bpm_ = 125;
    double global_volume_ = 1;
    double driven_gain_ = 1;
    std::uint32_t strikes_ = 0;
    Instrument metronome_{.voice = Instrument::Voice::chip};

    int next_frame_ = 0; ///< In the block.
    AutomationMoves master_moves_;

    /// The fade of notes whose sample an edit took away, worked out while it was still there.
    std::array<std::array<float, max_block>, 2> last_words_{};
    int last_words_left_ = 0;
};

} // namespace midrow
