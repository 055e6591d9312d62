#include "translator.hpp"

namespace midrow::module_export {
namespace {

/// The last speed and the last tempo of a row count, and these may change channels.
bool is_overruled(std::span<const Cell> cells, int track, Effect effect) {
    const auto kind_of = [](Effect one) {
        return one.letter == 'F' && one.value < Target::min_tempo ? 'S' : one.letter;
    };
    return (effect.letter == 'F' || effect.letter == 'S') &&
           std::ranges::any_of(cells.subspan(track + 1), [&](const Cell& cell) {
               return std::ranges::any_of(cell.effects, [&](Effect later) {
                   return later.value != 0 && kind_of(later) == kind_of(effect);
               });
           });
}

} // namespace

bool sets_pace(Effect effect) noexcept {
    return (effect.letter == 'F' && effect.value != 0) || effect.letter == 'S' ||
           effect.letter == 'Q' || effect.is('X', 6) || effect.is('E', 0xE);
}

Translator::Translator(const Song& song, const Setup& setup, Bank& bank, const Job& job)
    : song_(song), job_(job), setup_(setup), bank_(bank), replay_(song),
      width_(static_cast<int>(setup.channels.size())), channels_(Target::channels), tracks_(width_),
      global_slides_(max_tracks),
      global_volume_(song.rules.volume * source_steps() / Rules::full_volume),
      told_global_volume_(job.target.is_it() ? song.rules.volume : full_volume) {
    for (int track = 0; track < width_; ++track) {
        const TrackStart& start = setup.channels[track].start;
        Told& told = channels_[track].told;
        told.pan = told.channel_pan = job.target.is_it() ? pan_of_percent(start.pan) : centre_pan;
        told.surround = start.surround && job.target.is_it();
        channels_[track].is_taken = true;
        tracks_[track].channel = track;
    }
}

ScoreRow Translator::translate(const TimedRow& timed, Pace pace, bool copies_pace) {
    const Pattern& pattern = song_.pattern_at(timed.position.order);
    ScoreRow row{timed.position, {}, flow_of(pattern, timed.position.row)};
    const auto deeds = replay_.play(timed);
    const Respeller::Context context{job_, bank_, replay_, timed.ticks, pace};
    follow_ringing_notes(row.slots);
    for (int track = 0; track < std::min<int>(width_, std::ssize(deeds)); ++track) {
        const Deed& deed = deeds[track];
        Route& route = tracks_[track];
        if (setup_.channels[track].mute && !job_.target.is_it()) {
            job_.losses.add("note", "on a muted track", deed.cell.has_key() ? 1 : 0);
            continue;
        }
        if (deed.cell.has_key() &&
            (deed.cell.velocity.command == 'M' || !deed.effect("35").empty() ||
             song_.rules.style == Tracker::scream_tracker)) {
            route.aim = *deed.cell.note;
        }
        if (deed.after.number != deed.before.number && !job_.target.is_it()) {
            leave_ringing(track, deed.before.number, row.slots);
        }
        const Slot slot = Respeller(context, deed, route.aim, channels_[route.channel].told).run();
        slot_at(row.slots, route.channel) = slot;
    }
    write_song_effects(row.slots, pattern.row(timed.position.row), context, copies_pace);
    return row;
}

int Translator::source_steps() const noexcept {
    return song_.rules.style == Tracker::impulse_tracker ? 128 : 64;
}

/// XM has no new-note actions, so the track moves to another channel and its note stays.
void Translator::leave_ringing(int track, int number, Row& row) {
    const auto gain_of = [&](int channel) {
        const Voice& voice = channels_[channel];
        const auto* note = voice.ringing ? replay_.ringing(*voice.ringing) : nullptr;
        return voice.is_taken ? 2.0F : note != nullptr ? note->sent.gain : -1.0F;
    };
    const tracker::Voice* note = replay_.ringing(number);
    int& channel = tracks_[track].channel;
    int best = track;
    for (int other = width_;
         other < std::max(job_.target.own_channels, 2 * width_) && other < Target::channels;
         ++other) {
        best = gain_of(other) < gain_of(best) ? other : best;
    }
    if (note == nullptr || note->sent.gain < 0.002F) {
        return;
    }
    job_.losses.add("ringing note", "cut short for want of a channel",
                    gain_of(best) > 0.02F ? 1 : 0);
    if (gain_of(best) < note->sent.gain) {
        channels_[channel].is_taken = false;
        channels_[channel].ringing = number;
        follow_ringing_note(std::exchange(channel, best), row);
        channels_[best].is_taken = true;
        channels_[best].ringing.reset();
        channels_[best].told.number = 0;
    }
}

void Translator::follow_ringing_note(int channel, Row& row) {
    Voice& voice = channels_[channel];
    const tracker::Voice* note = replay_.ringing(*voice.ringing);
    if (note == nullptr) {
        voice.ringing.reset();
        // It may have been ended by a duplicate check or an effect, and not by itself.
        voice.is_due_to_end = true;
    } else if ((note->released || note->fading) && !std::exchange(voice.told.is_released, true)) {
        slot_at(row, channel).note = off_note;
    }
}

void Translator::follow_ringing_notes(Row& row) {
    for (int channel = 0; channel < Target::channels; ++channel) {
        Voice& voice = channels_[channel];
        if (std::exchange(voice.is_due_to_end, false) && !voice.is_taken && !voice.ringing) {
            slot_at(row, channel).column = make_effect('C', 0);
        } else if (voice.ringing) {
            follow_ringing_note(channel, row);
        }
    }
}

void Translator::write_song_effects(Row& row, std::span<const Cell> cells,
                                    const Respeller::Context& context, bool copies_pace) {
    const auto write = [&](int track, Effect effect) {
        put_anywhere(row, {std::min(track, width_ - 1), effect}, width_, job_);
    };
    int step = 0;
    int volume_track = 0;
    bool is_delayed = false;
    for (int track = 0; track < std::ssize(cells); ++track) {
        for (Effect effect : cells[track].effects) {
            if (effect.letter == 'G' &&
                (effect.value <= source_steps() || !song_.rules.fine_slides)) {
                global_volume_ = std::min<int>(effect.value, source_steps());
                volume_track = track;
            } else if (effect.letter == 'H') {
                effect.value = global_slides_[track] =
                    effect.value != 0 ? effect.value : global_slides_[track];
                global_volume_ += replay_.slide_amount(effect, true);
                step += replay_.slide_amount(effect, false);
                volume_track = track;
            } else if (copies_pace && effect.is('E', 0xE)) {
                // Trackers differ on which of several counts.
                if (!std::exchange(is_delayed, true)) {
                    write(track, make_effect('E', 0xE, context.pace.repeats - 1));
                }
            } else if (copies_pace && sets_pace(effect) && !is_overruled(cells, track, effect)) {
                write(track, effect);
            }
        }
    }
    const int steps = job_.target.is_it() ? 128 : 64;
    const auto wanted = [&] {
        global_volume_ = std::clamp(global_volume_, 0, source_steps());
        return (global_volume_ * steps + source_steps() / 2) / source_steps();
    };
    if (std::exchange(told_global_volume_, wanted()) != wanted()) {
        write(volume_track, make_effect('G', wanted()));
    }
    global_volume_ += step * (context.ticks - 1);
    const int ticks = std::max(context.pace.ticks() - 1, 1);
    Effect slide =
        volume_slide(nearest(1.0 * (wanted() - told_global_volume_) / ticks), job_.target);
    if (!slide.empty()) {
        told_global_volume_ = std::clamp(told_global_volume_ + step_of(slide) * ticks, 0, steps);
        slide.letter = 'H';
        // After the volume that it starts from, wherever that had to go.
        write(static_cast<int>(row.size()), slide);
    }
}

} // namespace midrow::module_export
