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
    const AutomationMoves::Move move{next_frame_, event.key % Automation::each,
                                     static_cast<std::uint8_t>(event.value)};
    if (event.instrument == 0) {
        return master_moves_.add(move);
    }
    controls_->positions(event.instrument)[move.place] = move.position;
    if (const Rig* rig = kit_->rack ? kit_->rack->rig_of[event.instrument] : nullptr) {
        rig->automate(move);
    }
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
    const AutomationMoves::Move restoring{.frame = next_frame_, .restores = true};
    for (const Rig& rig : rigs()) {
        if (rig.player && (kind == Kind::stop || kind == Kind::panic)) {
            rig.player->fade_all(seconds);
        }
        if (kind == Kind::panic) {
            rig.chain.hush();
        } else if (kind == Kind::restart) {
            rig.automate(restoring);
        }
    }
    if (kind == Kind::restart) {
        master_moves_.add(restoring);
    }
}

void Voices::render_rack(Buses& buses, int offset, int frames) noexcept {
    const bool ends_block = offset + frames == buses.frames();
    next_frame_ = ends_block ? 0 : offset + frames;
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
        play(sound.from(offset));
        if (ends_block) {
            rig.chain.run(sound, buses.frames(),
                          static_cast<float>(std::pow(10, rig.strip.level / 20)));
            buses.add_through_strip(rig.strip, sound, 0, buses.frames());
            std::fill_n(sound.left, buses.frames(), 0.0F);
            std::fill_n(sound.right, buses.frames(), 0.0F);
        }
    }
    if (ends_block && !master_moves_.list().empty()) {
        buses.moves = master_moves_;
        master_moves_.clear();
    }
}

} // namespace midrow
