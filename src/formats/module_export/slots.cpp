#include "slots.hpp"

#include <fmt/format.h>

namespace midrow::module_export {
namespace {

bool fits_column(Effect effect, const Target& target) noexcept {
    return spell_column(effect, target).has_value();
}

bool fits_effect(Effect effect, const Target& target) noexcept {
    return spell_effect(effect, target).has_value();
}

/// 300 or 400 with a volume slide is one effect.
bool join(Effect& there, Effect slide) noexcept {
    const bool joins = slide.letter == 'A' && slide.value != 0 && there.value == 0 &&
                       (there.letter == '3' || there.letter == '4');
    if (joins) {
        there = {there.letter == '3' ? '5' : '6', slide.value};
    }
    return joins;
}

} // namespace

Slot& slot_at(Row& row, int channel) {
    row.resize(std::max<std::size_t>(row.size(), channel + 1));
    return row[channel];
}

bool put(Slot& slot, Effect effect, const Target& target) noexcept {
    if (effect.empty() || join(slot.effect, effect)) {
        return true;
    }
    const bool as_effect = fits_effect(effect, target);
    const bool in_column = fits_column(effect, target);
    if (as_effect && slot.effect.empty() && effect.letter != 'C') {
        slot.effect = effect;
    } else if (in_column && slot.column.empty()) {
        slot.column = effect;
    } else if (as_effect && slot.effect.empty()) {
        slot.effect = effect;
        // A volume has to be set before the column's slide moves it.
        if (fits_effect(slot.column, target)) {
            std::swap(slot.column, slot.effect);
        }
    } else if (as_effect && slot.column.empty() && fits_column(slot.effect, target)) {
        slot.column = std::exchange(slot.effect, effect);
    } else if (in_column && slot.effect.empty() && fits_effect(slot.column, target)) {
        slot.effect = std::exchange(slot.column, effect);
    } else {
        return false;
    }
    return true;
}

bool put_in_column(Slot& slot, Effect effect, const Target& target) noexcept {
    if (slot.column.empty() && fits_column(effect, target)) {
        slot.column = effect;
        return true;
    }
    return put(slot, effect, target);
}

void count_unknown(Effect effect, Losses& losses) {
    const bool has_family = effect.letter == 'E' || effect.letter == 'X';
    losses.add("effect", has_family ? fmt::format("{}{:X}x", effect.letter, effect.high())
                                    : fmt::format("{}xx", effect.letter));
}

bool put_or_count(Slot& slot, Effect effect, const Job& job) {
    if (put(slot, effect, job.target)) {
        return true;
    }
    if (fits_effect(effect, job.target) || fits_column(effect, job.target)) {
        job.losses.add("effect", "in a full cell");
    } else {
        count_unknown(effect, job.losses);
    }
    return false;
}

void put_anywhere(Row& row, ChannelEffect wanted, int width, const Job& job) {
    const auto try_channel = [&](int channel) {
        return channel < Target::channels && put(slot_at(row, channel), wanted.effect, job.target);
    };
    if (!fits_effect(wanted.effect, job.target)) {
        return count_unknown(wanted.effect, job.losses);
    }
    if (try_channel(wanted.channel)) {
        return;
    }
    for (int channel = std::min(width, Target::channels) - 1; channel >= 0; --channel) {
        if (try_channel(channel)) {
            return;
        }
    }
    for (int channel = width; channel < Target::channels; ++channel) {
        if (try_channel(channel)) {
            return;
        }
    }
    // The song's time matters more than any one note's effect.
    const auto victim = std::ranges::find_if(row, [](const Slot& slot) {
        return !is_flow(slot.effect) && !slot.effect.is('E', 0xE) && !is_one_of(slot.effect, "FSG");
    });
    if (victim != row.end()) {
        victim->effect = wanted.effect;
    }
    job.losses.add("effect", "in a full cell");
}

bool put_ending(Slot& slot, std::uint8_t ending, int tick, const Target& target) noexcept {
    const int delay = std::min(tick, Target::max_delay);
    if (ending == cut_note && tick == 0 && !target.is_it()) {
        return put(slot, make_effect('C', 0), target);
    }
    if (ending == cut_note && (tick > 0 || slot.note)) {
        return put(slot, make_effect('E', 0xC, delay), target);
    }
    if (!target.is_it() && (tick > 0 || slot.note)) {
        // FastTracker 2 restarts the envelopes of a delayed note-off.
        return put(slot, make_effect('K', tick), target);
    }
    if (slot.note) {
        return false;
    }
    if (tick > 0 && !put(slot, make_effect('E', 0xD, delay), target)) {
        return false;
    }
    slot.note = target.is_it() ? ending : off_note;
    return true;
}

bool is_flow(Effect effect) noexcept {
    return effect.letter == 'B' || effect.letter == 'D' || effect.is('E', 6) ||
           effect == Effect{'F', 0};
}

std::vector<ChannelEffect> flow_of(const Pattern& pattern, int row) {
    std::vector<ChannelEffect> flow;
    for (int track = 0; track < std::ssize(pattern.row(row)); ++track) {
        for (const Effect effect : pattern.cell(row, track).effects) {
            if (is_flow(effect)) {
                flow.push_back({track, effect});
            }
        }
    }
    return flow;
}

Slide pitch_slide(double steps, int ticks, int firsts, bool is_gradual,
                  const Target& target) noexcept {
    const double size = std::abs(steps);
    const int sign = steps > 0 ? 1 : -1;
    const int way = steps > 0 ? 1 : 2;
    // IT's values from E0 up are its fine slides.
    const int speed = ticks > 0 ? nearest(size / 4 / ticks, 0, target.is_it() ? 0xDF : 0xFF) : 0;
    const int fine = nearest(size / 4 / firsts);
    const bool is_near = std::abs(4 * speed * ticks - size) <= size / 4;
    if (speed > 0 &&
        ((is_gradual && is_near) || std::abs(4 * speed * ticks - size) < size - 60 * firsts)) {
        return {make_effect(static_cast<char>('0' + way), speed), sign * 4 * speed * ticks};
    }
    if (const int finest = nearest(size / firsts); finest <= 15) {
        return finest == 0 ? Slide{} : Slide{make_effect('X', way, finest), sign * finest * firsts};
    }
    return {make_effect('E', way, std::min(fine, 15)), sign * 4 * std::min(fine, 15) * firsts};
}

Effect volume_slide(int step, const Target& target) noexcept {
    // IT's D0F and DF0 also move on the first tick.
    const int size = std::min(std::abs(step), target.is_it() ? 14 : 15);
    return step == 0 ? Effect{} : make_effect('A', step > 0 ? size << 4 : size);
}

int step_of(Effect slide) noexcept {
    return slide.high() != 0 ? slide.high() : -slide.low();
}

Effect scale_wave(Effect wave, double speed, double depth) noexcept {
    const int new_depth = nearest(wave.low() * depth, 0, 15);
    return new_depth == 0 || wave.high() == 0
               ? Effect{}
               : make_effect(wave.letter, nearest(wave.high() * speed, 1, 15), new_depth);
}

Effect mirror_arpeggio(Effect arpeggio, int speed) noexcept {
    return speed % 3 == 0 ? make_effect('0', arpeggio.low(), arpeggio.high()) : arpeggio;
}

} // namespace midrow::module_export
