#include "respell.hpp"

namespace midrow::module_export {
namespace {

const Sampler* sampler_of(const Song& song, int number) noexcept {
    const Instrument* instrument = song.instrument(number);
    return instrument != nullptr ? instrument->sampler.get() : nullptr;
}

/// Empty for an instrument with no envelope.
std::optional<bool> has_fresh_envelopes(const Song& song, const tracker::Voice& voice) noexcept {
    const Sampler* sampler = sampler_of(song, voice.instrument);
    for (std::size_t target = 0; sampler != nullptr && target < sampler->envelopes.size();
         ++target) {
        if (!sampler->envelopes[target].points.empty()) {
            return voice.envelope_ticks[target] <= 1 && !voice.fading;
        }
    }
    return std::nullopt;
}

} // namespace

Respeller::Respeller(const Context& context, const Deed& deed, std::optional<int> aim, Told& told)
    : context_(context), job_(context.job), source_(job_.song.rules), deed_(deed),
      voice_(deed.begun.voice), aim_(aim), told_(told) {}

Slot Respeller::run() {
    told_.is_playing = told_.is_playing && (deed_.before.playing || told_.is_looped);
    // In the order of what would be missed most.
    write_note();
    write_volume();
    write_ending();
    if (told_.is_playing) {
        write_slide(true);
        write_waves();
        write_volume_slide();
    }
    write_others();
    write_pan();
    if (told_.is_playing) {
        write_slide(false);
    }
    return slot_;
}

int Respeller::glide_speed() const noexcept {
    const bool glides = deed_.cell.velocity.command == 'M' || !deed_.effect("35").empty();
    return glides ? deed_.begun.memory.slide_to_note : 0;
}

int Respeller::sounding_key() {
    const int key = std::max(deed_.begun.last_key, 0);
    if (!voice_.period) {
        return key;
    }
    Replay& replay = context_.replay;
    return key + nearest(12 * std::log2(replay.hertz_of(voice_, *voice_.period) /
                                        replay.hertz_of(voice_, replay.period_of(voice_, key))));
}

/// FastTracker keeps a note whose envelope or fade is over, where IT would start a new one.
bool Respeller::is_spent() const noexcept {
    return job_.target.is_it() && source_.style == Tracker::fasttracker && !deed_.is_heard &&
           voice_.volume > 0 && deed_.after.playing && voice_.sample == told_.sample &&
           (voice_.fade == 0 || has_fresh_envelopes(job_.song, voice_) == false);
}

void Respeller::write_note() {
    const Cell& cell = deed_.cell;
    const auto& strikes = deed_.strikes;
    const int speed = glide_speed();
    if (is_spent()) {
        return;
    }
    if (!strikes.empty() && (strikes.size() == 1 || strikes.front() == deed_.tick)) {
        strike(cell.has_key() && speed == 0 ? *cell.note : sounding_key(), strikes.front(),
               deed_.offset);
    } else if (voice_.playing && deed_.is_heard && !deed_.stop_tick &&
               (!told_.is_playing || voice_.sample != told_.sample)) {
        // A note that was cut comes back, or the Amiga has gone on to another sample.
        const int place =
            nearest(voice_.sample == deed_.before.sample ? deed_.before.position : voice_.position);
        strike(sounding_key(), deed_.tick, place & ~0xFF);
    } else if (told_.is_playing && deed_.before.playing &&
               ((cell.instrument && has_fresh_envelopes(job_.song, voice_) == true) ||
                (job_.target.is_it() && !deed_.effect("L").empty()))) {
        restart_envelopes();
    }
    write_retrigger();
    const bool moves = deed_.after.period != (strikes_ ? voice_.period : deed_.before.period);
    if (speed > 0 && aim_ && told_.is_playing && !strikes_ && !glides_ &&
        (moves || cell.has_key())) {
        write_glide(speed, *aim_);
    }
}

void Respeller::strike(int key, int tick, int offset) {
    const tracker::Voice& voice = tick > deed_.tick ? deed_.after : voice_;
    const Instrument* instrument = job_.song.instrument(voice.sample.instrument);
    const auto places = instrument != nullptr ? context_.bank.place(voice.sample.instrument - 1,
                                                                    key + instrument->tune, 127)
                                              : std::vector<Placement>();
    if (places.empty()) {
        return cut(tick);
    }
    const Placement& place = places.front();
    const bool is_it = job_.target.is_it();
    const bool is_named = deed_.cell.instrument || std::exchange(told_.is_copy, false) ||
                          place.number != told_.number ||
                          (!is_it && (has_fresh_envelopes(job_.song, voice) == true ||
                                      (told_.is_released && !voice.released)));
    slot_.note = place.note;
    strikes_ = true;
    told_.sample = voice.sample;
    told_.number = place.number;
    told_.shift = place.note - key;
    told_.own_volume = place.volume;
    told_.own_pan = place.zone.sets_pan ? std::optional(pan_of_percent(place.zone.pan))
                    : is_it             ? std::nullopt
                                        : std::optional(centre_pan);
    told_.is_looped =
        place.zone.loop != LoopKind::none || place.zone.sustain_loop != LoopKind::none;
    told_.is_playing = true;
    told_.is_released = false;
    told_.aim.reset();
    told_.period = target_period(context_.replay.period_of(voice_, key));
    if (is_it) {
        told_.pan = told_.own_pan.value_or(told_.channel_pan);
    }
    if (!move_envelopes() && is_named) {
        name_instrument();
    }
    delay_ = std::min(target_tick(tick), Target::max_delay);
    if (delay_ > 0) {
        put(slot_, make_effect('E', 0xD, delay_), job_.target);
    }
    const int page = (offset + 128) >> 8;
    if (page > 0xFF && !is_it) {
        job_.losses.add("sample offset", "past FF00");
    } else if (page % 0x100 != 0) {
        put_or_count(slot_, make_effect('9', page), job_);
    }
}

/// FastTracker's Lxx, and its note without an instrument, start in the middle of an envelope.
bool Respeller::move_envelopes() {
    const Sampler* sampler = sampler_of(job_.song, voice_.instrument);
    const int tick = voice_.envelope_ticks[Sampler::volume] - 1;
    if (!job_.target.is_it() || source_.style != Tracker::fasttracker || sampler == nullptr ||
        sampler->envelopes[Sampler::volume].points.empty() || tick < 1 ||
        (strikes_ && !deed_.strikes.empty() && deed_.strikes.front() > deed_.tick)) {
        return false;
    }
    const auto copy = context_.bank.starting_at(told_.number, tick);
    job_.losses.add("envelope position", "", copy ? 0 : 1);
    if (copy) {
        name_instrument();
        slot_.instrument = *copy;
        told_.is_copy = true;
    }
    return copy.has_value();
}

void Respeller::name_instrument() {
    slot_.instrument = told_.number;
    told_.is_copy = false;
    told_.volume = told_.own_volume;
    told_.pan = job_.target.is_it() ? told_.pan : told_.own_pan.value_or(centre_pan);
}

void Respeller::write_retrigger() {
    const auto& strikes = deed_.strikes;
    if (strikes.size() < 2 || !told_.is_playing) {
        return;
    }
    const int ticks = std::clamp(target_tick(strikes[1] - strikes[0]), 1, 15);
    const int rule = deed_.effect("R").high();
    put_or_count(slot_, rule % 8 == 0 ? make_effect('E', 9, ticks) : make_effect('R', rule, ticks),
                 job_);
}

void Respeller::restart_envelopes() {
    const bool was_copy = told_.is_copy;
    if (!move_envelopes()) {
        name_instrument();
    }
    // In IT only a note ends a release. One that is slid to leaves the sample alone, but takes a
    // column, and a loop does not mind being struck again.
    if (job_.target.is_it() && (told_.is_released || was_copy || told_.is_copy)) {
        told_.aim.reset();
        if (glide_speed() > 0 && aim_) {
            write_glide(glide_speed(), *aim_);
        } else if (told_.is_looped && !deed_.cell.effects[0].empty()) {
            strike(sounding_key(), deed_.tick, 0);
        } else {
            write_glide(1, sounding_key());
        }
    }
    told_.is_released = false;
}

void Respeller::write_glide(int speed, int key) {
    const bool has_key = deed_.cell.has_key() || told_.aim != key;
    // 300 can share a column with a volume slide, and fits either.
    const bool repeats = speed == told_.glide && deed_.effect("3").value == 0;
    const int scaled =
        nearest(speed * (context_.ticks - 1.0) / std::max(context_.pace.ticks() - 1, 1));
    delay_ = has_key ? std::min(target_tick(deed_.tick), Target::max_delay) : 0;
    if (!put_or_count(slot_, make_effect('3', repeats ? 0 : std::clamp(scaled, 1, 255)), job_)) {
        return;
    }
    if (has_key) {
        slot_.note = std::clamp(key + told_.shift, job_.target.low_key, job_.target.high_key);
    }
    // FastTracker 2 strikes a delayed note, whatever else its cell says.
    if (delay_ > 0 &&
        !(job_.target.is_it() && put(slot_, make_effect('E', 0xD, delay_), job_.target))) {
        delay_ = 0;
    }
    glides_ = true;
    told_.aim = key;
    told_.glide = speed;
    told_.period = target_period(deed_.after.period.value_or(1));
}

void Respeller::cut(int tick) {
    if (!told_.is_playing || !put_ending(slot_, cut_note, target_tick(tick), job_.target)) {
        return;
    }
    told_.is_playing = false;
    told_.volume = job_.target.is_it() ? told_.volume : 0;
}

void Respeller::write_ending() {
    const Effect ending =
        deed_.effect('E', 0xC).empty() ? deed_.effect("K") : deed_.effect('E', 0xC);
    const int ending_tick = ending.letter == 'K' ? ending.value : ending.low();
    if (deed_.stop_tick && !deed_.after.playing) {
        // The target's own fade ends a note that has faded out.
        const bool has_faded = deed_.before.fading && deed_.before.sent.gain < 0.01F;
        has_faded&& job_.target.is_it() ? void(told_.is_playing = false) : cut(*deed_.stop_tick);
    } else if (!voice_.playing && !deed_.after.playing && told_.is_looped && !strikes_) {
        // It went on to an empty sample, or the last row had no room for a cut.
        cut(0);
    } else if (ending_tick > 0 && deed_.after.volume == 0 && voice_.volume > 0) {
        cut(ending_tick);
    }
    const bool fades = deed_.cell.note == fade_note && voice_.fading;
    if (told_.is_playing && !told_.is_released && (deed_.release_tick || fades) &&
        !(strikes_ && deed_.release_tick == 0)) {
        told_.is_released = put_ending(slot_, fades ? fade_note : off_note,
                                       target_tick(deed_.release_tick.value_or(0)), job_.target);
    }
}

} // namespace midrow::module_export
