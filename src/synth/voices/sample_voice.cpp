#include "sample_voice.hpp"

#include "sample_mixing.hpp"

#include <limits>

namespace midrow {

SampleVoice::SampleVoice(const Sampler& sampler, int zone, int key, int offset, int rate) noexcept
    : sampler_(&sampler), zone_(zone), key_(key), rate_(rate),
      // About 2 ms, in whole vectors.
      control_frames_((rate / 8000 + 1) * 16), head_(*sampler.zones[zone].sample, offset) {
    choose_loop();
}

bool SampleVoice::can_use(const Sampler& sampler) const noexcept {
    return zone_ < std::ssize(sampler.zones) &&
           sampler.zones[zone_].sample.get() == zone().sample.get();
}

void SampleVoice::use(const Sampler& sampler) noexcept {
    sampler_ = &sampler;
    choose_loop();
    next_update_ = age_;
}

void SampleVoice::express(const Expression& expression) noexcept {
    expression_ = expression;
    next_update_ = age_;
}

void SampleVoice::move_envelopes_to(int tick) noexcept {
    pass_time();
    envelope_times_.fill(sampler_->timing == Sampler::Timing::ticks ? tick : tick * 2500 / bpm_);
    next_update_ = age_;
}

void SampleVoice::choose_loop() noexcept {
    const Zone& own = zone();
    if (held_ && own.sustain_loop != LoopKind::none) {
        head_.set_loop(own.sustain_loop, own.sustain_start, own.sustain_end);
    } else {
        head_.set_loop(own.loop, own.loop_start, own.loop_end);
    }
}

bool SampleVoice::fades_by_itself() const noexcept {
    const Envelope& volume = sampler_->envelopes[Sampler::volume];
    return fader_.is_ending() || (fading_ && sampler_->fade_out > 0) ||
           (!volume.points.empty() && volume.points.back().value == 0 && !volume.loop &&
            !(held_ && volume.sustain));
}

void SampleVoice::release() noexcept {
    if (sampler_->note_off == Sampler::NoteOff::ignore) {
        return;
    }
    pass_time();
    held_ = false;
    fading_ = true;
    choose_loop();
    next_update_ = age_;
    const bool has_ending = zone().sustain_loop != LoopKind::none ||
                            !sampler_->envelopes[Sampler::volume].points.empty();
    if (!fades_by_itself() && (head_.loops() || !has_ending)) {
        fade(cut_seconds);
    }
}

void SampleVoice::end(Ending ending) noexcept {
    using NewNote = Sampler::NewNote;
    const NewNote action = ending == Ending::replaced ? sampler_->new_note
                           : ending == Ending::cut    ? NewNote::cut
                                                      : NewNote::release;
    if (action == NewNote::release) {
        release();
    } else if (action == NewNote::fade && sampler_->fade_out > 0) {
        pass_time();
        fading_ = true;
        next_update_ = age_;
    } else if (action != NewNote::go_on) {
        fade(cut_seconds);
    }
}

double SampleVoice::time_of(std::int64_t frames) const noexcept {
    const double per_second = sampler_->timing == Sampler::Timing::ticks ? bpm_ / 2.5 : 1000;
    return static_cast<double>(frames) * per_second / rate_;
}

double SampleVoice::envelope(Sampler::Target target, double later) const noexcept {
    const Envelope& shape = sampler_->envelopes[target];
    return shape.points.empty()
               ? envelope_table[target].neutral
               : shape.value_at(shape.wrap(envelope_times_[target] + later, held_));
}

void SampleVoice::pass_time() noexcept {
    const double passed = time_of(age_ - std::exchange(updated_at_, age_));
    time_ += passed;
    for (std::size_t target = 0; target < envelope_times_.size(); ++target) {
        if (const Envelope& shape = sampler_->envelopes[target]; !shape.points.empty()) {
            envelope_times_[target] = shape.wrap(envelope_times_[target] + passed, held_);
        }
    }
    if (fading_ && sampler_->fade_out > 0) {
        fade_level_ = std::max(fade_level_ - passed / sampler_->fade_out, 0.0);
    }
}

bool SampleVoice::is_modulated() const noexcept {
    return fading_ || filter_.engaged() || sampler_->vibrato_depth > 0 || expression_.vibrato > 0 ||
           std::ranges::any_of(sampler_->envelopes,
                               [](const Envelope& shape) { return !shape.points.empty(); });
}

void SampleVoice::aim_fader(double later) noexcept {
    const double place = expression_.place(zone().pan / 100.0);
    // The envelope has only the room that the pan leaves.
    const double pan = place + envelope(Sampler::pan, later) / 100 * (1 - std::abs(place));
    fader_.aim(expression_.gain * zone().volume / 100 * envelope(Sampler::volume, later) / 100 *
                   fade_level_,
               std::clamp(pan, -1.0, 1.0), control_frames_);
}

void SampleVoice::update() noexcept {
    const Sampler& sampler = *sampler_;
    pass_time();
    double pitch = key_ - zone().root + zone().tune / 100 + envelope(Sampler::pitch) +
                   expression_.pitch_at(static_cast<double>(age_) / rate_);
    if (sampler.vibrato_depth > 0) {
        pitch += lfo_at(sampler.vibrato_wave, time_ / sampler.vibrato_period) *
                 sampler.vibrato_depth / 100 * (zone().vibrato / 100) *
                 (time_ < sampler.vibrato_delay ? time_ / sampler.vibrato_delay : 1);
    }
    if (std::exchange(pitch_, pitch) != pitch) {
        head_.set_speed(std::exp2(pitch / 12) * zone().sample->rate / rate_);
    }

    const int cutoff = expression_.cutoff.value_or(sampler.cutoff) + expression_.cutoff_shift;
    cutoff_ += (cutoff - cutoff_) * (age_ == 0 ? 1 : 0.5);
    filter_.use(sampler.filter == FilterKind::lowpass ? expression_.filter : Rules::Filter::midrow);
    filter_.tune(sampler.filter, cutoff_ * envelope(Sampler::filter_cutoff) / 100,
                 expression_.resonance.value_or(sampler.resonance) + expression_.resonance_shift,
                 rate_);

    next_update_ =
        is_modulated() ? age_ + control_frames_ : std::numeric_limits<std::int64_t>::max();
    if (fader_.is_ending()) {
        return;
    }
    if (age_ == 0 && head_.starts_cleanly()) {
        aim_fader(0);
        fader_.arrive();
    }
    aim_fader(time_of(control_frames_));
    const Envelope& volume = sampler.envelopes[Sampler::volume];
    if (fade_level_ == 0 || (!volume.points.empty() && volume.points.back().value == 0 &&
                             envelope_times_[Sampler::volume] > volume.points.back().time)) {
        fader_.end_on_arrival();
    }
}

void SampleVoice::render(Stereo out, int frames) noexcept {
    for (int done = 0, count = 0; done < frames && !ended(); done += count) {
        if (age_ >= next_update_) {
            update();
        }
        count = static_cast<int>(std::min<std::int64_t>(frames - done, next_update_ - age_));
        count = mix_sample(head_, sampler_->interpolation, filter_, fader_, out.from(done), count);
        age_ += count;
    }
}

} // namespace midrow
