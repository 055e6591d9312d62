#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

#include <cmath>

namespace midrow::modules {
namespace {

/// libxmp's numbers for effects, which its header leaves out. Those up to 35 are FastTracker's.
namespace fx {
constexpr int slide_to_note = 0x03, vibrato = 0x04;
constexpr int pan = 0x08, extended = 0x0E, last_numbered = 35;
constexpr int hertz_up = 0x60, hertz_down = 0x61, hertz_to_note = 0x62, hertz_vibrato = 0x64;
constexpr int lasting_down = 0x78, lasting_up = 0x79, lasting_to_note = 0x7A;
constexpr int lasting_vibrato = 0x7B, lasting_louder = 0x7C, lasting_softer = 0x7D;
constexpr int speed_and_cancel = 0x7E, cancel = 0x7F, cutoff = 0x84, resonance = 0x85;
constexpr int impulse_tempo = 0x87, row_delay = 0x88, deep_vibrato = 0x92, louder = 0xA0,
              softer = 0xA1;
constexpr int column_slide = 0xA4, fine_volume = 0xA5, finetune = 0xA6, tempo = 0xAB;
constexpr int fine_louder = 0xAD, fine_softer = 0xAE, fine_up = 0xAF, fine_down = 0xB0;
constexpr int long_row_delay = 0xB3, column_pan_slide = 0xB5, first_column = 0xC0;
} // namespace fx

constexpr std::array<std::pair<int, char>, 12> same_values{{{0x80, 'M'},
                                                            {0x81, 'N'},
                                                            {0x8A, 'Y'},
                                                            {0x8E, 'D'},
                                                            {0xA3, 'S'},
                                                            {0xAC, 'U'},
                                                            {0xB4, '0'},
                                                            {fx::speed_and_cancel, 'S'},
                                                            {fx::lasting_down, '2'},
                                                            {fx::lasting_up, '1'},
                                                            {fx::lasting_to_note, '3'},
                                                            {fx::lasting_vibrato, '4'}}};

/// A tempo that Fxx would take for a speed, until `scale_tempos` moves it to the lane.
constexpr char slow_tempo = 'f';

Effect make(char letter, int value) {
    return {letter, static_cast<std::uint8_t>(std::clamp(value, 0, 255))};
}

Effect extended(int command, int digit, char letter = 'E') {
    return make(letter, command << 4 | std::clamp(digit, 0, 15));
}

Effect other_effect(int number, int value, Draft& draft) {
    const int steps = std::min((value * 64 + draft.volume_base - 1) / draft.volume_base, 15);
    switch (number) {
    case fx::hertz_up:
    case fx::hertz_down:
    case fx::hertz_to_note:
        return make(static_cast<char>('1' + number - fx::hertz_up), value);
    case fx::hertz_vibrato:
        return make('4', 0xF0 | std::min(value * 2, 15));
    case fx::louder:
    case fx::lasting_louder:
        return make('A', steps << 4);
    case fx::softer:
    case fx::lasting_softer:
        return make('A', steps);
    case fx::column_slide:
        return make('A', value);
    case fx::fine_volume:
        return value > 0xF ? extended(0xA, value >> 4) : extended(0xB, value);
    case fx::fine_louder:
    case fx::fine_softer:
        return extended(number == fx::fine_louder ? 0xA : 0xB, steps);
    case fx::fine_up:
    case fx::fine_down:
        return extended(number == fx::fine_up ? 1 : 2, value);
    case fx::row_delay:
    case fx::long_row_delay:
        return extended(0xE, value);
    case fx::deep_vibrato:
        return make('4', (value & 0xF0) | std::min(value % 16 * 2, 15));
    case fx::finetune:
        return extended(5, (value >> 4) ^ (draft.song.rules.style == Tracker::protracker ? 8 : 0));
    case fx::tempo:
        return value > 0 ? make(value >= 0x20 ? 'F' : slow_tempo, value) : Effect{};
    case fx::impulse_tempo:
        return value >= 0x20 ? make('F', value) : Effect{};
    case fx::cutoff:
        return make('Z', value / 2);
    case fx::resonance:
        return extended(8, value / 16, 'Z');
    case fx::cancel:
        return {};
    default:
        draft.losses.add("effect", "that only its own tracker has");
        return {};
    }
}

Effect effect_of(int number, int value, Draft& draft) {
    if (number == fx::extended && value >> 4 == 5 &&
        draft.song.rules.style != Tracker::protracker) {
        // libxmp gives every finetune a sign, as ProTracker does.
        return make('E', value ^ 8);
    }
    if (number <= fx::last_numbered) {
        return numbered_effect(number, value, draft);
    }
    const auto* same = std::ranges::find(same_values, number, &std::pair<int, char>::first);
    return same != same_values.end() ? make(same->second, value)
                                     : other_effect(number, value, draft);
}

/// libxmp's second effect is mostly a volume column's. Returns false if it has no place in ours.
bool fill_column(Cell& cell, int number, int value, const Rules& rules) {
    const int high = value >> 4;
    const int low = value & 0xF;
    const auto put = [&cell](char command, int digit) {
        cell.velocity = {command, static_cast<std::uint8_t>(digit)};
        return true;
    };
    const bool is_impulse = rules.style == Tracker::impulse_tracker;
    if (number == fx::pan && (is_impulse || low != 0)) {
        cell.pan = value / 2;
        return true;
    }
    if (!cell.velocity.empty() || (high != 0 && low != 0)) {
        return false;
    }
    switch (number) {
    case fx::pan:
        return put('P', high);
    case fx::column_slide:
        return put(high != 0 ? '+' : '-', high | low);
    case fx::column_pan_slide:
        return put(high != 0 ? 'L' : 'R', high | low);
    case fx::vibrato:
        return put(high != 0 ? 'S' : 'V', high | low);
    case fx::slide_to_note:
        return !is_impulse && low == 0 && put('M', high);
    default:
        return number >= fx::first_column && number < fx::first_column + 4 &&
               put("+-UD"[number - fx::first_column], low);
    }
}

void fill_second_effect(Cell& cell, const xmp_event& event, Draft& draft) {
    const int high = event.f2p >> 4;
    if (event.f2t == fx::extended && (high == 0xA || high == 0xB) && cell.velocity.empty()) {
        cell.velocity = {high == 0xA ? 'U' : 'D', static_cast<std::uint8_t>(event.f2p & 0xF)};
    } else if (!fill_column(cell, event.f2t, event.f2p, draft.song.rules)) {
        cell.effects[1] = effect_of(event.f2t, event.f2p, draft);
    }
}

void fill_note(Cell& cell, const xmp_event& event, const Draft& draft) {
    const Tracker style = draft.song.rules.style;
    if (event.note > 0 && event.note <= off_note) {
        cell.note = event.note - 1;
    } else if (event.note == XMP_KEY_CUT || (event.note > 0 && style == Tracker::scream_tracker)) {
        cell.note = cut_note;
    } else if (event.note > 0) {
        // In an XM, libxmp calls a note-off beside an instrument a fade.
        cell.note =
            event.note == XMP_KEY_FADE && style != Tracker::fasttracker ? fade_note : off_note;
    }
    if (event.ins > 0) {
        cell.instrument = event.ins;
    }
    if (const int volume = event.vol - 1; style == Tracker::scream_tracker && volume >= 128 &&
                                          volume <= 192 && draft.volume_base == 64) {
        cell.pan = std::min((volume - 128) * 2, 127);
    } else if (volume >= 0) {
        cell.velocity = VolumeColumn::of_level(velocity_of_volume(
            std::min((volume * 64 + draft.volume_base / 2) / draft.volume_base, 64)));
    }
}

/// Some formats' slides go on until the track's next note or effect.
void repeat_lasting_effect(DraftPattern& pattern, const DraftEvent& from) {
    const int number = from.event.fxt;
    const bool lasts = (number >= fx::hertz_up && number <= fx::hertz_vibrato) ||
                       (number >= fx::lasting_down && number <= fx::lasting_softer);
    const Effect effect = pattern.cell(from.row, from.track).effects[0];
    for (int row = from.row + 1; lasts && from.event.fxp != 0 && row < std::ssize(pattern.rows);
         ++row) {
        Cell& cell = pattern.cell(row, from.track);
        if (cell.note || !cell.effects[0].empty()) {
            return;
        }
        cell.effects[0] = effect;
    }
}

/// Composer 669 slides by 80 Hz a step, so each row gets the periods that cover as many hertz.
void convert_hertz_slides(DraftPattern& pattern, int track, int speed) {
    constexpr double clock = 428.0 * pc_rate;
    double hertz = pc_rate;
    double aim = hertz;
    for (int row = 0; row < std::ssize(pattern.rows); ++row) {
        Cell& cell = pattern.cell(row, track);
        Effect& effect = cell.effects[0];
        if (cell.has_key()) {
            aim = pc_rate * std::exp2((*cell.note - 60) / 12.0);
            hertz = effect.letter == '3' ? hertz : aim;
        }
        speed = effect.letter == 'S' && effect.value > 0 ? effect.value : speed;
        if (effect.letter >= '1' && effect.letter <= '3' && effect.value > 0) {
            const bool rises = effect.letter == '1' || (effect.letter == '3' && aim > hertz);
            const double next =
                std::max(hertz + (rises ? 80.0 : -80.0) * effect.value * speed, 500.0);
            const auto periods = std::lround(std::abs(clock / next - clock / hertz) / speed);
            effect = make(effect.letter, std::max(static_cast<int>(periods), 1));
            hertz = effect.letter != '3' ? next : rises ? std::min(next, aim) : std::max(next, aim);
        }
    }
}

} // namespace

void scale_tempos(DraftPattern& pattern, double factor) {
    for (std::size_t row = 0; row < pattern.rows.size(); ++row) {
        for (Cell& cell : pattern.rows[row]) {
            for (Effect& effect : cell.effects) {
                if (effect.letter == slow_tempo ||
                    (factor != 1 && effect.letter == 'F' && effect.value >= 0x20)) {
                    pattern.lane.push_back(
                        {.time = static_cast<std::uint32_t>(row * steps_per_row),
                         .kind = LaneEvent::Kind::tempo,
                         .turn = LaneEvent::Turn::before_note_offs,
                         .bpm = std::max(std::exchange(effect, {}).value * factor, min_lane_bpm)});
                }
            }
        }
    }
}

Effect numbered_effect(int number, int value, Draft& draft) {
    const char letter = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[number];
    const Effect effect = make(letter, value);
    const bool is_unknown =
        std::string_view("IJMNOQSUVWZ").find(letter) != std::string_view::npos ||
        (letter == 'X' && effect.high() != 1 && effect.high() != 2 &&
         (draft.song.rules.quirks || effect.high() < 5 || effect.high() == 7 ||
          effect.high() == 8));
    if (letter == 'D') {
        return make('D', effect.high() * 10 + effect.low());
    }
    if (effect == Effect{'E', 0} && draft.song.rules.style == Tracker::protracker) {
        draft.losses.add("switch-on", "of the Amiga's filter (E00)");
    } else if (effect.is('E', 0xF) && value != 0xF0 &&
               draft.song.rules.style == Tracker::protracker) {
        draft.losses.add("loop inversion", "(EFx)");
    }
    // The rest of these do nothing in the tracker either. F00 does nothing in today's players.
    const bool is_idle = is_unknown || effect.is('E', 0) || effect.is('E', 0xF) ||
                         (value == 0 && (letter == '0' || letter == 'F'));
    return is_idle ? Effect{} : effect;
}

void fill_cells(Draft& draft, bool with_effects) {
    for (DraftPattern& pattern : draft.patterns) {
        for (const auto& [row, track, event] : pattern.events) {
            Cell& cell = pattern.cell(row, track);
            fill_note(cell, event, draft);
            if (event.f2t != 0 || event.f2p != 0) {
                fill_second_effect(cell, event, draft);
            }
            if (with_effects) {
                cell.effects[0] = effect_of(event.fxt, event.fxp, draft);
            }
        }
        for (const DraftEvent& event : with_effects ? pattern.events : std::span<DraftEvent>()) {
            repeat_lasting_effect(pattern, event);
        }
        for (int track = 0; draft.kind == "Composer 669" && track < draft.head.chn; ++track) {
            const Effect speed = pattern.cell(0, 0).effects[1];
            convert_hertz_slides(pattern, track,
                                 speed.letter == 'S' ? std::max<int>(speed.value, 1)
                                                     : draft.song.speed);
        }
    }
}

} // namespace midrow::modules
#endif
