#pragma once

#include "dials.hpp"
#include "midrow/song/patch_plan.hpp"
#include "midrow/song/song.hpp"

namespace midrow {

/// The frames that a patch works on at once.
inline constexpr int patch_block = 64;

/// A patch as a flat schedule. A voice keeps one list of *levels*, each a number a block: the
/// dials, then what the note gives, then envelopes, LFOs and what is made only of those. Sounds go
/// through numbered buffers. Two programs are equal if they differ only in their dials.
struct Program {
    struct Term {
        int source = 0;
        int dial = 0;
        float share = 1;

        bool operator==(const Term&) const = default;
    };
    /// A dial, plus levels and sounds that each have a dial for their amount.
    struct Input {
        int dial = 0;
        std::vector<Term> levels;
        std::vector<Term> sounds;
        float low = 0;
        float high = 0;
        int choice = 0;
        int control = 0; ///< Of a plugin.

        bool operator==(const Input&) const = default;
    };
    struct Step {
        std::string path;
        ModuleKind kind = ModuleKind::output;
        /// By socket; but a plugin's and an output's start with `in` for each side in turn, and
        /// then go on as the sockets do.
        std::vector<Input> inputs;
        int low_key = 0;
        int high_key = 127;
        bool makes_level = false;
        int left = 0; ///< Where the result goes. `right` is the same if it is mono.
        int right = 0;
        bool closes_loop = false;
        bool holds_note = false; ///< An envelope that the note waits for.
        int memory = 0;          ///< A delay's frames.
        std::string plugin;      ///< Empty for one that is missing.
        int plugin_inputs = 0;
        int plugin_outputs = 0;
        bool takes_midi = false;
        int place = 0; ///< Among the delays, or the plugins.

        bool operator==(const Step&) const = default;
    };
    struct Controller {
        int number = 0;
        int level = 0;

        bool operator==(const Controller&) const = default;
    };

    int rate = 0;
    Patch::Mode mode = Patch::Mode::poly;
    int voices = 1;
    std::vector<Step> steps;
    int heard = 0; ///< The output's step.
    int dials = 0;
    int levels = 0;
    int buffers = 0;
    std::vector<Controller> controllers;
    bool takes_midi = false;
    bool reads_wheel = false; ///< The patch has its own use for the wheel or for pressure.
    int gap_frames = 0;       ///< The longest silence after which it may sound again.

    [[nodiscard]] int level_of(NoteOutput output) const noexcept {
        return dials + static_cast<int>(output);
    }
    /// Voices beyond `voices` fade as they make way.
    [[nodiscard]] int room() const noexcept { return takes_midi ? 1 : voices + voices / 4 + 2; }
    /// Roughly, in bytes.
    [[nodiscard]] std::size_t memory() const noexcept;
    bool operator==(const Program&) const = default;
};

/// A plugin that is missing is bypassed, and `news` says so.
[[nodiscard]] Program compile_patch(const Patch& patch, int rate, std::vector<Dial>& dials,
                                    std::vector<std::string>& news);

} // namespace midrow
