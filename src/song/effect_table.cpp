#include "midrow/song/effect_table.hpp"

#include <algorithm>

namespace midrow {
namespace {

constexpr auto effects = std::to_array<EffectInfo>({
    {"0xy", "Arpeggio", "the note, x and y semitones up, a tick each; 00 repeats"},
    {"1xx", "Slide up", "xx/16 semitone a tick; 00 repeats"},
    {"2xx", "Slide down", "xx/16 semitone a tick; 00 repeats"},
    {"3xx", "Slide to note", "xx/16 semitone a tick; 00 repeats"},
    {"4xy", "Vibrato", "speed x, depth y/8 semitone; 0 repeats"},
    {"5xy", "Slide to note and volume", "300 with Axy"},
    {"6xy", "Vibrato and volume", "400 with Axy"},
    {"7xy", "Tremolo", "speed x, depth y/16; 0 repeats"},
    {"8xx", "Pan", "00 left, 80 centre, FF right"},
    {"9xx", "Sample offset", "starts a sample at frame xx00; 00 repeats"},
    {"Axy", "Volume slide", "up x or down y 64ths a tick; 00 repeats"},
    {"Bxx", "Jump", "to order xx"},
    {"Cxx", "Volume", "00 to 40"},
    {"Dxx", "Break", "to row xx of the next order"},
    {"E1x", "Fine slide up", "x/16 semitone once; 0 repeats"},
    {"E2x", "Fine slide down", "x/16 semitone once; 0 repeats"},
    {"E3x", "Glissando", "1 makes 3xx move in semitones; 0 is smooth"},
    {"E4x", "Vibrato shape", "0 sine, 1 ramp, 2 square, 3 random; +4 runs on"},
    {"E5x", "Finetune", "(x-8)/8 semitone"},
    {"E6x", "Pattern loop", "0 marks the start; x repeats from it x times"},
    {"E7x", "Tremolo shape", "as E4x"},
    {"E8x", "Coarse pan", "0 left, F right"},
    {"E9x", "Retrigger", "every x ticks"},
    {"EAx", "Fine volume up", "x 64ths once; 0 repeats"},
    {"EBx", "Fine volume down", "x 64ths once; 0 repeats"},
    {"ECx", "Cut", "ends the note at tick x"},
    {"EDx", "Delay", "plays the cell at tick x"},
    {"EEx", "Pattern delay", "the row lasts x rows longer"},
    {"Fxx", "Speed or tempo", "01-1F ticks a row, 20-FF BPM; 00 ends the song"},
    {"Gxx", "Global volume", "00 to 40"},
    {"Hxy", "Global volume slide", "up x or down y 64ths a tick; 00 repeats"},
    {"Ixx", "MIDI program", "00-7F, until the track changes instrument"},
    {"Jxx", "Choose controller", "for Zxx; 4A (cutoff) at first; from 80 automation"},
    {"Kxx", "Key off", "ends the note at tick xx"},
    {"Lxx", "Envelope position", "moves a sampler's envelopes to tick xx"},
    {"Mxx", "Track level", "00 to 40; stays across notes"},
    {"Nxy", "Track level slide", "up x or down y 64ths a tick; 00 repeats"},
    {"Oxx", "MIDI pressure", "00-7F for the channel, 80-FF for the key"},
    {"Pxy", "Pan slide", "right x or left y 255ths a tick; 00 repeats"},
    {"Qxy", "Tempo slide", "up x or down y BPM a tick; 00 repeats"},
    {"Rxy", "Retrigger with volume", "every y ticks, changed by rule x; 0 repeats"},
    {"Sxx", "Speed", "01-FF ticks a row"},
    {"Txy", "Tremor", "on x+1 ticks, off y+1; 00 repeats"},
    {"Uxy", "Fine vibrato", "speed x, depth y/32 semitone; 0 repeats"},
    {"Vxx", "Release velocity", "00-7F, for this note's note-off"},
    {"Wxx", "MIDI bend", "00 down, 80 centre, FF up"},
    {"X00", "End marker", "in a pattern's first cell: the song ends before it"},
    {"X1x", "Extra fine slide up", "x/64 semitone once; 0 repeats"},
    {"X2x", "Extra fine slide down", "x/64 semitone once; 0 repeats"},
    {"X5x", "Panbrello shape", "as E4x"},
    {"X6x", "Extra ticks", "the row lasts x ticks longer"},
    {"X71", "End ringing notes", "those that X74 left on this track"},
    {"X74", "Let ring", "the next note does not end this one"},
    {"X7x", "Note control", "modules: old notes 0-2, new note 3-6, envelopes 7-C"},
    {"X9x", "Surround", "modules: 0 off, 1 on; 2 and 3 keep Basic Tracker's FM switch, unheard"},
    {"XAx", "High offset", "modules: adds x0000 frames to 9xx"},
    {"Yxy", "Panbrello", "speed x, depth y/32 of the width; 0 repeats"},
    {"Zxx", "Controller", "sets the one chosen by Jxx to 00-7F"},
});

constexpr auto volume_effects = std::to_array<EffectInfo>({
    {"+x", "Volume slide up", "x 64ths a tick"},
    {"-x", "Volume slide down", "x 64ths a tick"},
    {"Ux", "Fine volume up", "x 64ths once"},
    {"Dx", "Fine volume down", "x 64ths once"},
    {"Sx", "Vibrato speed", "for the next vibrato"},
    {"Vx", "Vibrato", "depth x/8 semitone; 0 repeats"},
    {"Px", "Pan", "0 left, F right"},
    {"Lx", "Pan slide left", "x 255ths a tick"},
    {"Rx", "Pan slide right", "x 255ths a tick"},
    {"Mx", "Slide to note", "x semitones a tick; 0 repeats"},
});

bool digit_fits(char form, int digit) noexcept {
    return form == 'x' || form == 'y' || form == "0123456789ABCDEF"[digit];
}

} // namespace

std::span<const EffectInfo> effect_table() noexcept {
    return effects;
}

std::span<const EffectInfo> volume_effect_table() noexcept {
    return volume_effects;
}

const EffectInfo* find_effect(Effect effect) noexcept {
    const auto* found = std::ranges::find_if(effects, [effect](const EffectInfo& info) {
        return info.form[0] == effect.letter && digit_fits(info.form[1], effect.high()) &&
               digit_fits(info.form[2], effect.low());
    });
    return found == effects.end() ? nullptr : found;
}

const EffectInfo* find_volume_effect(char command) noexcept {
    const auto* found = std::ranges::find(volume_effects, command,
                                          [](const EffectInfo& info) { return info.form[0]; });
    return found == volume_effects.end() ? nullptr : found;
}

} // namespace midrow
