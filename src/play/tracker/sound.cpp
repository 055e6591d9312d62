#include "parts.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::tracker {
namespace {

float pan_of(const Voice& voice, const Sway& sway, double envelope) noexcept {
    const auto limited = [](double pan) { return std::clamp(pan, -1.0, 1.0); };
    const double pan = limited(static_cast<double>(voice.pan + voice.pan_swing - centre) / centre);
    // The envelope has only the room that the pan leaves.
    return static_cast<float>(
        limited(pan + envelope * (1 - std::abs(pan)) + static_cast<double>(sway.pan) / centre));
}

/// A filter that is opened fully stays as it was until the next note.
void set_filter(const Voice& voice, double envelope, Drive& drive) noexcept {
    if (const double cutoff = voice.cutoff * envelope;
        cutoff < open_cutoff || voice.resonance > 0) {
        drive.filtered = true;
        drive.cutoff = static_cast<float>(cutoff);
        drive.resonance = static_cast<float>(voice.resonance);
    } else if (voice.resets_filter) {
        drive.filtered = false;
    }
}

/// Follows the voice through its sample, because much depends on whether that has ended.
void move_on(const Scene& scene, Voice& voice, const Zone& zone, double hertz) {
    voice.position += hertz * scene.tick_seconds;
    const Stretch stretch = stretch_of(zone, voice.released);
    const int end = voice.is_whole_first ? zone.sample->frames() : stretch.end;
    if (voice.position < end) {
        return;
    }
    const Zone* next = &zone;
    if (voice.next_sample.instrument != 0) {
        voice.sample = std::exchange(voice.next_sample, {});
        voice.instrument = voice.sample.instrument;
        next = zone_of(scene.song, voice.sample);
    }
    voice.is_whole_first = false;
    if (const Stretch loop = next != nullptr ? stretch_of(*next, voice.released) : Stretch{};
        loop.loops) {
        voice.position = loop.start + std::fmod(voice.position - end, loop.end - loop.start);
    } else {
        voice.playing = false;
    }
}

void drive_sample(const Scene& scene, Voice& voice, const Sway& sway, const Zone& zone) {
    const Sampler* envelopes = sampler_of(scene.song, voice.instrument);
    const Sampler& sampler =
        envelopes != nullptr ? *envelopes : *sampler_of(scene.song, voice.sample.instrument);
    double period = sway.period;
    const Contour contour = follow_instrument(scene, voice, sampler, zone, period);
    period = contour.semitones != 0 ? transposed(scene.rules, period, contour.semitones) : period;
    period = scene.quirks(Tracker::scream_tracker) ? std::max(period, 64.0) : period;

    Drive drive = voice.sent;
    if (voice.restarts || period != voice.sent_period) {
        drive.hertz = hertz_of(scene.rules, voice.tuning, voice.sent_period = period);
    }
    const double swung =
        std::min(zone.volume * (1 + voice.volume_swing), std::max(zone.volume, 100.0));
    drive.gain = static_cast<float>(sway.volume * voice.level * swung * contour.gain *
                                    scene.global_volume / (full * 64 * 100));
    drive.gain = scene.is_silenced(voice.track) ? 0 : drive.gain;
    drive.pan = voice.surround ? 0 : pan_of(voice, sway, contour.pan);
    drive.surround = voice.surround;
    drive.released = voice.released;
    drive.next_instrument = voice.next_sample.instrument;
    drive.next_zone = voice.next_sample.zone;
    set_filter(voice, contour.cutoff, drive);
    if (voice.restarts || drive != voice.sent) {
        const bool glides = !voice.jumps && drive.gain > 0 && voice.sent.gain > 0;
        voice.sent = drive;
        drive.seconds = glides ? static_cast<float>(scene.tick_seconds) : 0;
        if (voice.restarts) {
            drive.action = Drive::Action::start;
            drive.zone = voice.sample.zone;
            drive.offset = static_cast<int>(voice.position);
            drive.is_whole_first = voice.is_whole_first;
            voice.is_driven = true;
        }
        send_drive(scene, voice, drive);
    }
    move_on(scene, voice, zone, drive.hertz);
}

} // namespace

void send_drive(const Scene& scene, const Voice& voice, const Drive& drive) {
    scene.sink.handle({.kind = Event::Kind::drive,
                       .time = scene.time,
                       .voice = voice.number,
                       .track = voice.track,
                       .instrument_number = voice.sample.instrument,
                       .drive = drive});
}

void sound(const Scene& scene, Voice& voice, const Sway& sway) {
    const Zone* zone = zone_of(scene.song, voice.sample);
    if (voice.strikes || voice.is_key_down) {
        tell_midi(scene, voice, sway);
    }
    if (zone != nullptr) {
        drive_sample(scene, voice, sway, *zone);
    }
    voice.restarts = voice.jumps = voice.resets_filter = false;
    // FastTracker's silent notes run on, and an instrument number brings them back.
    if (voice.fade == 0 && !scene.is(Tracker::fasttracker)) {
        stop(scene, voice);
    }
}

} // namespace midrow::tracker
