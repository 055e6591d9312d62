#pragma once

#include "midrow/midi/message.hpp"
#include "patch_voice.hpp"

namespace midrow {

/// The voices of one compiled patch, and the notes that they play. All but the constructor is
/// real-time safe.
class PatchPlayer {
public:
    /// A note. It is harmless once its voice has gone on to another.
    struct Ticket {
        int seat = 0;
        std::uint32_t serial = 0;
    };

    /// Throws if a plugin cannot be opened.
    PatchPlayer(Program compiled, std::span<const Dial> settings, Shared<Sampler> sampler);

    [[nodiscard]] const Program& program() const noexcept { return program_; }
    [[nodiscard]] const Shared<Sampler>& sampler() const noexcept { return bench_.sampler; }
    [[nodiscard]] Fault& fault() noexcept { return bench_.fault; }
    void set_glide(double milliseconds) noexcept { glide_ = milliseconds; }

    [[nodiscard]] Ticket strike(int key, double strength, std::uint32_t seed) noexcept;
    /// Carries on a note of the player that this one replaces, which fades there.
    [[nodiscard]] Ticket adopt(PatchPlayer& old, Ticket ticket) noexcept;
    void express(Ticket ticket, const Expression& expression) noexcept;
    void release(Ticket ticket) noexcept;
    void fade(Ticket ticket, double seconds) noexcept;
    [[nodiscard]] bool ended(Ticket ticket) const noexcept;

    /// For plugins that take MIDI.
    void send(midi::Message message) noexcept;
    void fade_all(double seconds) noexcept;

    void render(Stereo out, int frames, double bpm) noexcept;
    [[nodiscard]] bool is_quiet() const noexcept;

    Dials dials;
    /// Set by the audio thread once it has been replaced and has faded.
    std::atomic<bool> retired = false;

private:
    struct Played {
        std::uint32_t serial = 0;
        int key = 0;
        float strength = 0;
        Expression expression; ///< Kept while it is held by a mono patch.
    };
    /// A voice, and what it is doing.
    struct Seat {
        explicit Seat(const Program& program) : voice(program) {}

        PatchVoice voice;
        Played note;
        bool is_busy = false;
        bool is_new = false;
        bool is_let_go = false; ///< Since the last block, so a note now is tied to it.
        float presence = 1;     ///< It is heard no more at 0, though its plugins ring out.
        float fading = 0;       ///< What `presence` loses in a block.
        float drive_slope = 1;
        double glide = 0; ///< Semitones still to go.
        double glide_slope = 0;
        double pitch = 0;
        float gain = 0;
        float pan = 0;
        std::array<float, 2> sides{};
        Dials::Follower follower;
        std::int64_t age = 0;
        int frames_silent = 0;
        std::int64_t frames_undriven = 0;

        std::array<PatchBuffer, 2> made{};
        int unheard = 0; ///< The frames at the end of `made`.
        int place = 0;   ///< In the stretch that is being rendered.

        [[nodiscard]] bool is_heard() const noexcept { return is_busy && presence > 0; }
    };

    // patch_notes.cpp
    [[nodiscard]] bool is_mono() const noexcept { return program_.mode != Patch::Mode::poly; }
    [[nodiscard]] Seat& take_seat(std::uint32_t seed) noexcept;
    void play_on(Seat& seat, Played note, bool strikes) noexcept;
    void express(Seat& seat, const Expression& expression) noexcept;
    void fade(Seat& seat, double seconds) noexcept;
    void send_note(const Played& note, bool is_on) noexcept;
    [[nodiscard]] const Played* find_held(std::uint32_t serial) const noexcept;

    // patch_player.cpp
    void begin_block(Seat& seat) noexcept;
    void read_note(Seat& seat) const noexcept;
    void end_block(Seat& seat, int lane) noexcept;
    void wind_down(Seat& seat, bool is_silent) noexcept;
    void make_blocks(std::span<Seat* const> seats) noexcept;

    Program program_;
    PatchBench bench_;
    std::vector<Seat> seats_;
    std::vector<Seat*> waiting_;
    std::vector<Played> held_; ///< By a mono patch, oldest first.
    int mono_seat_ = 0;
    double glide_ = 0;
    std::uint32_t serial_ = 0;
    int sent_bend_ = midi::bend_centre;
    float block_seconds_;
};

/// A patch's note as `Voices` sees it. Its sound comes from the player.
struct PatchNote {
    PatchPlayer* player = nullptr;
    PatchPlayer::Ticket ticket;
};

} // namespace midrow
