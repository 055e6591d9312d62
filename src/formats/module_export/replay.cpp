#include "replay.hpp"

#include "../../play/tracker/parts.hpp"
#include "slots.hpp"

namespace midrow::module_export {

Effect Deed::effect(std::string_view letters) const noexcept {
    const auto* found = std::ranges::find_if(
        cell.effects, [letters](Effect one) { return is_one_of(one, letters); });
    return found != cell.effects.end() ? *found : Effect{};
}

Effect Deed::effect(char family, int command) const noexcept {
    const auto* found =
        std::ranges::find_if(cell.effects, [=](Effect one) { return one.is(family, command); });
    return found != cell.effects.end() ? *found : Effect{};
}

int repeats_of(const Song& song, Position position) noexcept {
    std::optional<int> extra;
    for (const Cell& cell : song.pattern_at(position.order).row(position.row)) {
        for (const Effect effect : cell.effects) {
            if (effect.is('E', 0xE) && tracker::takes_row_delay(song.rules, extra)) {
                extra = effect.low();
            }
        }
    }
    return 1 + extra.value_or(0);
}

Replay::Replay(const Song& song) : song_(song), midi_tracks_(max_tracks) {}

std::span<const Deed> Replay::play(const TimedRow& row) {
    tracker::Scene scene{.state = *state_,
                         .song = song_,
                         .rules = song_.rules,
                         .midi_tracks = midi_tracks_,
                         .sink = *this,
                         .position = row.position,
                         .ticks = row.ticks,
                         .repeat_ticks = std::max(row.ticks / repeats_of(song_, row.position), 1),
                         .tick_seconds = row.length / row.ticks};
    tracker::begin_row(scene);
    deeds_.clear();
    for (const tracker::Lane& lane : scene.lanes()) {
        const bool is_missed = lane.start_tick >= scene.repeat_ticks;
        deeds_.push_back({.cell = is_missed ? Cell{} : lane.cell,
                          .tick = is_missed ? 0 : lane.start_tick,
                          .before = lane.voice});
    }
    for (tick_ = 0; tick_ < row.ticks; ++tick_) {
        scene.tick = tick_;
        scene.step = rows_ * steps_per_row + tick_ * steps_per_row / row.ticks;
        tracker::play_tick(scene);
        watch_tick();
    }
    ++rows_;
    for (std::size_t track = 0; track < deeds_.size(); ++track) {
        deeds_[track].after = state_->lanes[track].voice;
    }
    return deeds_;
}

void Replay::watch_tick() {
    for (std::size_t track = 0; track < deeds_.size(); ++track) {
        Deed& deed = deeds_[track];
        const tracker::Lane& lane = state_->lanes[track];
        const tracker::Voice& voice = lane.voice;
        if (tick_ == deed.tick) {
            deed.begun = lane;
            deed.cell = deed.cell.empty() ? deed.cell : lane.cell;
        }
        deed.release_tick =
            voice.released ? std::optional(deed.release_tick.value_or(tick_)) : std::nullopt;
        deed.is_heard =
            deed.is_heard || (voice.playing && (!voice.is_driven || voice.sent.gain > 0));
    }
}

void Replay::handle(const Event& event) {
    const bool is_drive = event.kind == Event::Kind::drive;
    if ((!is_drive && event.kind != Event::Kind::note_on) ||
        event.voice != state_->lanes[event.track].voice.number) {
        return;
    }
    Deed& deed = deeds_[event.track];
    if (is_drive ? event.drive.action == Drive::Action::start : !event.is_driven) {
        deed.offset = deed.strikes.empty() ? event.drive.offset : deed.offset;
        deed.strikes.push_back(tick_);
        deed.stop_tick.reset();
        deed.is_heard = deed.is_heard || event.drive.gain > 0;
    } else if (is_drive && event.drive.action == Drive::Action::stop) {
        deed.stop_tick = tick_;
    }
}

const tracker::Voice* Replay::ringing(int number) const noexcept {
    const auto voices = std::span(state_->ringing).first(state_->ringing_count);
    const auto found = std::ranges::find(voices, number, &tracker::Voice::number);
    return found != voices.end() && found->playing ? &*found : nullptr;
}

double Replay::period_of(const tracker::Voice& voice, int key) noexcept {
    const tracker::Scene scene{*state_, song_, song_.rules, midi_tracks_, *this};
    return tracker::period_of(song_.rules, tracker::tuning_of(scene, voice.sample), key);
}

double Replay::hertz_of(const tracker::Voice& voice, double period) const noexcept {
    return tracker::hertz_of(song_.rules, voice.tuning, period);
}

int Replay::slide_amount(Effect slide, bool is_first) const noexcept {
    return tracker::slide_amount(song_.rules, slide.value, is_first);
}

} // namespace midrow::module_export
