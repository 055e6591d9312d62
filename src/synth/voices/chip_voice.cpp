#include "chip_voice.hpp"

namespace midrow {

void ChipVoice::express(const Expression& expression) noexcept {
    expression_ = expression;
    next_update_ = age_;
}

void ChipVoice::release() noexcept {
    released_at_ = released_at_.value_or(time_in(0));
}

double ChipVoice::level_at(double time) const noexcept {
    if (!released_at_) {
        return held_level(*chip_, time);
    }
    // Even a note of no length gets its attack, if that is short.
    const double start = std::max(*released_at_, std::min(chip_->attack, 2.0));
    constexpr double shortest_release = 20;
    return time < start ? held_level(*chip_, time)
                        : held_level(*chip_, start) *
                              decay_after(time - start, std::max(chip_->release, shortest_release));
}

void ChipVoice::update() noexcept {
    const Chip& chip = *chip_;
    const double time = time_in(0);
    const double passed = static_cast<double>(age_ - std::exchange(updated_at_, age_)) / rate_;
    next_update_ = age_ + control_frames;
    lfo_cycles_ += passed * chip.lfo_rate;
    const double depth = time < chip.lfo_delay ? time / chip.lfo_delay : 1;
    const double lfo = lfo_at(chip.lfo_wave, lfo_cycles_) * depth;

    const double pitch = key_ + expression_.pitch_at(time / 1000) + lfo * chip.lfo_pitch / 100 +
                         chip.sweep * decay_after(time, chip.sweep_time);
    setting_ = {chip.wave, 440 * std::exp2(std::clamp(pitch - 69, -200.0, 200.0) / 12) / rate_,
                std::clamp(chip.width + lfo * chip.lfo_width, 1.0, 99.0) / 100, chip.fm_ratio,
                chip.fm_depth * (chip.fm_decay > 0 ? decay_after(time, chip.fm_decay) : 1)};

    // Effects and controllers move in steps, which must not be heard as such.
    const double follows = age_ == 0 ? 1 : std::min(passed * 400, 1.0);
    const int cutoff = expression_.cutoff.value_or(chip.cutoff) + expression_.cutoff_shift;
    cutoff_ += (cutoff - cutoff_) * follows;
    gain_ += (expression_.gain * (1 - chip.lfo_volume * (depth - lfo) / 200) - gain_) * follows;
    pan_ += (expression_.place(0) - pan_) * follows;
    filter_.tune(
        chip.filter,
        cutoff_ + lfo * chip.lfo_cutoff + chip.filter_sweep * decay_after(time, chip.filter_time),
        expression_.resonance.value_or(chip.resonance) + expression_.resonance_shift, rate_);

    // A bare wave is far denser than a recording, so it gets half the level.
    const double level = level_at(time_in(control_frames));
    if (!fader_.is_ending()) {
        fader_.aim(level * gain_ * 0.5, pan_, control_frames);
    }
    if (level < 1e-4 && time > std::min(chip.attack, released_at_.value_or(chip.attack)) + 2) {
        fade(cut_seconds);
    }
}

void ChipVoice::render(Stereo out, int frames) noexcept {
    std::array<float, control_frames> values;
    for (int done = 0, count = 0; done < frames && !ended(); done += count) {
        if (age_ >= next_update_) {
            update();
        }
        count =
            std::min({frames - done, static_cast<int>(next_update_ - age_), fader_.frames_left()});
        oscillator_.run(setting_, values.data(), count);
        filter_.run(values.data(), count);
        add_into(values.data(), out.left + done, fader_.side(0), count);
        add_into(values.data(), out.right + done, fader_.side(1), count);
        fader_.advance(count);
        age_ += count;
    }
}

} // namespace midrow
