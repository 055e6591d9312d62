// The modules that work on what others make.
#include "lane.hpp"

#include <numbers>

namespace midrow {
namespace {

constexpr float loudest = 1000;

/// The mean of the curve between two values. That takes out most of what the curve would alias.
float mean_of_curve(int shape, float from, float to) noexcept {
    enum : std::uint8_t { soft, hard, fold };
    if (shape == soft) {
        return (from + to) / (std::sqrt(1 + from * from) + std::sqrt(1 + to * to));
    }
    const float middle = (from + to) / 2;
    const float half = (to - from) / 2;
    if (shape == fold) {
        return std::sin(middle) * (std::abs(half) > 1e-3F ? std::sin(half) / half : 1);
    }
    const auto area = [](double x) { return std::abs(x) < 1 ? x * x / 2 : std::abs(x) - 0.5; };
    return std::abs(half) > 1e-3F ? static_cast<float>((area(to) - area(from)) / (2 * half))
                                  : std::clamp(middle, -1.0F, 1.0F);
}

/// What goes into one side of a plugin or an output.
PatchBuffer& read_side(const PatchLane& lane, const Program::Step& step, int side) noexcept {
    PatchBuffer& values = lane.buffer(side == 0 ? step.left : step.right);
    lane.read(step.inputs[side], values.data());
    if (const auto& own = step.inputs[2 + side]; !lane.is_silent(own)) {
        std::ranges::transform(values, lane.sound(own), values.begin(), std::plus());
    }
    return values;
}

} // namespace

MIDROW_WIDE void run_filters(PatchBench& bench, std::span<const PatchLane> lanes,
                             int index) noexcept {
    enum : std::uint8_t { in, type, cutoff, resonance, track };
    const auto& step = bench.program.steps[index];
    const auto kind = static_cast<FilterKind>(step.inputs[type].choice);
    std::array<Filter*, PatchBench::lanes> filters{};
    std::array<float*, PatchBench::lanes> values{};
    int count = 0;
    for (const PatchLane& lane : lanes) {
        if (!lane.plays(step)) {
            continue;
        }
        const PatchVoice& voice = *lane.voice;
        auto& own = *std::get_if<state::Filter>(&lane.voice->states[index]);
        const float key = voice.levels[bench.program.level_of(NoteOutput::key)];
        std::array wanted{lane.level(step.inputs[cutoff]) +
                              (key - 60) * lane.level(step.inputs[track]) * (12.7F / 1200),
                          lane.level(step.inputs[resonance])};
        // Zxx and the controllers move a low-pass as they do a chip's.
        const Expression& played = voice.expression;
        const auto move = [&](int which, std::optional<int> to, int shift) {
            const float stored = voice.levels[step.inputs[cutoff + which].dial];
            const float goal =
                (to ? static_cast<float>(*to) - stored : 0) + static_cast<float>(shift);
            own.moved[which] += (goal - own.moved[which]) * (own.resonance < 0 ? 1 : 0.25F);
            wanted[which] += own.moved[which];
        };
        if (kind == FilterKind::lowpass) {
            move(0, played.cutoff, played.cutoff_shift);
            move(1, played.resonance, played.resonance_shift);
        }
        if (const float peak = bounded(wanted[1], 0, 127);
            std::exchange(own.resonance, peak) != peak) {
            own.damping = static_cast<float>(Filter::damping_at(own.resonance));
        }
        const float place = bounded(wanted[0], 0, open_cutoff) * PatchBench::gains_in_a_step;
        const float* gains = &bench.filter_gains[static_cast<int>(place)];
        const float between = place - static_cast<float>(static_cast<int>(place));
        own.filter.shape(kind, gains[0] + (gains[1] - gains[0]) * between, own.damping);
        lane.read(step.inputs[in], lane.buffer(step.left).data());
        filters[count] = &own.filter;
        values[count++] = lane.buffer(step.left).data();
    }
    Filter::run_together(std::span(filters).first(count), values.data(), patch_block);
}

MIDROW_WIDE void run_product(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    const auto& step = bench.program.steps[index];
    const auto& inputs = step.inputs;
    if (step.makes_level) {
        lane.voice->old_levels[step.left] =
            lane.level_before(inputs[0]) * lane.level_before(inputs[1]);
        lane.voice->levels[step.left] = lane.level_now(inputs[0]) * lane.level_now(inputs[1]);
        return;
    }
    lane.read(inputs[0], lane.buffer(step.left).data());
    PatchLane::multiply(lane.buffer(step.left), lane.sound(inputs[1]));
}

void run_shaper(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { in, shape, drive };
    const auto& step = bench.program.steps[index];
    float& last = std::get_if<state::Shaper>(&lane.voice->states[index])->last;
    PatchBuffer& out = lane.buffer(step.left) = lane.sound(step.inputs[in]);
    PatchLane::multiply(out, lane.sound(step.inputs[drive]));
    for (float& value : out) {
        const float next = bounded(value, -loudest, loudest);
        value = mean_of_curve(step.inputs[shape].choice, std::exchange(last, next), next);
    }
}

void run_delay(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { in, time, beats, feedback, damping };
    const auto& step = bench.program.steps[index];
    state::Delay& delay = lane.voice->delays[step.place];
    // In a loop it hears the last block, which is part of the way already.
    const float gone = step.closes_loop ? patch_block : 0;
    const PatchBuffer heard = step.closes_loop ? delay.fed_back : lane.sound(step.inputs[in]);
    const float length = lane.level(step.inputs[beats]);
    const double seconds =
        length > 0 ? length * 60 / bench.bpm : lane.level(step.inputs[time]) / 1e3;
    const float to = bounded(static_cast<float>(seconds * bench.program.rate), gone + 1,
                             static_cast<float>(step.memory - 1));
    const float from = std::exchange(delay.frames, to);
    const PatchBuffer frames = PatchLane::ramp(from < 0 ? to : from, to);
    const float kept = lane.level(step.inputs[feedback]) / 100;
    const float dullness = lane.level(step.inputs[damping]) / 100;
    // The damping is a delay too, which would put a string out of tune.
    const double turn = 2 * std::numbers::pi / to;
    const auto lag = static_cast<float>(
        dullness > 0 ? std::atan2(dullness * std::sin(turn), 1 - dullness * std::cos(turn)) / turn
                     : 0);
    PatchBuffer& out = lane.buffer(step.left);
    for (int frame = 0; frame < patch_block; ++frame) {
        constexpr float ceiling = 16;
        out[frame] = delay.line.tap_between(std::max(frames[frame] - gone, 1.0F));
        const float round = delay.line.tap_between(std::max(frames[frame] - lag, 1.0F));
        delay.damped = round + (delay.damped - round) * dullness;
        delay.line.push(bounded(heard[frame] + delay.damped * kept, -ceiling, ceiling));
    }
}

void run_plugin(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    const auto& step = bench.program.steps[index];
    PatchBuffer& left = read_side(lane, step, 0);
    PatchBuffer& right = read_side(lane, step, 1);
    if (step.plugin.empty()) {
        return;
    }
    Plugin& plugin = *lane.voice->plugins[step.place];
    for (const auto& input : std::span(step.inputs).subspan(4)) {
        plugin.set(input.control, lane.level(input));
    }
    const auto ins = std::span(bench.port_buffers).first(step.plugin_inputs);
    std::ranges::fill(ins, PatchBuffer{});
    if (ins.size() == 1) {
        std::ranges::transform(left, right, ins[0].begin(),
                               [](float one, float other) { return (one + other) / 2; });
    } else if (!ins.empty()) {
        ins[0] = left;
        ins[1] = right;
    }
    const auto ports = std::span(bench.ports).first(step.plugin_inputs + step.plugin_outputs);
    if (!plugin.run(ports.first(ins.size()), ports.subspan(ins.size()), patch_block)) {
        bench.fault.happened = true;
    }
    if (step.plugin_outputs > 0) {
        left = bench.port_buffers[ins.size()];
        right = bench.port_buffers[ins.size() + std::min(step.plugin_outputs - 1, 1)];
    }
    if (ins.empty() && !step.takes_midi) {
        lane.drive(left);
        lane.drive(right);
    }
}

MIDROW_WIDE void run_output(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    const auto& step = bench.program.steps[index];
    read_side(lane, step, 0);
    if (step.right != step.left) {
        read_side(lane, step, 1);
    }
    // The outermost one's pan is the note's, which a cell can replace.
    const auto& pan = step.inputs.back();
    if (index != bench.program.heard && !lane.is_silent(pan)) {
        const float from = bounded(lane.level_before(pan) / 100, -1, 1);
        const float to = bounded(lane.level_now(pan) / 100, -1, 1);
        PatchLane::multiply(lane.buffer(step.left),
                            PatchLane::ramp(std::sqrt(1 - from), std::sqrt(1 - to)));
        PatchLane::multiply(lane.buffer(step.right),
                            PatchLane::ramp(std::sqrt(1 + from), std::sqrt(1 + to)));
    }
}

} // namespace midrow
