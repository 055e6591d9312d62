#include "respell.hpp"

namespace midrow::module_export {
namespace {

constexpr double middle_rate = 8363;
constexpr double amiga_clock = 1712 * middle_rate;
constexpr double linear_octave = 768;

/// IT's own vibrato and tremor, as opposed to those of every other tracker.
bool has_new_effects(const Rules& rules) noexcept {
    return rules.style == Tracker::impulse_tracker && !rules.old_effects;
}

bool has_deep_tremolo(Tracker tracker) noexcept {
    return tracker == Tracker::protracker || tracker == Tracker::fasttracker;
}

} // namespace

int Respeller::target_tick(int tick) const noexcept {
    const int ticks = context_.pace.ticks();
    return nearest(1.0 * tick * ticks / context_.ticks, 0, ticks - 1);
}

int Respeller::moving_ticks() const noexcept {
    return context_.pace.ticks() - (job_.target.is_it() ? context_.pace.repeats : 1) - delay_;
}

double Respeller::target_period(double period) const noexcept {
    const double hertz = context_.replay.hertz_of(voice_, period);
    return source_.slides == Rules::Slides::linear ? -linear_octave * std::log2(hertz)
                                                   : amiga_clock / hertz;
}

double Respeller::volume_scale(const tracker::Voice& voice) const noexcept {
    return job_.song.track(voice.track).volume / 127.0 *
           (job_.target.is_it() ? 1 : voice.level / 64.0);
}

int Respeller::volume_of(const tracker::Voice& voice) const noexcept {
    // FastTracker leaves a note as the tremor last had it.
    const tracker::Lane& lane = deed_.begun;
    if (lane.is_tremor_silent && !lane.has_tremor && source_.has_quirks_of(Tracker::fasttracker)) {
        return 0;
    }
    return nearest(voice.volume / 4.0 * volume_scale(voice), 0, full_volume);
}

void Respeller::write_volume() {
    const bool is_late = !slot_.note && deed_.tick > context_.ticks / 2;
    const bool is_struck_late =
        strikes_ && deed_.strikes.size() == 1 && deed_.strikes[0] > deed_.tick;
    const int wanted = volume_of(is_late ? deed_.before : is_struck_late ? deed_.after : voice_);
    const int step = wanted - told_.volume;
    if (step == 0 || !told_.is_playing) {
        return;
    }
    // A fine slide stays one, so that its pattern is the same whatever the volume was before.
    const char column = deed_.cell.velocity.command;
    const bool is_fine = column == 'U' || column == 'D' || !deed_.effect('E', 0xA).empty() ||
                         !deed_.effect('E', 0xB).empty() ||
                         context_.replay.slide_amount(deed_.effect("A56"), true) != 0;
    const bool slides = is_fine && !slot_.note && slot_.instrument == 0 && std::abs(step) <= 9;
    if (put_in_column(slot_,
                      slides ? make_effect('E', step > 0 ? 0xA : 0xB, std::abs(step))
                             : make_effect('C', wanted),
                      job_.target)) {
        told_.volume = wanted;
    }
}

void Respeller::write_volume_slide() {
    const Replay& replay = context_.replay;
    const char column = deed_.cell.velocity.command;
    const int wanted = volume_of(deed_.after);
    const int ticks = moving_ticks();
    if (deed_.strikes.size() > 1 && slot_.effect.letter == 'R') {
        // Each tracker rounds these steps in its own way, so the next row says where they led.
        told_.volume = -1;
        return;
    }
    const bool slides =
        column == '+' || column == '-' || replay.slide_amount(deed_.effect("A56N"), false) != 0;
    if (!slides || ticks < 1) {
        return;
    }
    // Where a slide meets its limit early, the distance does not tell its speed.
    const int digit = deed_.cell.velocity.value != 0 ? deed_.cell.velocity.value
                                                     : deed_.begun.memory.column_slide;
    const int own = replay.slide_amount(deed_.effect("A56"), false) + (column == '+'   ? digit
                                                                       : column == '-' ? -digit
                                                                                       : 0);
    const int scaled = nearest(own * volume_scale(voice_));
    const bool arrives = std::clamp(told_.volume + scaled * ticks, 0, full_volume) == wanted &&
                         (deed_.cell.velocity.value != 0 || wanted != told_.volume);
    const Effect slide = volume_slide(
        arrives ? scaled : nearest(1.0 * (wanted - told_.volume) / ticks), job_.target);
    if (put(slot_, slide, job_.target)) {
        told_.volume = std::clamp(told_.volume + step_of(slide) * ticks, 0, full_volume);
    } else {
        job_.losses.add("slide", "in a full cell (written as a step)");
    }
}

/// First for the cell's own slides, and last for any difference that is left.
void Respeller::write_slide(bool is_asked_for) {
    const Effect own = deed_.effect("12");
    const bool has_slide = std::ranges::any_of(deed_.cell.effects, [](Effect effect) {
        const bool is_extended = effect.letter == 'E' || effect.letter == 'X';
        return effect.letter == '1' || effect.letter == '2' ||
               (is_extended && (effect.high() == 1 || effect.high() == 2));
    });
    if (has_slide != is_asked_for || glides_ || !deed_.after.period) {
        return;
    }
    const double wanted = target_period(*deed_.after.period);
    const double gap = told_.period - wanted;
    // Six cents.
    const double slack = source_.slides == Rules::Slides::linear ? 4 : wanted / 288;
    const int ticks = moving_ticks();
    const bool is_steady = own.value != 0 && !(source_.fine_slides && own.high() >= 0xE);
    const int own_way = (own.letter == '1' ? 4 : -4) * own.value * ticks;
    const int firsts = job_.target.is_it() ? context_.pace.repeats : 1;
    Slide slide = pitch_slide(gap, ticks, firsts, is_steady || glide_speed() > 0, job_.target);
    if (is_steady && own.high() < 0xE && std::abs(gap - own_way) <= 2 * slack) {
        slide = {own, own_way};
    } else if (!has_slide && std::abs(gap) <= slack) {
        return;
    }
    if (put(slot_, slide.effect, job_.target)) {
        told_.period -= slide.steps;
    } else if (has_slide) {
        job_.losses.add("slide", "in a full cell (written late)");
    }
}

void Respeller::write_waves() {
    const tracker::Lane& lane = deed_.begun;
    const bool is_it = job_.target.is_it();
    const bool loses_new_effects = has_new_effects(source_) && !is_it;
    const double speed = std::max(context_.ticks - (loses_new_effects ? 0.0 : 1.0), 1.0) /
                         std::max(context_.pace.ticks() - 1, 1);
    if (lane.arpeggio.value_or(0) != 0) {
        const Effect arpeggio = make_effect('0', *lane.arpeggio);
        const bool is_mirrored = source_.has_quirks_of(Tracker::fasttracker) == is_it;
        put_or_count(slot_, is_mirrored ? mirror_arpeggio(arpeggio, context_.pace.speed) : arpeggio,
                     job_);
    }
    if (lane.vibrato.is_on) {
        const bool keeps_fine = lane.is_fine_vibrato && is_it;
        const Effect wave = scale_wave(
            make_effect(keeps_fine ? 'U' : '4', lane.vibrato.speed, lane.vibrato.depth), speed,
            (loses_new_effects ? 0.5 : 1) * (lane.is_fine_vibrato && !is_it ? 0.25 : 1));
        // 400 can share a column with a volume slide, and fits either.
        const bool repeats = wave == told_.vibrato && !keeps_fine && deed_.effect("4").value == 0;
        if (!wave.empty() && put_or_count(slot_, repeats ? make_effect('4', 0) : wave, job_)) {
            told_.vibrato = wave;
        }
    }
    if (lane.tremolo.is_on) {
        const double depth = (has_deep_tremolo(source_.style) ? 2.0 : 1.0) / (is_it ? 1 : 2);
        put_or_count(slot_,
                     scale_wave(make_effect('7', lane.tremolo.speed, lane.tremolo.depth), speed,
                                depth * volume_scale(voice_)),
                     job_);
    }
    if (const Effect tremor = deed_.effect("T"); !tremor.empty()) {
        const int less = loses_new_effects ? 1 : 0;
        put_or_count(
            slot_,
            make_effect('T', std::max(tremor.high() - less, 0), std::max(tremor.low() - less, 0)),
            job_);
    }
}

void Respeller::write_others() {
    const bool is_it = job_.target.is_it();
    for (const Effect effect : deed_.cell.effects) {
        const bool is_on = effect.is('E', 3) || effect.is('E', 4) || effect.is('E', 7) ||
                           effect.is('X', 5) || (effect.is('X', 7) && effect.low() > 6) ||
                           is_one_of(effect, "IJOVWYZ");
        // For XM these have gone into volumes and the choice of channels.
        const bool is_for_it = effect.letter == 'M' || effect.letter == 'N' || effect.is('X', 7) ||
                               effect.is('X', 0xA);
        if (is_on || (is_it ? is_for_it : effect.letter == 'L')) {
            put_or_count(slot_, effect, job_);
        }
    }
}

void Respeller::write_pan() {
    const bool is_it = job_.target.is_it();
    const Cell& cell = deed_.cell;
    if (voice_.surround != told_.surround && told_.is_playing) {
        told_.surround = voice_.surround;
        if (voice_.surround) {
            put_or_count(slot_, make_effect('X', 9, 1), job_);
            return;
        }
        told_.pan = -tracker::full;
    }
    const Instrument* instrument = job_.song.instrument(voice_.instrument);
    const int shift =
        instrument != nullptr ? pan_of_percent(instrument->strip.pan) - centre_pan : 0;
    const int wanted = voice_.surround
                           ? centre_pan
                           : std::clamp((voice_.pan + deed_.after.pan) / 2 + shift, 0, 255);
    const bool is_asked_for = cell.pan || cell.velocity.command == 'P' ||
                              !deed_.effect("8").empty() || !deed_.effect('E', 8).empty();
    if (std::abs(wanted - told_.pan) <= 2 || (!told_.is_playing && !(is_asked_for && is_it)) ||
        (voice_.surround && is_it)) {
        return;
    }
    if (put(slot_, make_effect('8', wanted), job_.target)) {
        told_.pan = told_.channel_pan = wanted;
    } else if (strikes_ && slot_.instrument != 0 && !is_it) {
        if (const auto copy = context_.bank.panned(slot_.instrument, wanted)) {
            slot_.instrument = *copy;
            told_.own_pan = told_.pan = wanted;
        }
    }
}

} // namespace midrow::module_export
