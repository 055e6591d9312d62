#include "controls.hpp"
#include "general_midi_chips.hpp"
#include "midrow/synth/rack.hpp"
#include "midrow/synth/waves.hpp"
#include "note.hpp"

namespace midrow {

namespace cc = midi::cc;

/// Cymbals can be most of a song's work, so these are shared out stroke by stroke. The parts that
/// do not play a stroke make it silently, because it may choke a drum of theirs.
bool Voices::is_plain_font_drum(const Note& note) const noexcept {
    const Instrument& instrument = *note.instrument;
    return share_.parts > 1 && kit_->font_of_instrument[note.number] != nullptr &&
           instrument.channel == midi::drum_channel && !instrument.is_built_in() &&
           instrument.channel_count == 1 && note.shape == Shape{} && !needs_rack(instrument);
}

bool Voices::is_ours(const Note& note) const noexcept {
    const Instrument& instrument = *note.instrument;
    const auto& controllers = controls_->channel_of(instrument).controllers;
    // Notes that end or glide into one another must be in the same part.
    const bool belong_together = instrument.channel == midi::drum_channel ||
                                 controllers[cc::mono] || controllers[cc::portamento] > 0 ||
                                 controllers[cc::legato] > 0;
    // At random, because a plain count would fall in step with the beat.
    const int dealt = needs_rack(instrument)     ? note.number
                      : is_plain_font_drum(note) ? static_cast<int>(1000 * (1 + noise_at(strikes_)))
                      : instrument.has_own_sound()
                          ? note.track
                          : instrument.channel + (belong_together ? 0 : note.key);
    return std::max(dealt, 0) % share_.parts == share_.part &&
           (share_.instrument == 0 || share_.instrument == note.number);
}

Voices::Note& Voices::add(const Note& note) noexcept {
    // The pool has room to spare, so that a note can fade as it makes way.
    if (count() >= most_notes) {
        Note& least = **std::ranges::min_element(sounding_, {}, [](const Note* old) {
            return std::pair(old->stolen, old->owner != no_voice);
        });
        least.fade(cut_seconds);
        least.stolen = true;
    }
    if (free_.empty()) {
        const auto stolen = std::ranges::find(sounding_, true, &Note::stolen);
        free_.push_back(*stolen);
        sounding_.erase(stolen);
    }
    sounding_.push_back(free_.back());
    free_.pop_back();
    return *sounding_.back() = note;
}

void Voices::strike_zones(const Note& note, const SoundEvent& event) noexcept {
    const auto effect = [&](Control::Kind kind) -> std::optional<int> {
        const auto* found = std::ranges::find(event.controls, kind, &Control::kind);
        return found == event.controls.end() ? std::nullopt : std::optional(found->value);
    };
    const Sampler& sampler = *note.instrument->sampler;
    for (int index = 0; index < std::ssize(sampler.zones); ++index) {
        const Zone& zone = sampler.zones[index];
        const int offset = effect(Control::Kind::sample_offset).value_or(0);
        if (zone.plays(std::clamp(note.key, 0, 127), note.velocity()) &&
            offset < zone.sample->frames()) {
            SampleVoice voice(sampler, index, note.key, offset, rate_);
            voice.set_tempo(bpm_);
            voice.move_envelopes_to(effect(Control::Kind::envelope_position).value_or(0));
            Note& added = add(note);
            added.voice = Note::Voice(voice);
            express(added);
        }
    }
}

bool Voices::strike_font(const Note& note) noexcept {
    FontPlayer* font = kit_->font_of_instrument[note.number];
    if (font == nullptr) {
        return false;
    }
    const Instrument& instrument = *note.instrument;
    const auto is_unison = [&](const Note* other) {
        return other->owner != no_voice && other->key == note.key && other->track != note.track &&
               other->is_on(instrument.port, instrument.channel);
    };
    // On gear a key struck again ends its last note, and MIDI files count on that. But a tracker
    // doubles a note on purpose, to place or tune the two apart.
    const bool apart =
        (instrument.is_built_in() || instrument.channel_count > 1 || note.shape != Shape{}) &&
        std::ranges::any_of(sounding_, is_unison);
    font->set_strip(instrument.channel, instrument.strip, note.number);
    if (instrument.is_built_in()) {
        font->set_bend_range(instrument.channel, controls_->bend_range(instrument));
    }
    const auto struck = font->strike(instrument.channel, note.key, note.velocity(), apart);
    if (struck) {
        Note& added = add(note);
        added.voice = Note::Voice(FontVoice{font, *struck});
        express(added);
    }
    return struck.has_value();
}

void Voices::strike_chip(const Note& note) noexcept {
    const Instrument& instrument = *note.instrument;
    const bool is_drum = note.number == 0 ||
                         (!instrument.has_own_sound() && instrument.channel == midi::drum_channel);
    const ChipNote sound =
        is_drum ? chip_for_drum(note.key)
        : instrument.has_own_sound()
            ? ChipNote{instrument.chip.get(), note.key}
            : chip_for_program(controls_->channel_of(instrument).patch.program.value_or(0),
                               note.key);
    constexpr int open_hat = 46;
    for (Note* old : sounding_) {
        if (is_drum && old->key == open_hat && (note.key == 42 || note.key == 44) &&
            old->is_on(instrument.port, instrument.channel)) {
            old->fade(4 * cut_seconds);
        }
    }
    Note& added = add(note);
    added.level = sound.level;
    added.voice = Note::Voice(ChipVoice(*sound.chip, sound.key, rate_, strikes_));
    express(added);
}

void Voices::drive(const SoundEvent& event) noexcept {
    const Drive& drive = event.drive;
    Note*& note = driven_[event.voice];
    if (note != nullptr && note->driver == event.voice) {
        if (drive.action == Drive::Action::steer) {
            std::get_if<DrivenVoice>(&note->voice)->steer(drive);
        } else {
            note->fade(drive.action == Drive::Action::stop ? drive.seconds : 0);
        }
    }
    const Song& song = *kit_->song;
    if (drive.action != Drive::Action::start ||
        DrivenVoice::find_zone(song, event.instrument, drive.zone) == nullptr) {
        return;
    }
    const Note fresh{.track = event.track,
                     .number = event.instrument,
                     .instrument = song.instrument(event.instrument),
                     .driver = event.voice};
    if ((needs_rack(*fresh.instrument) ? fresh.number : event.track) % share_.parts ==
            share_.part &&
        (share_.instrument == 0 || share_.instrument == event.instrument)) {
        note = &add(fresh);
        note->voice = Note::Voice(DrivenVoice(song, event.instrument, drive, rate_));
        express(*note);
    }
}

void Voices::strike(const SoundEvent& event) noexcept {
    const Instrument* instrument =
        event.instrument == 0 ? &metronome_ : kit_->song->instrument(event.instrument);
    if (instrument == nullptr) {
        return;
    }
    ++strikes_;
    controls_->set_track(event);
    if (!instrument->has_own_sound()) {
        controls_->select_patch(*instrument, event.program);
    }
    const Note note{
        event.voice, event.track, event.instrument, instrument, event.key + instrument->tune,
        event.value, event.shape};
    if (!instrument->has_own_sound() && (note.key < 0 || note.key >= midi::keys)) {
        return;
    }
    if (!is_ours(note)) {
        if (is_plain_font_drum(note)) {
            kit_->font_of_instrument[note.number]->strike_silently(instrument->channel, note.key,
                                                                   note.velocity());
        }
        return;
    }
    for (Note* old : sounding_) {
        if (old->pedalled && old->key == note.key && old->number == note.number) {
            end(*old, Ending::replaced);
        } else if (old->owner == note.owner && std::holds_alternative<FontVoice>(old->voice)) {
            old->fade(cut_seconds);
        }
    }
    if (instrument->voice == Instrument::Voice::sampler) {
        strike_zones(note, event);
    } else if (instrument->voice == Instrument::Voice::patch) {
        strike_patch(note);
    } else if (!strike_font(note)) {
        strike_chip(note);
    }
}

} // namespace midrow
