#include "lane.hpp"

namespace midrow {
namespace {

/// By ModuleKind. Filters run together, and nested patches have been written out.
constexpr std::array<RunStep, 14> runners{
    run_oscillator, run_noise,   run_sample, run_envelope, run_lfo,    nullptr, run_product,
    run_product,    run_product, run_shaper, run_delay,    run_plugin, nullptr, run_output};

state::Any fresh_state(const Program::Step& step, std::uint32_t seed) noexcept {
    switch (step.kind) {
    case ModuleKind::oscillator: {
        state::Oscillator oscillator{ChipOscillator(seed)};
        if (const bool scatters = step.inputs.back().choice == 1; scatters) {
            oscillator.source.set_phase(noise_at(seed) / 2);
        }
        return oscillator;
    }
    case ModuleKind::noise:
        return state::Noise{seed << 20 | seed >> 12};
    case ModuleKind::sample:
        return state::Sample();
    case ModuleKind::envelope:
        return state::Envelope();
    case ModuleKind::lfo:
        // Each note has other random steps.
        return state::Lfo{static_cast<double>(seed % 4096 * 256)};
    case ModuleKind::filter:
        return state::Filter();
    case ModuleKind::shaper:
        return state::Shaper();
    default:
        return {};
    }
}

} // namespace

PatchVoice::PatchVoice(const Program& program)
    : levels(program.levels), old_levels(program.levels), states(program.steps.size()) {
    for (const Program::Step& step : program.steps) {
        if (step.kind == ModuleKind::delay) {
            delays.push_back({DelayLine(step.memory)});
        } else if (!step.plugin.empty()) {
            plugins.push_back(open_plugin(step.plugin, program.rate));
        }
    }
}

void PatchVoice::start(const Program& program, std::uint32_t seed) noexcept {
    std::ranges::fill(levels, 0.0F);
    for (std::size_t index = 0; index < states.size(); ++index) {
        states[index] = fresh_state(program.steps[index], seed * 31 + index);
    }
    for (state::Delay& delay : delays) {
        delay.line.clear();
        delay.fed_back = {};
        delay.frames = -1;
        delay.damped = 0;
    }
    drive = {1, 1};
}

PatchBench::PatchBench(const Program& to_run, Shared<Sampler> samples)
    : program(to_run), sampler(std::move(samples)), frame_seconds(1.0 / program.rate),
      buffers(std::size_t{lanes} * program.buffers) {
    for (const Program::Step& step : program.steps) {
        port_buffers.resize(
            std::max<std::size_t>(port_buffers.size(), step.plugin_inputs + step.plugin_outputs));
    }
    for (int index = 0; index < std::ssize(filter_gains); ++index) {
        filter_gains[index] =
            static_cast<float>(Filter::gain_at(1.0 * index / gains_in_a_step, program.rate));
    }
    for (PatchBuffer& buffer : port_buffers) {
        ports.push_back(buffer.data());
    }
}

void PatchBench::run(std::span<PatchVoice* const> voices) noexcept {
    std::array<PatchLane, lanes> all;
    for (int lane = 0; lane < std::ssize(voices); ++lane) {
        all[lane] = {*voices[lane], &buffer(lane, 0)};
    }
    const auto used = std::span(all).first(voices.size());
    for (int index = 0; index < std::ssize(program.steps); ++index) {
        const Program::Step& step = program.steps[index];
        if (step.kind == ModuleKind::filter) {
            run_filters(*this, used, index);
            continue;
        }
        for (const PatchLane& lane : used) {
            if (lane.plays(step)) {
                runners[static_cast<int>(step.kind)](*this, lane, index);
            } else if (step.kind == ModuleKind::output) {
                lane.buffer(step.left) = lane.buffer(step.right) = {};
            }
        }
    }
    for (const Program::Step& step : program.steps) {
        for (const PatchLane& lane : step.closes_loop ? used : used.first(0)) {
            if (lane.plays(step)) {
                lane.voice->delays[step.place].fed_back = lane.sound(step.inputs[0]);
            }
        }
    }
}

} // namespace midrow
