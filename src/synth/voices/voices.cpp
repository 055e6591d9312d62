#include "../rack/rack.hpp"
#include "controls.hpp"
#include "note.hpp"

namespace midrow {
namespace {

namespace cc = midi::cc;
using Kind = SoundEvent::Kind;

constexpr double stop_seconds = 0.06;
constexpr double end_seconds = 0.4;

} // namespace

Voices::Voices(int rate, Share share)
    : rate_(rate), share_(share), controls_(std::make_unique<Controls>()), pool_(most_notes + 64) {
    // A share of a render has no deadline, and can leave these until a chip needs them.
    if (share.parts == 1) {
        std::ignore = Wavetables::shared();
    }
    sounding_.reserve(pool_.size());
    for (Note& note : pool_) {
        free_.push_back(&note);
    }
}

Voices::~Voices() = default;

bool Voices::carry_over(Note& note, const Kit& kit) noexcept {
    if (note.number == 0) {
        return true;
    }
    const Instrument* next = kit.song->instrument(note.number);
    if (next == nullptr || next->voice != note.instrument->voice) {
        return false;
    }
    if (auto* sample = std::get_if<SampleVoice>(&note.voice)) {
        if (!sample->can_use(*next->sampler)) {
            return false;
        }
        sample->use(*next->sampler);
    } else if (auto* driven = std::get_if<DrivenVoice>(&note.voice)) {
        if (!driven->use(*kit.song)) {
            return false;
        }
    } else if (auto* chip = std::get_if<ChipVoice>(&note.voice);
               chip != nullptr && next->has_own_sound()) {
        chip->use(*next->chip);
    } else if (const auto* font = std::get_if<FontVoice>(&note.voice)) {
        if (font->player != kit.font_of_instrument[note.number]) {
            return false;
        }
        font->player->set_strip(font->note.channel, next->strip, note.number);
    } else if (auto* patch = std::get_if<PatchNote>(&note.voice)) {
        PatchPlayer* player = player_of(kit, note.number);
        if (player == nullptr) {
            return false;
        }
        if (player != patch->player) {
            *patch = {player, player->adopt(*patch->player, patch->ticket)};
        }
    }
    // A pedal on the old channel would never be seen to come up.
    if (!note.is_on(next->port, next->channel) && note.pedalled) {
        end(note, Ending::released);
    }
    note.instrument = next;
    return true;
}

void Voices::use(const Kit& kit) noexcept {
    for (auto& side : last_words_) {
        std::shift_left(side.begin(), side.end(), max_block - last_words_left_);
        std::fill(side.begin() + last_words_left_, side.end(), 0.0F);
    }
    last_words_left_ = last_words_left_ > 0 ? max_block : 0;
    for (Note* note : sounding_) {
        if (!carry_over(*note, kit)) {
            note->fade(cut_seconds);
            note->on_own_voice([&](auto& own) {
                own.render({last_words_[0].data(), last_words_[1].data()}, max_block);
                last_words_left_ = max_block;
            });
            note->forget();
        }
        // A forgotten note has no number, and must not point into the old kit.
        note->instrument = note->number == 0 ? &metronome_ : note->instrument;
    }
    kit_ = &kit;
    controls_->use(kit);
    take_up_rack();
    for (Note* note : sounding_) {
        express(*note);
    }
}

void Voices::express(Note& note) noexcept {
    const Instrument& instrument = *note.instrument;
    const Track& track = kit_->song->track(note.track);
    Expression expression{.pitch =
                              note.shape.bend + note.shape.arpeggio + instrument.finetune / 100.0,
                          .gain = track.mute ? 0 : note.shape.gain * track.volume / 127,
                          .pan_shift = instrument.strip.pan / 100.0,
                          .filter = kit_->song->rules.filter,
                          .pressure = note.pressure,
                          .bend_range = instrument.bend_range};
    const auto* patch = std::get_if<PatchNote>(&note.voice);
    // A plugin that is sent the velocity makes of it what it will.
    const double strength =
        patch != nullptr && patch->player->program().takes_midi ? 1 : note.strength;
    if (note.shape.pan) {
        expression.pan = std::max((*note.shape.pan - 64) / 63.0, -1.0);
    }
    controls_->add_track(note.track, note.number, instrument, expression);
    if (auto* font = std::get_if<FontVoice>(&note.voice)) {
        font->player->express(font->note, expression);
        return;
    }
    // A tracker's volume is amplitude, and General MIDI's is its square root.
    const double volume =
        std::holds_alternative<DrivenVoice>(note.voice)
            ? expression.gain * driven_gain_
            : expression.gain * strength * (note.number == 0 ? 1 : global_volume_);
    expression.gain = (instrument.has_own_sound() ? volume : volume * volume * 0.6) * note.level;
    if (instrument.strip.level != 0) {
        expression.gain *= std::pow(10, instrument.strip.level / 20);
    }
    if (note.number != 0) {
        controls_->add_channel(instrument, expression);
    }
    note.on_own_voice([&](auto& own) { own.express(expression); });
    if (patch != nullptr) {
        patch->player->express(patch->ticket, expression);
    }
}

void Voices::end(Note& note, Ending ending) noexcept {
    note.owner = no_voice;
    note.pedalled = false;
    if (auto* sample = std::get_if<SampleVoice>(&note.voice)) {
        sample->end(ending);
    } else if (auto* chip = std::get_if<ChipVoice>(&note.voice);
               chip != nullptr && ending != Ending::cut) {
        chip->release();
    } else if (const auto* patch = std::get_if<PatchNote>(&note.voice);
               patch != nullptr && ending != Ending::cut) {
        patch->player->release(patch->ticket);
    } else {
        note.fade(cut_seconds);
    }
}

void Voices::control(const SoundEvent& event) noexcept {
    controls_->set_track(event);
    for (Note* note : sounding_) {
        if (note->track != event.track) {
            continue;
        }
        auto* sample = note->owner == no_voice ? nullptr : std::get_if<SampleVoice>(&note->voice);
        for (const Control& control : event.controls) {
            if (sample != nullptr && control.kind == Control::Kind::envelope_position) {
                sample->move_envelopes_to(control.value);
            }
        }
        express(*note);
    }
}

void Voices::receive(int port, midi::Message message) noexcept {
    controls_->send(port, message);
    tell_plugins(port, message);
    for (Note* note : sounding_) {
        if (!note->is_on(port, message.channel())) {
            continue;
        }
        if (message.type() == midi::Type::key_pressure && message.first == note->key) {
            note->pressure = message.second;
        }
        if (message.is_control(cc::sostenuto) || message.is_control(cc::reset_controllers)) {
            note->sostenuto = controls_->is_down(*note->instrument, cc::sostenuto) &&
                              (note->sostenuto || note->owner != no_voice);
        }
        express(*note);
        if (message.is_control(cc::all_sound_off)) {
            note->fade(cut_seconds);
        } else if (message.is_control(cc::all_notes_off) ||
                   (note->pedalled && !note->sostenuto &&
                    !controls_->is_down(*note->instrument, cc::sustain))) {
            end(*note, Ending::released);
        }
    }
}

void Voices::wind_down(Kind kind) noexcept {
    controls_->lift_pedals();
    for (Note* note : sounding_) {
        if (note->owner != no_voice || note->pedalled) {
            end(*note, Ending::released);
        }
        const auto* sample = std::get_if<SampleVoice>(&note->voice);
        if (kind == Kind::stop || kind == Kind::panic) {
            note->fade(kind == Kind::stop ? stop_seconds : cut_seconds);
        } else if (sample != nullptr && sample->is_endless()) {
            note->fade(end_seconds);
        }
    }
    for (const Kit::Font& font : kit_->fonts) {
        for (int channel = 0; channel < midi::channels; ++channel) {
            font.player->send(midi::control(
                channel, kind == Kind::panic ? cc::all_sound_off : cc::all_notes_off, 0));
        }
    }
    wind_down_rack(kind, kind == Kind::stop ? stop_seconds : cut_seconds);
    if (kind == Kind::restart) {
        controls_->restore_defaults();
        global_volume_ = 1;
    }
}

void Voices::play(const SoundEvent& event) noexcept {
    switch (event.kind) {
    case Kind::note_on:
        return strike(event);
    case Kind::note_off:
        for (Note* note : sounding_) {
            if (note->owner == event.voice) {
                const bool is_held =
                    note->sostenuto || controls_->is_down(*note->instrument, cc::sustain);
                note->pedalled = is_held && note->number != 0 && event.ending != Ending::cut &&
                                 !std::holds_alternative<FontVoice>(note->voice);
                note->owner = no_voice;
                note->pedalled ? void() : end(*note, event.ending);
            }
        }
        return;
    case Kind::shape:
        for (Note* note : sounding_) {
            if (note->owner == event.voice) {
                note->shape = event.shape;
                express(*note);
            }
        }
        return;
    case Kind::drive:
        return drive(event);
    case Kind::control:
        return control(event);
    case Kind::automation:
        return automate(event);
    case Kind::message:
        return receive(event.port, event.message);
    case Kind::sysex:
        return controls_->send_sysex(event.port, {event.sysex.data(), event.sysex_size});
    case Kind::tempo:
    case Kind::global_volume:
    case Kind::driven_gain:
        (event.kind == Kind::tempo         ? bpm_
         : event.kind == Kind::driven_gain ? driven_gain_
                                           : global_volume_) = event.value;
        for (Note* note : sounding_) {
            if (auto* sample = std::get_if<SampleVoice>(&note->voice)) {
                sample->set_tempo(bpm_);
            }
            express(*note);
        }
        return;
    case Kind::restart:
    case Kind::end:
    case Kind::stop:
    case Kind::panic:
        return wind_down(event.kind);
    }
}

void Voices::render(Note& note, Buses& buses, int offset, int frames) noexcept {
    note.on_own_voice([&](auto& own) {
        if (const auto input = kit_->rack ? kit_->rack->insert_input(note.number) : std::nullopt) {
            own.render(input->from(offset), frames);
        } else {
            buses.through_strip(note.instrument->strip, offset, frames,
                                [&](Stereo out) { own.render(out, frames); });
        }
        if (own.ended()) {
            note.forget();
        }
    });
    if (const auto* patch = std::get_if<PatchNote>(&note.voice);
        patch != nullptr && patch->player->ended(patch->ticket)) {
        note.forget();
    }
}

void Voices::render(Buses& buses, int offset, int frames) noexcept {
    for (Note* note : sounding_) {
        render(*note, buses, offset, frames);
    }
    std::erase_if(sounding_, [this](Note* note) {
        const bool is_over = std::holds_alternative<std::monostate>(note->voice);
        is_over ? free_.push_back(note) : void();
        return is_over;
    });
    for (const Kit::Font& font : kit_->fonts) {
        font.player->render(buses, offset, frames, global_volume_ * global_volume_,
                            kit_->rack.get());
    }
    render_rack(buses, offset, frames);
    if (const int count = std::min(frames, last_words_left_); count > 0) {
        const Stereo out = buses.outputs_of({}).from(offset);
        add_into(&last_words_[0][max_block - last_words_left_], out.left, {1}, count);
        add_into(&last_words_[1][max_block - last_words_left_], out.right, {1}, count);
        last_words_left_ -= count;
    }
}

bool Voices::is_quiet() const noexcept {
    return sounding_.empty() && last_words_left_ == 0 &&
           std::ranges::all_of(rigs(), &Rig::is_quiet) &&
           std::ranges::all_of(kit_->fonts,
                               [](const Kit::Font& font) { return font.player->is_quiet(); });
}

} // namespace midrow
