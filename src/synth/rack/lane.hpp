#pragma once

#include "patch_voice.hpp"
#include "wide.hpp"

namespace midrow {

/// Gives `low` for what is not a number.
[[nodiscard]] inline float bounded(float value, float low, float high) noexcept {
    value = value > low ? value : low;
    return value < high ? value : high;
}

/// One voice's view of a block: it reads the inputs of a step. Real-time safe.
class PatchLane {
public:
    using Input = Program::Input;
    using Step = Program::Step;

    /// From just above 0 to 1.
    static constexpr PatchBuffer rise = [] {
        PatchBuffer values{};
        for (int frame = 0; frame < patch_block; ++frame) {
            values[frame] = static_cast<float>(frame + 1) / patch_block;
        }
        return values;
    }();

    PatchLane() = default;
    PatchLane(PatchVoice& own, PatchBuffer* buffers) noexcept
        : voice(&own), buffers_(buffers), now_(own.levels.data()), before_(own.old_levels.data()) {}

    [[nodiscard]] PatchBuffer& buffer(int index) const noexcept { return buffers_[index]; }
    [[nodiscard]] bool plays(const Step& step) const noexcept {
        return voice->key >= step.low_key && voice->key <= step.high_key;
    }

    /// At the end of the block.
    [[nodiscard]] float level(const Input& input) const noexcept {
        float value = sum(input, now_);
        for (const auto& [source, dial, share] : input.sounds) {
            value += buffers_[source].back() * now_[dial] * share;
        }
        return bounded(value, input.low, input.high);
    }
    [[nodiscard]] float level_now(const Input& input) const noexcept { return sum(input, now_); }
    [[nodiscard]] float level_before(const Input& input) const noexcept {
        return sum(input, before_);
    }
    [[nodiscard]] bool is_silent(const Input& input) const noexcept {
        return input.sounds.empty() && input.levels.empty() && now_[input.dial] == 0 &&
               before_[input.dial] == 0;
    }

    [[nodiscard]] PatchBuffer sound(const Input& input) const noexcept {
        PatchBuffer values;
        read(input, values.data());
        return values;
    }
    /// The same, into a buffer that the input is not wired from.
    void read(const Input& input, float* __restrict out) const noexcept {
        const float first = sum(input, before_);
        const float last = sum(input, now_);
        std::span<const Program::Term> sounds = input.sounds;
        // Most inputs start with a sound whose amount stands still, and have no number.
        if (first == 0 && last == 0 && !sounds.empty() &&
            before_[sounds[0].dial] == now_[sounds[0].dial]) {
            const float* __restrict sound = buffers_[sounds[0].source].data();
            const float amount = now_[sounds[0].dial] * sounds[0].share;
            for (int frame = 0; frame < patch_block; ++frame) {
                out[frame] = sound[frame] * amount;
            }
            sounds = sounds.subspan(1);
        } else {
            for (int frame = 0; frame < patch_block; ++frame) {
                out[frame] = first + (last - first) * rise[frame];
            }
        }
        for (const auto& [source, dial, share] : sounds) {
            const float* __restrict sound = buffers_[source].data();
            const float from = before_[dial] * share;
            const float change = now_[dial] * share - from;
            if (change == 0) {
                for (int frame = 0; frame < patch_block; ++frame) {
                    out[frame] += sound[frame] * from;
                }
            } else {
                for (int frame = 0; frame < patch_block; ++frame) {
                    out[frame] += sound[frame] * (from + change * rise[frame]);
                }
            }
        }
    }

    [[nodiscard]] static PatchBuffer ramp(float from, float to) noexcept {
        PatchBuffer values;
        for (int frame = 0; frame < patch_block; ++frame) {
            values[frame] = from + (to - from) * rise[frame];
        }
        return values;
    }
    static void multiply(PatchBuffer& values, const PatchBuffer& by) noexcept {
        for (int frame = 0; frame < patch_block; ++frame) {
            values[frame] *= by[frame];
        }
    }
    /// For what makes sound of its own.
    void drive(PatchBuffer& values) const noexcept {
        if (const auto [from, to] = voice->drive; from != 1 || to != 1) {
            multiply(values, ramp(from, to));
        }
    }

    PatchVoice* voice = nullptr;

private:
    [[nodiscard]] static float sum(const Input& input, const float* levels) noexcept {
        float value = levels[input.dial];
        for (const Program::Term& term : input.levels) {
            value += levels[term.source] * levels[term.dial];
        }
        return value;
    }

    PatchBuffer* buffers_ = nullptr;
    const float* now_ = nullptr;
    const float* before_ = nullptr;
};

/// One step for one voice. `index` is the step's.
using RunStep = void (*)(PatchBench& bench, const PatchLane& lane, int index) noexcept;

// sources.cpp
void run_oscillator(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_noise(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_sample(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_envelope(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_lfo(PatchBench& bench, const PatchLane& lane, int index) noexcept;

// treatments.cpp
void run_filters(PatchBench& bench, std::span<const PatchLane> lanes, int index) noexcept;
void run_product(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_shaper(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_delay(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_plugin(PatchBench& bench, const PatchLane& lane, int index) noexcept;
void run_output(PatchBench& bench, const PatchLane& lane, int index) noexcept;

} // namespace midrow
