#include "row_importer.hpp"

#include <algorithm>
#include <cmath>

namespace midrow::bscm {
namespace {

Effect recalled(char letter, int value, std::uint8_t& memory) noexcept {
    if (value != 0) {
        memory = value;
    }
    return {letter, memory};
}

/// As in Impulse Tracker, xF goes up and Fy down once in a row. 0 for any other slide.
int fine_step_of(Effect slide) noexcept {
    if (slide.high() == 0 || slide.low() == 0) {
        return 0;
    }
    return slide.low() == 0xF ? slide.high() : slide.high() == 0xF ? -slide.low() : 0;
}

Effect arpeggio(Command command, Losses& losses) {
    int top = command.high() + command.low();
    if (top > 0xF) {
        losses.add("arpeggio top", "over 15 semitones up (played in a lower octave)");
    }
    while (top > 0xF) {
        top -= 12;
    }
    return effect_of('0', std::min(command.high(), top), std::max(command.high(), top));
}

void count_idle_effect(Losses& losses) {
    losses.add("effect", "with no use in Basic Tracker (O, Z, SDx and the like)");
}

/// Midrow's own style ignores X9x, so these switches can be kept for a later export.
Effect sound_switch(Command command, Losses& losses) {
    constexpr int surround_on = 1;
    constexpr int fm_on = 3;
    if (command.low() > fm_on) {
        count_idle_effect(losses);
        return {};
    }
    if (command.low() == surround_on) {
        losses.add("surround command", "(S91, played without it)");
    } else if (command.low() == fm_on) {
        losses.add("FM command", "(S93, played without it)");
    }
    return {'X', command.value};
}

Effect special(Command command, int& pan, Losses& losses) {
    switch (command.high()) {
    case 6:
        return {'X', command.value};
    case 8:
        pan = coarse_pan(command);
        return {'E', command.value};
    case 9:
        return sound_switch(command, losses);
    case 0xC:
    case 0xE:
        return {'E', command.value};
    default:
        count_idle_effect(losses);
        return {};
    }
}

/// The effects that need nothing from earlier rows.
Effect plain_effect(Command command, Losses& losses) {
    switch (command.letter) {
    case 0:
        return {};
    case 'G':
        return effect_of('3',
                         command.value == 0
                             ? 0
                             : round_slide(glide_semitones(command.value) * slide_steps, losses));
    case 'J':
        return arpeggio(command, losses);
    case 'Q':
        return command.high() == 0 && command.low() != 0
                   ? effect_of('R', same_volume, command.low())
                   : Effect{'R', command.value};
    default:
        break;
    }
    if (const auto* twin = std::ranges::find(twins, command.letter, &Twin::command);
        twin != twins.end()) {
        return {twin->effect, command.value};
    }
    count_idle_effect(losses);
    return {};
}

} // namespace

Effect flow_effect(Command command) noexcept {
    if (command.is('S', 0xB)) {
        return effect_of('E', 6, command.low());
    }
    return command.letter == 'B'   ? command
           : command.letter == 'C' ? Effect{'D', command.value}
                                   : Effect{};
}

RowImporter::RowImporter(Pace pace, int instrument) : pace_(pace) {
    tracks_.fill({.instrument = instrument});
}

ImportedRow RowImporter::import(const Row& row, Losses& losses) {
    ImportedRow imported;
    if (time_row(row)) {
        imported.bpm = playable(pace_).bpm();
        count_raised_speed(pace_, losses);
    }
    for (int index = 0; index < track_count; ++index) {
        if (const Slot& slot = row[index]; slot != Slot{}) {
            imported.cells.resize(index + 1);
            imported.cells[index] = note_cell(slot, tracks_[index], losses);
            imported.cells[index].effects = effects(slot.command, tracks_[index], losses);
        }
    }
    return imported;
}

bool RowImporter::time_row(const Row& row) noexcept {
    bool sets_pace = false;
    int extra_ticks = 0;
    int extra_rows = 0;
    for (const Slot& slot : row) {
        const Command command = slot.command;
        if ((command.letter == 'A' || command.letter == 'T') && command.value != 0) {
            (command.letter == 'A' ? pace_.speed : pace_.tempo) = command.value;
            sets_pace = true;
        }
        extra_ticks += command.is('S', 6) ? command.low() : 0;
        extra_rows = command.is('S', 0xE) ? command.low() : extra_rows;
    }
    sliding_ticks_ = (playable(pace_).speed + extra_ticks) * (1 + extra_rows) - 1;
    return sets_pace;
}

Cell RowImporter::note_cell(const Slot& slot, TrackState& track, Losses& losses) {
    const bool has_key = slot.note <= highest_note;
    // A cell with no note has instrument 0 for want of any other.
    if (slot.instrument && (has_key || *slot.instrument != 0)) {
        track.instrument = *slot.instrument;
    }
    Cell cell;
    if (has_key && track.instrument >= 1 && track.instrument <= instrument_count) {
        cell.note = slot.note + key_of_note_zero;
        cell.instrument = track.instrument;
    } else if (has_key || slot.note == stop_note) {
        cell.note = off_note;
        if (has_key && track.instrument != 0) {
            losses.add("note", "on an instrument above 10");
        }
    } else if (slot.note != no_note) {
        losses.add("note", "above B-9");
    }
    if (slot.volume || (cell.has_key() && track.volume < full_level)) {
        const int velocity = slot.volume ? rescale(*slot.volume, max_byte, full_velocity)
                                         : rescale(track.volume, full_level, full_velocity);
        cell.velocity = VolumeColumn::of_level(velocity);
        track.volume = static_cast<double>(velocity * full_level) / full_velocity;
    }
    return cell;
}

RowImporter::Effects RowImporter::effects(Command command, TrackState& track, Losses& losses) {
    if (const Effect effect = flow_effect(command); !effect.empty()) {
        return {effect};
    }
    const int value = command.value;
    switch (command.letter) {
    case 'A':
    case 'T':
        // The lane's tempo is right for one speed only, so a change of either gives both.
        return {value == 0 ? Effect{} : effect_of('S', playable(pace_).speed)};
    case 'D':
    case 'K':
    case 'L':
        return volume_slide(recalled(command.letter, value, track.volume_slide), track);
    case 'E':
        return pitch_slide(-recalled('E', value, track.pitch_slide).value);
    case 'F':
        return pitch_slide(recalled('F', value, track.pitch_slide).value);
    case 'M':
        track.level = rescale(value, max_byte, full_level);
        return {effect_of('M', track.level)};
    case 'N':
        return {slide(recalled('N', value, track.level_slide), 1, 'M', track.level, full_level)};
    case 'V':
        global_volume_ = rescale(value, max_byte, full_level);
        return {effect_of('G', global_volume_)};
    case 'W':
        return {
            slide(recalled('H', value, track.global_slide), 1, 'G', global_volume_, full_level)};
    case 'X':
        // Basic Tracker's centre is one lower than Midrow's.
        track.pan = value == centre_pan - 1 ? centre_pan : value;
        return {effect_of('8', track.pan)};
    case 'P':
        return {slide(recalled('P', value, track.pan_slide), -1, '8', track.pan, max_byte)};
    case 'S':
        return {special(command, track.pan, losses)};
    default:
        return {plain_effect(command, losses)};
    }
}

RowImporter::Effects RowImporter::volume_slide(Command command, TrackState& track) const noexcept {
    const int fine = fine_step_of(command);
    const int change = fine != 0 ? fine : step_of(command) * sliding_ticks_;
    track.volume = std::clamp<double>(track.volume + change, 0, full_level);
    const char letter = command.letter;
    if (fine == 0) {
        return {slide_by(letter == 'K' ? '6' : letter == 'L' ? '5' : 'A', step_of(command))};
    }
    const Effect once = effect_of('E', fine > 0 ? 0xA : 0xB, std::abs(fine));
    return letter == 'D' ? Effects{once} : Effects{Effect{letter == 'K' ? '4' : '3', 0}, once};
}

// Basic Tracker's slides are about twice as fine as 1xx, so a fine slide makes up each row's sum.
RowImporter::Effects RowImporter::pitch_slide(int amount) const noexcept {
    const auto rounded = [](double value) { return static_cast<int>(std::lround(value)); };
    const double semitones = slide_semitones(amount);
    const int steps = rounded(semitones * slide_steps);
    const double rest = (semitones - steps / slide_steps) * sliding_ticks_;
    const int extra_fine = rounded(std::abs(rest) * extra_fine_steps);
    const int direction = rest > 0 ? 1 : 2;
    Effect fine;
    if (extra_fine > 0xF) {
        fine = effect_of('E', direction, std::min(rounded(std::abs(rest) * slide_steps), 0xF));
    } else if (extra_fine > 0) {
        fine = effect_of('X', direction, extra_fine);
    }
    return steps == 0 ? Effects{fine}
                      : Effects{effect_of(steps > 0 ? '1' : '2', std::abs(steps)), fine};
}

Effect RowImporter::slide(Effect slide, int direction, char set, int& value,
                          int top) const noexcept {
    const int fine = direction * fine_step_of(slide);
    const int step = direction * step_of(slide);
    value = std::clamp(value + (fine != 0 ? fine : step * sliding_ticks_), 0, top);
    return fine != 0 ? effect_of(set, value) : slide_by(slide.letter, step);
}

} // namespace midrow::bscm
