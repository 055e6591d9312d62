#include "midrow/song/chip.hpp"
#include "midrow/song/limits.hpp"
#include "midrow/song/patch.hpp"

#include <algorithm>

namespace midrow {
namespace {

using enum Socket::Takes;

constexpr KnobScale any{-1000, 1000, 0.05};
constexpr KnobScale duration{0, 30'000, KnobScale::by_ratio, "ms"};
constexpr KnobScale percent{0, 100, 2, "%"};
constexpr KnobScale beats{0, 64, 0.125, "beats"};
constexpr std::array<std::string_view, 2> colours{"white", "pink"};
constexpr std::array<std::string_view, 3> shapes{"soft", "hard", "fold"};

constexpr Socket in{"in", sound, any, 0, "What it works on"};
constexpr Socket left{"left", sound, any, 0, "Added to the left side only"};
constexpr Socket right{"right", sound, any, 0, "Added to the right side only"};
constexpr Socket frequency{"frequency", level,       {0, 40'000, KnobScale::by_ratio, "Hz"},
                           0,           "Its pitch", "note.frequency"};
constexpr Socket pitch{"pitch", level, {-127, 127, 1, "semitones"}, 0, "Added to its pitch"};

// The voices read each module's sockets by their places.
constexpr auto oscillator = std::to_array<Socket>({
    {"wave", choice, KnobScale::of_words(chip_wave_names), 3, "Its shape"},
    frequency,
    pitch,
    {"detune", level, {-1200, 1200, 1, "cents"}, 0, "Added to its pitch"},
    {"width", level, {1, 99, 1, "%"}, 50, "How long a pulse is high"},
    {"fm_ratio", level, {0.25, 32, 0.25, "x"}, 2, "The pitch of the fm wave's modulator"},
    {"fm_depth", level, {0, 20, 0.2}, 2, "The fm wave's modulation index"},
    {"phase", sound, {-1000, 1000, 0.1, "radians"}, 0, "For FM by another module"},
    {"scatter", choice, KnobScale::of_words(switch_names), 0, "Start each note at another phase"},
});
constexpr auto noise = std::to_array<Socket>({
    {"colour", choice, KnobScale::of_words(colours), 0, "Pink is the darker"},
});
constexpr auto sample = std::to_array<Socket>({
    {"zone",
     choice,
     {0, max_zones, 1, "", KnobScale::Kind::whole},
     0,
     "One of the instrument's zones, or 0 for the note's own"},
    frequency,
    pitch,
    {"start", level, {0, 600'000, KnobScale::by_ratio, "ms"}, 0, "Where in the sample it starts"},
});
constexpr auto envelope = std::to_array<Socket>({
    {"attack", level, duration, 2, "The time to 1"},
    {"decay", level, duration, 1000, "The time to the sustain level"},
    {"sustain", level, percent, 70, "The level while the gate is open"},
    {"release", level, duration, 120, "The time to 0 once it shuts"},
    {"gate", level, {0, 1}, 0, "Open above 0.5", "note.gate"},
});
constexpr auto lfo = std::to_array<Socket>({
    {"wave", choice, KnobScale::of_words(lfo_wave_names), 0, "Its shape"},
    {"rate", level, {0, 100, KnobScale::by_ratio, "Hz"}, 5.6, "Its speed"},
    {"beats", level, beats, 0, "A cycle's length, in place of the rate"},
    {"delay", level, duration, 0, "How long it takes to reach its depth"},
});
constexpr auto filter = std::to_array<Socket>({
    in,
    {"type", choice, KnobScale::of_words(filter_names), 0, "What it lets through"},
    {"cutoff", level, {0, open_cutoff}, 90, "0 is 20 Hz, and each 12.7 is an octave more"},
    {"resonance", level, {0, 127}, 0, "The peak at the cutoff"},
    {"track", level, {0, 200, 5, "%"}, 0, "How closely the cutoff follows the note, from C-5"},
});
constexpr auto amplifier = std::to_array<Socket>({in, {"gain", sound, any, 1, "Multiplies it"}});
constexpr auto mixer = std::to_array<Socket>({in, {"level", sound, any, 1, "Multiplies the sum"}});
constexpr auto ring = std::to_array<Socket>({in, {"by", sound, any, 1, "The other sound"}});
constexpr auto shaper = std::to_array<Socket>({
    in,
    {"shape", choice, KnobScale::of_words(shapes), 0, "What happens to the peaks"},
    {"drive", sound, {0, 1000, KnobScale::by_ratio, "x"}, 2, "The gain before the curve"},
});
constexpr auto delay = std::to_array<Socket>({
    in,
    {"time", level, {0, 4000, KnobScale::by_ratio, "ms"}, 220, "How long it holds the sound back"},
    {"beats", level, beats, 0, "The same, in place of the time"},
    {"feedback", level, {-100, 100, 1, "%"}, 0, "How much goes round again"},
    {"damping", level, {0, 99, 1, "%"}, 0, "How much duller each round is"},
});
constexpr auto plugin = std::to_array<Socket>({in, left, right});
constexpr auto patch = std::to_array<Socket>({
    {"low", choice, KnobScale::of_notes(), 0, "The lowest note that it plays"},
    {"high", choice, KnobScale::of_notes(), 127, "The highest note that it plays"},
});
constexpr auto output = std::to_array<Socket>({
    {"in", sound, any, 0, "What is heard"},
    left,
    right,
    {"pan", level, {-100, 100, 5, "% right"}, 0, "Its place"},
});

constexpr auto modules = std::to_array<ModuleInfo>({
    {"oscillator", "One of the chip's waves", oscillator},
    {"noise", "White or pink noise", noise},
    {"sample", "Plays a sample of the instrument's", sample, true},
    {"envelope", "Attack, decay, sustain and release, from 0 to 1", envelope},
    {"lfo", "A slow wave, from -1 to 1", lfo},
    {"filter", "Low-pass, high-pass or band-pass, at 12 dB an octave", filter},
    {"amplifier", "Sets a level, usually by an envelope", amplifier},
    {"mixer", "Adds sounds up", mixer},
    {"ring", "Ring modulator", ring},
    {"shaper", "Waveshaper: saturates, clips or folds", shaper},
    {"delay", "An echo or a string, and the only way to feed back", delay},
    {"plugin", "A LADSPA or LV2 plugin", plugin, true},
    {"patch", "A nested patch", patch, true},
    {"output", "What the patch gives out", output, true},
});

constexpr std::array<std::string_view, 3> modes{"poly", "mono", "legato"};

constexpr std::array knobs{
    make_knob<Patch, &Patch::mode>(
        "mode", "Mode", KnobScale::of_words(modes),
        "Play chords, or one note at a time; legato does not strike a tied note again"),
    make_knob<Patch, &Patch::glide>("glide", "Glide", duration,
                                    "Set how long mono and legato take from note to note"),
    make_knob<Patch, &Patch::voices>("voices", "Voices", {1, 256},
                                     "Set how many notes sound at once"),
};

} // namespace

Knobs<Patch> patch_knobs() noexcept {
    return knobs;
}

std::span<const ModuleInfo> module_table() noexcept {
    return modules;
}

const Socket* ModuleInfo::find(std::string_view key) const noexcept {
    const auto found = std::ranges::find(sockets, key, &Socket::key);
    return found == sockets.end() ? nullptr : &*found;
}

Setting Socket::usual_setting() const {
    Setting setting{std::string(key), usual};
    if (!usual_wire.empty()) {
        setting.wires.push_back({std::string(usual_wire)});
    }
    return setting;
}

} // namespace midrow
