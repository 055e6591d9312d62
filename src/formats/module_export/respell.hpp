#pragma once

#include "bank.hpp"
#include "replay.hpp"
#include "slots.hpp"

namespace midrow::module_export {

/// What a channel of the module has been told, and so what it is doing.
struct Told {
    tracker::Source sample;
    int number = 0;       ///< Of the instrument.
    bool is_copy = false; ///< It has a copy of that instrument, with envelopes that start later.
    int shift = 0;        ///< From a key to its note.
    int own_volume = 0;
    std::optional<int> own_pan;
    bool is_looped = false;
    bool is_playing = false;
    bool is_released = false;
    int volume = 0;
    int pan = centre_pan;
    int channel_pan = centre_pan; ///< What IT goes back to after an instrument's own pan.
    bool surround = false;
    double period = 0;      ///< In the target's finest steps.
    std::optional<int> aim; ///< The key that 3xx leads to.
    int glide = 0;
    Effect vibrato;
};

/// Writes the cell that makes a channel do what a track did. Whatever finds no room in one row is
/// still a difference between the two in the next, and is made up for there.
class Respeller {
public:
    struct Context {
        const Job& job;

        Bank& bank;
        Replay& replay;
        int ticks = 0; ///< In the song's row.
        Pace pace;
    };

    /// `aim` is the key that the track's last 3xx named.
    Respeller(const Context& context, const Deed& deed, std::optional<int> aim, Told& told);

    [[nodiscard]] Slot run();

private:
    // respell_notes.cpp
    void write_note();
    [[nodiscard]] bool is_spent() const noexcept;
    void strike(int key, int tick, int offset);
    void write_retrigger();
    void write_glide(int speed, int key);
    void restart_envelopes();
    void name_instrument();
    bool move_envelopes();
    void write_ending();
    void cut(int tick);
    [[nodiscard]] int sounding_key();
    [[nodiscard]] int glide_speed() const noexcept;

    // respell_effects.cpp
    void write_volume();
    void write_volume_slide();
    void write_slide(bool is_asked_for);
    void write_waves();
    void write_others();
    void write_pan();
    [[nodiscard]] int volume_of(const tracker::Voice& voice) const noexcept;
    [[nodiscard]] double volume_scale(const tracker::Voice& voice) const noexcept;
    [[nodiscard]] double target_period(double period) const noexcept;
    [[nodiscard]] int target_tick(int tick) const noexcept;
    /// The ticks on which the module's slides move.
    [[nodiscard]] int moving_ticks() const noexcept;

    const Context& context_;
    const Job& job_;
    const Rules& source_;
    const Deed& deed_;
    const tracker::Voice& voice_; ///< Once the cell has begun.
    std::optional<int> aim_;
    Told& told_;
    Slot slot_;
    int delay_ = 0;
    bool strikes_ = false;
    bool glides_ = false;
};

} // namespace midrow::module_export
