// The modules that make a sound or a level of their own.
#include "lane.hpp"

#include <numbers>

namespace midrow {
namespace {

template <typename State>
State& state_of(const PatchLane& lane, int index) noexcept {
    return *std::get_if<State>(&lane.voice->states[index]);
}

float ratio_of(float semitones) noexcept {
    return semitones == 0 ? 1 : std::exp2(semitones / 12);
}

float block_milliseconds(const PatchBench& bench) noexcept {
    return 1000.0F * patch_block / static_cast<float>(bench.program.rate);
}

const Zone* choose_zone(const PatchBench& bench, const PatchVoice& voice, int number) noexcept {
    const auto& zones = bench.sampler->zones;
    const float strength = voice.levels[bench.program.level_of(NoteOutput::velocity)];
    const auto velocity = static_cast<int>(std::lround(strength * 127));
    const auto found = number > 0
                           ? zones.begin() + std::min<std::ptrdiff_t>(number - 1, std::ssize(zones))
                           : std::ranges::find_if(zones, [&](const Zone& zone) {
                                 return zone.plays(voice.key, velocity);
                             });
    return found == zones.end() || found->sample->frames() == 0 ? nullptr : &*found;
}

void read_sample(Playhead& head, Interpolation interpolation,
                 const std::array<PatchBuffer*, 2>& sides) noexcept {
    Playhead::Window window;
    for (int done = 0, count = 0; done < patch_block && !head.ended(); done += count) {
        count = head.reach(patch_block - done);
        for (int side = 0; side < head.channels(); ++side) {
            resample(head.read(side, count, interpolation, window), &(*sides[side])[done], count);
        }
        head.advance(count);
    }
    *sides[1] = *sides[head.channels() - 1];
}

} // namespace

MIDROW_WIDE void run_oscillator(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { wave, frequency, pitch, detune, width, fm_ratio, fm_depth, phase };
    const auto& step = bench.program.steps[index];
    const auto* inputs = step.inputs.data();
    auto& oscillator = state_of<state::Oscillator>(lane, index);
    const float semitones = lane.level(inputs[pitch]) + lane.level(inputs[detune]) * 0.01F;
    if (std::exchange(oscillator.semitones, semitones) != semitones) {
        oscillator.ratio = ratio_of(semitones);
    }
    ChipOscillator::Setting setting{
        static_cast<Chip::Wave>(inputs[wave].choice),
        std::max(lane.level(inputs[frequency]) * oscillator.ratio * bench.frame_seconds, 1e-9)};
    if (setting.wave == Chip::Wave::pulse) {
        setting.width = lane.level(inputs[width]) / 100;
    } else if (setting.wave == Chip::Wave::fm) {
        setting.fm_ratio = lane.level(inputs[fm_ratio]);
        setting.fm_depth = lane.level(inputs[fm_depth]);
    }
    PatchBuffer& out = lane.buffer(step.left);
    if (lane.is_silent(inputs[phase])) {
        oscillator.source.run(setting, out.data(), patch_block);
    } else {
        PatchBuffer shifts = lane.sound(inputs[phase]);
        for (float& shift : shifts) {
            shift = bounded(shift, -1000, 1000) * (std::numbers::inv_pi_v<float> / 2);
        }
        oscillator.source.run_shifted(setting, shifts.data(), out.data(), patch_block);
    }
    lane.drive(out);
}

void run_noise(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    const auto& step = bench.program.steps[index];
    auto& [place, poles] = state_of<state::Noise>(lane, index);
    PatchBuffer& out = lane.buffer(step.left);
    for (float& value : out) {
        value = noise_at(place++);
    }
    if (const bool is_pink = step.inputs[0].choice == 1; is_pink) {
        // Paul Kellet's figures for three poles, which are within 0.5 dB at 44,100 Hz.
        for (float& value : out) {
            poles = {0.99765F * poles[0] + 0.0990460F * value,
                     0.96300F * poles[1] + 0.2965164F * value,
                     0.57000F * poles[2] + 1.0526913F * value};
            value = 0.25F * (poles[0] + poles[1] + poles[2] + 0.1848F * value);
        }
    }
    lane.drive(out);
}

void run_sample(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { zone_number, frequency, pitch, start };
    const auto& step = bench.program.steps[index];
    auto& [head, zone, last] = state_of<state::Sample>(lane, index);
    const PatchVoice& voice = *lane.voice;
    const std::array sides{&lane.buffer(step.left), &lane.buffer(step.right)};
    *sides[0] = *sides[1] = {};
    if (voice.is_struck) {
        if (zone = choose_zone(bench, voice, step.inputs[zone_number].choice); zone != nullptr) {
            const double first = lane.level(step.inputs[start]) / 1000.0 * zone->sample->rate;
            head.emplace(*zone->sample,
                         static_cast<int>(std::min<double>(first, zone->sample->frames() - 1)));
        }
    }
    bool jumps = voice.is_struck;
    if (zone != nullptr) {
        jumps = jumps && !(head->starts_cleanly() && last == std::array<float, 2>{});
        voice.is_held && zone->sustain_loop != LoopKind::none
            ? head->set_loop(zone->sustain_loop, zone->sustain_start, zone->sustain_end)
            : head->set_loop(zone->loop, zone->loop_start, zone->loop_end);
        const double semitones =
            lane.level(step.inputs[pitch]) + zone->tune / 100 + 69 - zone->root;
        head->set_speed(lane.level(step.inputs[frequency]) / 440 * std::exp2(semitones / 12) *
                        zone->sample->rate * bench.frame_seconds);
        read_sample(*head, bench.sampler->interpolation, sides);
    }
    const auto volume = static_cast<float>(zone == nullptr ? 0 : zone->volume / 100);
    for (int side = 0; side < 2; ++side) {
        PatchBuffer& out = *sides[side];
        const float gap = jumps ? last[side] - out[0] * volume : 0;
        for (int frame = 0; frame < patch_block; ++frame) {
            out[frame] = out[frame] * volume + gap * (1 - PatchLane::rise[frame]);
        }
        last[side] = out.back();
        lane.drive(out);
    }
}

MIDROW_WIDE void run_envelope(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { attack, decay, sustain, release, gate };
    const auto& step = bench.program.steps[index];
    auto& envelope = state_of<state::Envelope>(lane, index);
    PatchVoice& voice = *lane.voice;
    const bool is_open = lane.level(step.inputs[gate]) > 0.5F;
    const bool was_open = std::exchange(envelope.is_open, is_open);
    envelope.is_rising = is_open && (envelope.is_rising || !was_open || voice.is_struck);
    float& level = envelope.level;
    float goal = 0;
    if (envelope.is_rising) {
        const float passed = block_milliseconds(bench);
        level = std::min(level + passed / std::max(lane.level(step.inputs[attack]), passed), 1.0F);
        envelope.is_rising = level < 1;
    } else {
        constexpr float shortest_release = 10;
        const float time = is_open ? lane.level(step.inputs[decay])
                                   : std::max(lane.level(step.inputs[release]), shortest_release);
        if (std::exchange(envelope.time, time) != time) {
            envelope.kept = static_cast<float>(decay_after(block_milliseconds(bench), time));
        }
        goal = is_open ? lane.level(step.inputs[sustain]) * 0.01F : 0;
        level = goal + (level - goal) * envelope.kept;
    }
    voice.levels[step.left] = level;
    voice.is_ringing = voice.is_ringing || (step.holds_note && std::abs(level - goal) > 1e-4F);
}

void run_lfo(PatchBench& bench, const PatchLane& lane, int index) noexcept {
    enum : std::uint8_t { wave, rate, beats, delay };
    const auto& step = bench.program.steps[index];
    auto& [cycles, age] = state_of<state::Lfo>(lane, index);
    const float length = lane.level(step.inputs[beats]);
    const double hertz =
        length > 0 ? bench.bpm / 60 / std::max(length, 1e-3F) : lane.level(step.inputs[rate]);
    cycles += hertz * patch_block * bench.frame_seconds;
    age += block_milliseconds(bench);
    const float wait = lane.level(step.inputs[delay]);
    lane.voice->levels[step.left] =
        static_cast<float>(lfo_at(static_cast<LfoWave>(step.inputs[wave].choice), cycles)) *
        (age < wait ? age / wait : 1);
}

} // namespace midrow
