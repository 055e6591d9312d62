#pragma once

#include "../dsp/delay_line.hpp"
#include "../dsp/filter.hpp"
#include "../dsp/oscillator.hpp"
#include "../dsp/playhead.hpp"
#include "../voices/expression.hpp"
#include "midrow/synth/plugins.hpp"
#include "program.hpp"

#include <variant>

namespace midrow {

struct alignas(32) PatchBuffer : std::array<float, patch_block> {};

/// What each kind of module remembers from block to block.
namespace state {

struct Oscillator {
    ChipOscillator source;
    float semitones = 0; ///< That `ratio` was worked out for.
    float ratio = 1;
};
struct Filter {
    midrow::Filter filter;
    float resonance = -1; ///< That `damping` was worked out for.
    float damping = 0;
    std::array<float, 2> moved{}; ///< Cutoff and resonance, by effects and controllers.
};
struct Noise {
    std::uint32_t place = 0;
    std::array<float, 3> poles{};
};
struct Sample {
    std::optional<Playhead> head;
    const Zone* zone = nullptr;
    std::array<float, 2> last{};
};
struct Envelope {
    float level = 0;
    bool is_open = false;
    bool is_rising = false;
    float time = -1; ///< That `kept` was worked out for.
    float kept = 0;
};
struct Lfo {
    double cycles = 0;
    float age = 0;
};
struct Shaper {
    float last = 0;
};
struct Delay {
    DelayLine line;
    PatchBuffer fed_back{};
    float frames = -1;
    float damped = 0;
};

using Any = std::variant<std::monostate, Oscillator, Filter, Noise, Sample, Envelope, Lfo, Shaper>;

} // namespace state

/// One note of a patch. It works a block ahead, from the frame that it was struck on.
struct PatchVoice {
    /// Opens the plugins, and throws if one fails.
    explicit PatchVoice(const Program& program);

    /// Gives each module a fresh state.
    void start(const Program& program, std::uint32_t seed) noexcept;

    std::vector<float> levels;
    std::vector<float> old_levels;
    std::vector<state::Any> states; ///< By step.
    std::vector<state::Delay> delays;
    std::vector<std::unique_ptr<Plugin>> plugins;

    int key = 0;
    Expression expression;
    bool is_held = false;
    bool is_struck = false;  ///< For one block, so that open envelopes start again.
    bool is_ringing = false; ///< An envelope has yet to come to rest.
    /// The level of the oscillators, noise and samples, at both ends of the block. It ends a note
    /// that no envelope does.
    std::array<float, 2> drive{1, 1};
};

/// What a block's work needs beside the voices.
struct PatchBench {
    static constexpr int lanes = Filter::most_together;

    PatchBench(const Program& to_run, Shared<Sampler> samples);

    [[nodiscard]] PatchBuffer& buffer(int lane, int index) noexcept {
        return buffers[lane * program.buffers + index];
    }
    /// Makes the next block of up to `lanes` voices, in the buffers of their lanes.
    void run(std::span<PatchVoice* const> voices) noexcept;

    const Program& program;
    Shared<Sampler> sampler;
    double frame_seconds;
    double bpm = 125;
    Fault fault;
    std::vector<PatchBuffer> buffers;
    /// By cutoff. Working one out costs as much as running the filter for a block.
    static constexpr int gains_in_a_step = 4;
    std::array<float, open_cutoff * gains_in_a_step + 2> filter_gains{};
    /// For a plugin's ports.
    std::vector<PatchBuffer> port_buffers;
    std::vector<float*> ports;
};

} // namespace midrow
