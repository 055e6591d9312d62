// Which of a patch's voices plays which note.
#include "patch_player.hpp"

namespace midrow {

const PatchPlayer::Played* PatchPlayer::find_held(std::uint32_t serial) const noexcept {
    const auto found = std::ranges::find(held_, serial, &Played::serial);
    return found == held_.end() ? nullptr : &*found;
}

void PatchPlayer::send(midi::Message message) noexcept {
    Seat& seat = seats_.front();
    // Controllers would pile up in a plugin that rests, so it runs for a while, unheard.
    if (!seat.is_busy) {
        take_seat(0).presence = 0;
        seat.fading = 1;
        seat.voice.drive = {0, 0};
        seat.frames_silent = 0;
        seat.frames_undriven = 0;
    }
    // The block that is being heard was made already, so each message is one block late, exactly.
    const int frame = seat.is_busy && seat.unheard > 0 ? patch_block - seat.unheard : 0;
    for (const Program::Step& step : program_.steps) {
        if (step.takes_midi) {
            seat.voice.plugins[step.place]->send(message, frame);
        }
    }
}

void PatchPlayer::send_note(const Played& note, bool is_on) noexcept {
    const int velocity = std::clamp(static_cast<int>(std::lround(note.strength * 127)), 1, 127);
    if (program_.takes_midi && (is_on || std::ranges::count(held_, note.key, &Played::key) == 0)) {
        send(is_on ? midi::note_on(0, note.key, velocity) : midi::note_off(0, note.key));
    }
}

void PatchPlayer::fade(Seat& seat, double seconds) noexcept {
    seat.fading = std::max(seat.fading,
                           block_seconds_ / std::max(static_cast<float>(seconds), block_seconds_));
}

PatchPlayer::Seat& PatchPlayer::take_seat(std::uint32_t seed) noexcept {
    const auto stays = [](const Seat& seat) { return seat.is_heard() && seat.fading == 0; };
    if (std::ranges::count_if(seats_, stays) >= program_.voices) {
        fade(*std::ranges::min_element(seats_, {},
                                       [&](const Seat& seat) {
                                           return std::tuple(!stays(seat), seat.voice.is_held,
                                                             seat.note.serial);
                                       }),
             cut_seconds);
    }
    Seat& seat = *std::ranges::min_element(seats_, {}, [&](const Seat& one) {
        return std::tuple(one.is_busy, stays(one), one.is_busy ? one.presence : 0);
    });
    seat.voice.start(program_, seed);
    dials.jump(seat.follower, seat.voice.levels);
    seat.voice.levels[program_.level_of(NoteOutput::random)] = noise_at(seed);
    // A plugin that was ringing out keeps its place in the block, for the messages that wait.
    seat.unheard = program_.takes_midi && seat.is_busy ? seat.unheard : 0;
    seat.made = {};
    seat.is_busy = seat.is_new = true;
    seat.presence = seat.drive_slope = 1;
    seat.fading = 0;
    seat.glide = 0;
    seat.age = 0;
    return seat;
}

void PatchPlayer::play_on(Seat& seat, Played note, bool strikes) noexcept {
    if (!seat.is_new && glide_ > 0) {
        seat.glide += seat.note.key - note.key;
        seat.glide_slope = std::abs(seat.glide) * block_seconds_ * 1000 / glide_;
    }
    seat.note = note;
    seat.voice.key = std::clamp(note.key, 0, 127);
    seat.voice.is_held = true;
    seat.voice.is_struck = seat.voice.is_struck || strikes;
    seat.frames_silent = 0;
    seat.frames_undriven = 0;
}

PatchPlayer::Ticket PatchPlayer::strike(int key, double strength, std::uint32_t seed) noexcept {
    const Played note{++serial_, program_.takes_midi ? std::clamp(key, 0, 127) : key,
                      static_cast<float>(strength)};
    Seat* seat = &seats_[mono_seat_];
    const bool goes_on =
        is_mono() && seat->is_heard() && (seat->fading == 0 || program_.takes_midi);
    const bool is_tied = goes_on && (seat->voice.is_held || seat->is_let_go);
    if (!goes_on) {
        seat = &take_seat(seed);
        mono_seat_ = static_cast<int>(seat - seats_.data());
        seat->unheard = program_.takes_midi && seat->unheard == 0 ? patch_block : seat->unheard;
    }
    seat->fading = 0;
    play_on(*seat, note, !is_tied || program_.mode != Patch::Mode::legato);
    if (program_.mode == Patch::Mode::legato && !is_tied) {
        seat->glide = 0;
    }
    if (is_mono()) {
        if (held_.size() == held_.capacity()) {
            release({mono_seat_, held_.front().serial});
        }
        held_.push_back(note);
    }
    send_note(note, true);
    return {mono_seat_, note.serial};
}

PatchPlayer::Ticket PatchPlayer::adopt(PatchPlayer& old, Ticket ticket) noexcept {
    Seat& from = old.seats_[ticket.seat];
    const Played* held = old.find_held(ticket.serial);
    const bool is_its_voice = from.note.serial == ticket.serial;
    if (old.ended(ticket) || (is_its_voice && from.fading > 0) ||
        (program_.takes_midi && held == nullptr && !from.voice.is_held)) {
        return {};
    }
    const Played note = held != nullptr ? *held : from.note;
    const Ticket own = strike(note.key, note.strength, ticket.serial);
    Seat& seat = seats_[own.seat];
    seat.glide = 0;
    if (!is_its_voice || program_.takes_midi || from.is_new) {
        return own;
    }
    // What sets the pitch and the level goes on in step, and the rest starts from silence.
    const auto& old_steps = old.program_.steps;
    bool has_new_samples = false;
    for (std::size_t index = 0; index < program_.steps.size(); ++index) {
        const Program::Step& step = program_.steps[index];
        const auto same = std::ranges::find(old_steps, step.path, &Program::Step::path);
        const bool is_sample = step.kind == ModuleKind::sample;
        if (same == old_steps.end() || same->kind != step.kind ||
            (is_sample && old.sampler().get() != sampler().get())) {
            has_new_samples = has_new_samples || is_sample;
        } else if (step.kind != ModuleKind::filter && step.kind != ModuleKind::shaper) {
            seat.voice.states[index] = from.voice.states[same - old_steps.begin()];
            if (step.makes_level && same->makes_level) {
                seat.voice.levels[step.left] = from.voice.levels[same->left];
            }
        }
    }
    seat.voice.is_struck = from.voice.is_struck || (has_new_samples && from.voice.is_held);
    seat.voice.is_ringing = from.voice.is_ringing;
    seat.voice.drive = {0, 0};
    seat.drive_slope = block_seconds_ / static_cast<float>(swap_seconds);
    seat.unheard = from.unheard;
    seat.age = from.age;
    seat.glide = from.glide;
    seat.glide_slope = from.glide_slope;
    from.voice.is_held ? void() : release(own);
    return own;
}

void PatchPlayer::express(Ticket ticket, const Expression& expression) noexcept {
    if (const auto held = std::ranges::find(held_, ticket.serial, &Played::serial);
        held != held_.end()) {
        held->expression = expression;
    }
    if (Seat& seat = seats_[ticket.seat]; seat.note.serial == ticket.serial) {
        express(seat, expression);
    } else if (program_.takes_midi) {
        express(seat, find_held(seat.note.serial) != nullptr ? held_.back().expression
                                                             : seat.voice.expression);
    }
}

void PatchPlayer::express(Seat& seat, const Expression& expression) noexcept {
    seat.voice.expression = expression;
    if (program_.takes_midi) {
        // Its notes have one level between them, and a quiet one must not silence the rest.
        for (const Played& note : held_) {
            seat.voice.expression.gain = std::max(seat.voice.expression.gain, note.expression.gain);
        }
        const double share = std::clamp(expression.pitch / expression.bend_range, -1.0, 1.0);
        const int bend = std::min(static_cast<int>(std::lround((1 + share) * midi::bend_centre)),
                                  midi::bend_top);
        std::exchange(sent_bend_, bend) == bend ? void() : send(midi::bend(0, bend));
    }
}

void PatchPlayer::release(Ticket ticket) noexcept {
    if (const Played* held = find_held(ticket.serial)) {
        const Played note = *held;
        held_.erase(held_.begin() + (held - held_.data()));
        send_note(note, false);
    }
    Seat& seat = seats_[ticket.seat];
    if (seat.note.serial != ticket.serial || !seat.voice.is_held) {
        return;
    }
    if (held_.empty() || ticket.seat != mono_seat_) {
        seat.voice.is_held = false;
        seat.is_let_go = true;
    } else {
        play_on(seat, held_.back(), false);
        express(seat, held_.back().expression);
    }
}

void PatchPlayer::fade(Ticket ticket, double seconds) noexcept {
    release(ticket);
    // A plugin's other notes may still ring.
    if (Seat& seat = seats_[ticket.seat];
        seat.note.serial == ticket.serial && !program_.takes_midi) {
        fade(seat, seconds);
    }
}

void PatchPlayer::fade_all(double seconds) noexcept {
    while (!held_.empty()) {
        release({mono_seat_, held_.front().serial});
    }
    for (Seat& seat : seats_) {
        fade(seat, seconds);
    }
}

bool PatchPlayer::ended(Ticket ticket) const noexcept {
    const Seat& seat = seats_[ticket.seat];
    return !(seat.is_heard() && seat.note.serial == ticket.serial) &&
           find_held(ticket.serial) == nullptr;
}

} // namespace midrow
