// A LADSPA plugin that copies its input, built once for each trait.

#include <ladspa.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace {

/// The numbers are the plugins' ids.
enum class Trait {
    spoils = 901, ///< Puts out NaN while its control is above 0.5.
    prints,
    hints,
    crashes_on_load,
    exits_on_load,
    crashes_in_run,
    prints_in_run,
    hangs,
};

constexpr Trait trait = Trait::MIDROW_TRAIT;

void print_if(Trait which) {
    if (trait == which) {
        (void)std::fputs("\x1b[2JCHATTER", stdout);
        (void)std::fputs("\x1b[2JCHATTER", stderr);
    }
}

[[gnu::constructor]] void load() {
    print_if(Trait::prints);
    if (trait == Trait::crashes_on_load) {
        (void)std::raise(SIGSEGV);
    }
    if (trait == Trait::exits_on_load) {
        std::_Exit(0);
    }
    while (trait == Trait::hangs) {
        pause();
    }
}

[[gnu::destructor]] void unload() {
    print_if(Trait::prints);
}

constexpr int audio = LADSPA_PORT_AUDIO;
constexpr int knob = LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT;
constexpr int bounded = LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE;

constexpr std::array kinds{audio | LADSPA_PORT_INPUT,
                           audio | LADSPA_PORT_OUTPUT,
                           LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT,
                           knob,
                           knob,
                           knob,
                           knob,
                           knob};
constexpr std::array names{
    "Input",       "Output",     "Latency", trait == Trait::hints ? "Level" : "Spoil",
    "Cutoff (Hz)", "Cutoff [2]", "Steps",   "On\x1b[2J"};
constexpr std::array<LADSPA_PortRangeHint, 8> ranges{
    {{},
     {},
     {},
     {bounded | LADSPA_HINT_DEFAULT_0, 0, 1},
     {bounded | LADSPA_HINT_SAMPLE_RATE | LADSPA_HINT_LOGARITHMIC | LADSPA_HINT_DEFAULT_MIDDLE,
      0.01F, 0.25F},
     {LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_DEFAULT_440, 20, 0},
     {bounded | LADSPA_HINT_INTEGER | LADSPA_HINT_DEFAULT_HIGH, -0.1F, 3.1F},
     {LADSPA_HINT_TOGGLED | LADSPA_HINT_DEFAULT_1, 0, 0}}};

using Ports = std::array<float*, 8>;

void run(LADSPA_Handle handle, unsigned long frames) {
    print_if(Trait::prints_in_run);
    if (trait == Trait::crashes_in_run) {
        (void)std::raise(SIGSEGV);
    }
    const Ports& ports = *static_cast<Ports*>(handle);
    *ports[2] = 0;
    for (unsigned long frame = 0; frame < frames; ++frame) {
        ports[1][frame] = *ports[3] > 0.5F ? NAN : ports[0][frame];
        if (trait == Trait::hints) {
            ports[1][frame] = *ports[3 + frame % 5]; // Shows the controls as they arrive.
        }
    }
}

constexpr LADSPA_Descriptor descriptor{
    .UniqueID = static_cast<unsigned long>(trait),
    .Label = "test",
    .Properties = LADSPA_PROPERTY_INPLACE_BROKEN,
    .Name = trait == Trait::prints ? "Test \"\x1b[2J\xff" : "Test",
    .PortCount = trait == Trait::hints ? 8 : 4,
    .PortDescriptors = kinds.data(),
    .PortNames = names.data(),
    .PortRangeHints = ranges.data(),
    .instantiate = [](const LADSPA_Descriptor*, unsigned long) -> LADSPA_Handle {
        print_if(Trait::prints);
        return new Ports();
    },
    .connect_port = [](LADSPA_Handle handle, unsigned long port,
                       float* data) { (*static_cast<Ports*>(handle))[port] = data; },
    .run = run,
    .cleanup = [](LADSPA_Handle handle) { delete static_cast<Ports*>(handle); }};

} // namespace

const LADSPA_Descriptor* ladspa_descriptor(unsigned long index) {
    return index == 0 ? &descriptor : nullptr;
}
