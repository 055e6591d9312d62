// The part of the voices that is in the rack: patches, inserts and automation.
#include "../rack/rack.hpp"
#include "controls.hpp"
#include "note.hpp"

namespace midrow {
namespace {

namespace cc = midi::cc;

/// Those that the voices do not act on themselves.
bool is_for_plugins(midi::Message message) noexcept {
    constexpr std::array own{cc::volume, cc::expression, cc::pan, cc::sustain, cc::sostenuto};
    return message.type() == midi::Type::control ? std::ranges::count(own, message.first) == 0
                                                 : message.type() == midi::Type::pressure ||
                                                       message.type() == midi::Type::key_pressure;
}

} // namespace

std::span<const Rig> Voices::rigs() const noexcept {
    return kit_->rack ? kit_->rack->rigs : std::span<const Rig>();
}

PatchPlayer* Voices::player_of(const Kit& kit, int number) noexcept {
    const Rig* rig = kit.rack ? kit.rack->rig_of[number] : nullptr;
    return rig != nullptr ? rig->player.get() : nullptr;
}

void Voices::take_up_rack() noexcept {
    for (const Rig& rig : rigs()) {
        rig.take_up(controls_->positions(rig.number));
        for (const auto& old : rig.leaving) {
            old->fade_all(swap_seconds);
        }
    }
}

void Voices::strike_patch(const Note& note) noexcept {
    PatchPlayer* player = player_of(*kit_, note.number);
    // MIDI has no note that starts in silence.
    if (player == nullptr || (player->program().takes_midi && note.shape.gain <= 0)) {
        return;
    }
    Note& added = add(note);
    added.voice = Note::Voice(PatchNote{player, player->strike(note.key, note.strength, strikes_)});
    express(added);
}

void Voices::automate(const SoundEvent& event) noexcept {
    const int place = event.key % Automation::each;
    const auto position = static_cast<std::uint8_t>(event.value);
    if (event.instrument == 0) {
        master_moves_[place] = position;
        has_master_moves_ = true;
        return;
    }
    controls_->positions(event.instrument)[place] = position;
    if (const Rig* rig = kit_->rack ? kit_->rack->rig_of[event.instrument] : nullptr) {
        rig->automate(place, position);
    }
}

void Voices::pass_master_moves(Buses& buses, int offset) noexcept {
    if (std::exchange(restores_master_, false)) {
        buses.add_move({.frame = offset, .restores = true});
    }
    for (int place = 0; has_master_moves_ && place < Automation::each; ++place) {
        if (const auto position = std::exchange(master_moves_[place], std::nullopt)) {
            buses.add_move({offset, place, *position});
        }
    }
    has_master_moves_ = false;
}

void Voices::tell_plugins(int port, midi::Message message) noexcept {
    for (const Rig& rig : rigs()) {
        if (const Instrument* instrument = kit_->song->instrument(rig.number);
            rig.player && rig.player->program().takes_midi && instrument->port == port &&
            instrument->channel == message.channel() && is_for_plugins(message)) {
            rig.player->send(midi::make(message.type(), 0, message.first, message.second));
        }
    }
}

void Voices::wind_down_rack(SoundEvent::Kind kind, double seconds) noexcept {
    using Kind = SoundEvent::Kind;
    for (const Rig& rig : rigs()) {
        if (rig.player && (kind == Kind::stop || kind == Kind::panic)) {
            rig.player->fade_all(seconds);
        }
        kind == Kind::panic ? rig.chain.hush() : kind == Kind::restart ? rig.restore() : void();
    }
    if (kind == Kind::restart) {
        master_moves_ = {};
        restores_master_ = true;
    }
}

void Voices::render_rack(Buses& buses, int offset, int frames) noexcept {
    for (const Rig& rig : rigs()) {
        const auto play = [&](Stereo out) {
            if (rig.player) {
                rig.player->render(out, frames, bpm_);
            }
            for (const auto& old : rig.leaving) {
                old->render(out, frames, bpm_);
                old->retired = old->is_quiet();
            }
        };
        if (!rig.chain.state) {
            buses.through_strip(rig.strip, offset, frames, play);
            continue;
        }
        const Stereo sound = rig.chain.input();
        play(sound);
        rig.chain.run(sound, frames, static_cast<float>(std::pow(10, rig.strip.level / 20)));
        buses.add_through_strip(rig.strip, sound, offset, frames);
        std::fill_n(sound.left, frames, 0.0F);
        std::fill_n(sound.right, frames, 0.0F);
    }
}

} // namespace midrow
