#include "driven_voice.hpp"

#include "sample_mixing.hpp"

namespace midrow {
namespace {

/// As short as keeps clicks out, because these songs were made for players with sharp attacks.
constexpr double attack_seconds = 0.0004;
constexpr double jump_seconds = 0.001;
constexpr double soft_seconds = 0.005;

} // namespace

const Zone* DrivenVoice::find_zone(const Song& song, int instrument, int zone) noexcept {
    const Instrument* found = song.instrument(instrument);
    if (found == nullptr || zone < 0 || zone >= std::ssize(found->sampler->zones)) {
        return nullptr;
    }
    const Zone& own = found->sampler->zones[zone];
    return own.sample->frames() > 0 ? &own : nullptr;
}

DrivenVoice::DrivenVoice(const Song& song, int instrument, const Drive& drive, int rate) noexcept
    : song_(&song), instrument_(instrument), zone_number_(drive.zone),
      zone_(find_zone(song, instrument, drive.zone)),
      interpolation_(song.instrument(instrument)->sampler->interpolation), rate_(rate),
      drive_(drive), is_whole_first_(drive.is_whole_first), head_(*zone_->sample, drive.offset) {
    choose_loop();
    tune();
    tune_filter();
}

bool DrivenVoice::use(const Song& song) noexcept {
    const Zone* zone = find_zone(song, instrument_, zone_number_);
    if (zone == nullptr || zone->sample.get() != zone_->sample.get()) {
        return false;
    }
    song_ = &song;
    zone_ = zone;
    interpolation_ = song.instrument(instrument_)->sampler->interpolation;
    choose_loop();
    return true;
}

void DrivenVoice::choose_loop() noexcept {
    const Zone& zone = *zone_;
    const bool turns_short = song_->rules.has_quirks_of(Tracker::impulse_tracker);
    if (is_whole_first_) {
        head_.set_loop(LoopKind::none, 0, 0);
    } else if (!drive_.released && zone.sustain_loop != LoopKind::none) {
        head_.set_loop(zone.sustain_loop, zone.sustain_start, zone.sustain_end, turns_short);
    } else {
        head_.set_loop(zone.loop, zone.loop_start, zone.loop_end, turns_short);
    }
}

void DrivenVoice::tune() noexcept {
    head_.set_speed(drive_.hertz * speed_ / rate_);
}

void DrivenVoice::tune_filter() noexcept {
    if (!drive_.filtered) {
        filter_ = {};
        return;
    }
    filter_.use(song_->rules.filter);
    filter_.tune(song_->instrument(instrument_)->sampler->filter, drive_.cutoff, drive_.resonance,
                 rate_);
}

void DrivenVoice::aim_fader(double seconds) noexcept {
    if (fader_.is_ending()) {
        return;
    }
    const double gain = gain_ * drive_.gain / 2;
    const double pan = std::clamp(drive_.pan + pan_shift_, -1.0, 1.0);
    const auto side = [&](double share) {
        return static_cast<float>(
            gain * (song_->rules.pan_law == Rules::PanLaw::linear ? share : std::sqrt(share)));
    };
    fader_.aim({side(1 - pan), drive_.surround ? -side(1 + pan) : side(1 + pan)},
               ramp_frames(is_fresh_ ? attack_seconds : std::max(seconds, jump_seconds)));
}

int DrivenVoice::ramp_frames(double seconds) const noexcept {
    return static_cast<int>(std::max(seconds, song_->rules.soft_attacks ? soft_seconds : 0) *
                            rate_) +
           1;
}

void DrivenVoice::steer(const Drive& drive) noexcept {
    const Drive old = std::exchange(drive_, drive);
    // The sequencer may have come to the loop's end a frame sooner.
    if (drive.next_instrument == 0) {
        drive_.next_instrument = old.next_instrument;
        drive_.next_zone = old.next_zone;
    }
    if (drive.released != old.released) {
        choose_loop();
    }
    tune();
    if (drive.filtered != old.filtered || drive.cutoff != old.cutoff ||
        drive.resonance != old.resonance) {
        tune_filter();
    }
    if (drive.gain != old.gain || drive.pan != old.pan || drive.surround != old.surround) {
        aim_fader(drive.seconds);
    }
}

void DrivenVoice::express(const Expression& expression) noexcept {
    speed_ = expression.pitch == 0 ? 1 : std::exp2(expression.pitch / 12);
    tune();
    if (expression.gain != gain_ || expression.pan_shift != pan_shift_) {
        gain_ = expression.gain;
        pan_shift_ = expression.pan_shift;
        aim_fader(cut_seconds);
    }
}

void DrivenVoice::fade(double seconds) noexcept {
    fader_.fade_out(ramp_frames(std::max(seconds, jump_seconds)));
}

void DrivenVoice::take_next_sample() noexcept {
    is_whole_first_ = false;
    if (const int instrument = std::exchange(drive_.next_instrument, 0); instrument != 0) {
        const Zone* next = find_zone(*song_, instrument, drive_.next_zone);
        if (next == nullptr || next->loop == LoopKind::none) {
            fade(0);
            return;
        }
        instrument_ = instrument;
        zone_number_ = drive_.next_zone;
        zone_ = next;
    }
    head_ = Playhead(*zone_->sample, std::min(zone_->loop_start, zone_->sample->frames() - 1));
    choose_loop();
    tune();
}

void DrivenVoice::render(Stereo out, int frames) noexcept {
    if (frames > 0 && std::exchange(is_fresh_, false) && head_.starts_cleanly() &&
        !fader_.is_ending() && !song_->rules.soft_attacks) {
        fader_.arrive();
    }
    for (int done = 0, count = 0; done < frames && !ended(); done += count) {
        count = frames - done;
        if (is_whole_first_ || drive_.next_instrument != 0) {
            count = head_.frames_to_end(count);
            if (count == 0) {
                take_next_sample();
                continue;
            }
        }
        count = mix_sample(head_, interpolation_, filter_, fader_, out.from(done), count);
    }
}

} // namespace midrow
