#include "patch_player.hpp"

#include "lane.hpp"
#include "midrow/midi/channel_state.hpp"

#include <bit>

namespace midrow {
namespace {

/// Past any number if one of the values is none.
MIDROW_WIDE std::int32_t peak_bits(const PatchBuffer& values) noexcept {
    std::int32_t peak = 0;
    for (const float value : values) {
        peak = std::max(peak, std::bit_cast<std::int32_t>(value) & 0x7FFF'FFFF);
    }
    return peak;
}

MIDROW_WIDE void fade_into(const float* __restrict in, float* __restrict out, float from,
                           float to) noexcept {
    for (int frame = 0; frame < patch_block; ++frame) {
        out[frame] = in[frame] * (from + (to - from) * PatchLane::rise[frame]);
    }
}

MIDROW_WIDE void add_frames(const float* __restrict in, float* __restrict out,
                            int frames) noexcept {
    for (int frame = 0; frame < frames; ++frame) {
        out[frame] += in[frame];
    }
}

} // namespace

PatchPlayer::PatchPlayer(Program compiled, std::span<const Dial> settings, Shared<Sampler> sampler)
    : dials(settings), program_(std::move(compiled)), bench_(program_, std::move(sampler)),
      block_seconds_(static_cast<float>(patch_block) / static_cast<float>(program_.rate)) {
    std::ignore = Wavetables::shared();
    seats_.reserve(program_.room());
    while (std::ssize(seats_) < program_.room()) {
        seats_.emplace_back(program_);
    }
    waiting_.reserve(seats_.size());
    held_.reserve(midi::keys);
}

void PatchPlayer::read_note(Seat& seat) const noexcept {
    PatchVoice& voice = seat.voice;
    const Expression& expression = voice.expression;
    const auto set = [&](NoteOutput output, double value) {
        voice.levels[program_.level_of(output)] = static_cast<float>(value);
    };
    seat.glide -= std::clamp(seat.glide, -seat.glide_slope, seat.glide_slope);
    const double pitch =
        seat.note.key + seat.glide +
        (program_.reads_wheel
             ? expression.pitch
             : expression.pitch_at(static_cast<double>(seat.age) * bench_.frame_seconds));
    if (std::exchange(seat.pitch, pitch) != pitch || seat.is_new) {
        const double hertz = 440 * std::exp2(std::clamp(pitch - 69, -200.0, 200.0) / 12);
        set(NoteOutput::frequency, hertz);
        set(NoteOutput::period, 1000 / hertz);
        set(NoteOutput::key, pitch);
    }
    set(NoteOutput::velocity, seat.note.strength);
    // Controllers move in steps, which must not be heard as such.
    const auto follow = [&](int level, int value) {
        voice.levels[level] +=
            (static_cast<float>(value) / 127 - voice.levels[level]) * (seat.is_new ? 1 : 0.25F);
    };
    follow(program_.level_of(NoteOutput::pressure), expression.pressure);
    for (const auto& [number, level] : program_.controllers) {
        const auto on_track = number == midi::cc::cutoff      ? expression.cutoff
                              : number == midi::cc::resonance ? expression.resonance
                                                              : std::nullopt;
        const int usual = midi::default_controller_value(number).value_or(0);
        follow(level,
               on_track.value_or(expression.channel == nullptr
                                     ? usual
                                     : expression.channel->controllers[number].value_or(usual)));
    }
}

void PatchPlayer::begin_block(Seat& seat) noexcept {
    PatchVoice& voice = seat.voice;
    if (seat.is_new) {
        dials.jump(seat.follower, voice.levels);
        read_note(seat);
    }
    std::ranges::copy(voice.levels, voice.old_levels.begin());
    if (dials.is_behind(seat.follower)) {
        dials.follow(seat.follower, voice.levels, block_seconds_);
    }
    read_note(seat);
    // Even a note of no length is struck.
    const bool is_open = voice.is_held || voice.is_struck;
    voice.levels[program_.level_of(NoteOutput::gate)] = is_open ? 1 : 0;
    // The envelopes have yet to see a gate that has just shut.
    const bool was_open = voice.old_levels[program_.level_of(NoteOutput::gate)] > 0;
    const bool is_driven =
        (std::exchange(voice.is_ringing, false) || is_open || was_open) && seat.presence > 0;
    const float slope =
        is_driven ? seat.drive_slope : -block_seconds_ / static_cast<float>(cut_seconds);
    voice.drive = {voice.drive[1], std::clamp(voice.drive[1] + slope, 0.0F, 1.0F)};
}

void PatchPlayer::wind_down(Seat& seat, bool is_silent) noexcept {
    // What feeds on itself, or is no sound at all, would never end.
    const int longest_ring = program_.gap_frames > 0 ? 30 * program_.rate : program_.rate / 2;
    seat.frames_silent = is_silent ? seat.frames_silent + patch_block : 0;
    seat.frames_undriven += patch_block;
    if (seat.frames_undriven > longest_ring) {
        fade(seat, 0.1);
    }
    seat.is_busy = seat.frames_silent <= program_.gap_frames &&
                   (seat.presence > 0 || seat.frames_undriven <= longest_ring);
}

void PatchPlayer::end_block(Seat& seat, int lane) noexcept {
    PatchVoice& voice = seat.voice;
    const Program::Step& output = program_.steps[program_.heard];
    const std::array results{&bench_.buffer(lane, output.left), &bench_.buffer(lane, output.right)};
    const std::int32_t peak =
        std::max(peak_bits(*results[0]), output.left == output.right ? 0 : peak_bits(*results[1]));
    if (peak > std::bit_cast<std::int32_t>(1e6F)) {
        bench_.fault.happened = true;
        *results[0] = *results[1] = {};
        seat.presence = 0;
        seat.fading = 1;
    }
    const float follows = seat.is_new ? 1 : std::min(block_seconds_ * 400, 1.0F);
    const float own_pan = PatchLane(voice, &bench_.buffer(lane, 0)).level(output.inputs.back());
    seat.gain += (static_cast<float>(voice.expression.gain) - seat.gain) * follows;
    seat.pan += (static_cast<float>(voice.expression.place(own_pan / 100)) - seat.pan) * follows;
    seat.presence =
        std::clamp(seat.presence + (seat.fading > 0 ? -seat.fading : 0.25F), 0.0F, 1.0F);
    // A bare wave gets half the level, as a chip's does. A plugin has set its own.
    const float gain = seat.gain * seat.presence * (program_.takes_midi ? 0.5F : 0.25F);
    for (int side = 0; side < 2; ++side) {
        const float to = gain * std::sqrt(std::max(1 + (side == 0 ? -seat.pan : seat.pan), 0.0F));
        const float from = std::exchange(seat.sides[side], to);
        fade_into(results[side]->data(), seat.made[side].data(), seat.is_new ? to : from, to);
    }
    seat.unheard = patch_block;
    seat.age += patch_block;
    seat.is_new = seat.is_let_go = voice.is_struck = false;
    if (seat.presence == 0) {
        voice.is_held = false;
        seat.is_busy = !voice.plugins.empty();
    }
    if (seat.is_busy && voice.drive[1] == 0) {
        wind_down(seat, peak < std::bit_cast<std::int32_t>(silence));
    }
}

void PatchPlayer::make_blocks(std::span<Seat* const> seats) noexcept {
    std::array<PatchVoice*, PatchBench::lanes> voices{};
    for (std::size_t lane = 0; lane < seats.size(); ++lane) {
        begin_block(*seats[lane]);
        voices[lane] = &seats[lane]->voice;
    }
    bench_.run(std::span(voices).first(seats.size()));
    for (int lane = 0; lane < std::ssize(seats); ++lane) {
        end_block(*seats[lane], lane);
    }
}

void PatchPlayer::render(Stereo out, int frames, double bpm) noexcept {
    bench_.bpm = bpm;
    // Returns true when the seat has nothing more for this stretch.
    const auto hand_out = [&](Seat* seat) {
        const int count = std::min(seat->unheard, frames - seat->place);
        for (int side = 0; side < 2 && count > 0; ++side) {
            add_frames(&seat->made[side][patch_block - seat->unheard],
                       (side == 0 ? out.left : out.right) + seat->place, count);
        }
        seat->unheard -= count;
        seat->place += count;
        return seat->place == frames || !seat->is_busy;
    };
    waiting_.clear();
    for (Seat& seat : seats_) {
        seat.place = 0;
        hand_out(&seat) ? void() : waiting_.push_back(&seat);
    }
    // A few go through the whole stretch before the next, so that their wavetables stay in the
    // cache.
    while (!waiting_.empty()) {
        const auto few =
            waiting_.end() - std::min<std::ptrdiff_t>(std::ssize(waiting_), PatchBench::lanes);
        make_blocks({few, waiting_.end()});
        waiting_.erase(std::remove_if(few, waiting_.end(), hand_out), waiting_.end());
    }
}

bool PatchPlayer::is_quiet() const noexcept {
    return std::ranges::none_of(seats_, [](const Seat& seat) {
        return seat.is_heard() || (!seat.is_busy && seat.unheard > 0);
    });
}

} // namespace midrow
