#ifdef MIDROW_HAS_FLUIDSYNTH

#include "fluid.hpp"

#include "midrow/midi/message.hpp"
#include "midrow/song/text.hpp"
#include "midrow/synth/fonts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <mutex>

namespace midrow {
namespace {

/// Set while this thread loads a font. The library would otherwise print over the editor.
thread_local std::string* first_error = nullptr;

void keep_error(int /*level*/, const char* message, void* /*data*/) {
    if (first_error != nullptr && first_error->empty()) {
        *first_error = message;
    }
}

void ignore_glib(const char* /*domain*/, int /*level*/, const char* /*message*/, void* /*data*/) {}

void check_header(const std::filesystem::path& font) {
    std::string header(12, '\0');
    if (std::ifstream file(font, std::ios::binary); !file) {
        throw std::runtime_error(fmt::format("cannot read the SoundFont {}: {}", font.string(),
                                             std::generic_category().message(errno)));
    } else if (!file.read(header.data(), 12) || !header.starts_with("RIFF") ||
               !header.ends_with("sfbk")) {
        throw std::runtime_error(font.string() + " is not a SoundFont");
    }
}

} // namespace

void* Fluid::open_library() {
    for (const char* name : {"libfluidsynth.so.3", "libfluidsynth.so"}) {
        if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) {
            return library;
        }
    }
    throw std::runtime_error("SoundFonts need FluidSynth (the package libfluidsynth3)");
}

void* Fluid::find(const char* name) const {
    void* function = dlsym(library_, name);
    if (function == nullptr) {
        throw std::runtime_error("SoundFonts need FluidSynth 2.2 or later");
    }
    return function;
}

Fluid::Fluid() {
    for (int level = FLUID_PANIC; level < LAST_LOG_LEVEL; ++level) {
        fluid_set_log_function(level, level <= FLUID_ERR ? keep_error : nullptr, nullptr);
    }
    // A font that FluidSynth refuses is tried by libinstpatch, which complains through GLib.
    using SetHandler = void* (*)(decltype(&ignore_glib), void*);
    if (void* set_handler = dlsym(library_, "g_log_set_default_handler")) {
        reinterpret_cast<SetHandler>(set_handler)(ignore_glib, nullptr);
    }
}

const Fluid& Fluid::get() {
    static const Fluid fluid;
    return fluid;
}

FluidSynth::FluidSynth(const std::filesystem::path& font, int rate, bool on_demand)
    : settings_(nullptr, Fluid::get().delete_fluid_settings),
      synth_(nullptr, Fluid::get().delete_fluid_synth) {
    const Fluid& fluid = Fluid::get();
    check_header(font);
    {
        // The first synthesizer fills tables that all share, and a second would not wait for it.
        static std::mutex making;
        const std::scoped_lock lock(making);
        settings_.reset(fluid.new_fluid_settings());
        // Its own reverb and chorus allocate on every block, so the master has ours.
        for (const auto& [name, value] : std::initializer_list<std::pair<const char*, int>>{
                 {"synth.reverb.active", 0},
                 {"synth.chorus.active", 0},
                 {"synth.threadsafe-api", 0},
                 {"synth.lock-memory", 0},
                 {"synth.polyphony", polyphony},
                 {"synth.audio-channels", midi::channels},
                 {"synth.audio-groups", midi::channels},
                 {"synth.dynamic-sample-loading", on_demand ? 1 : 0}}) {
            fluid.fluid_settings_setint(settings_.get(), name, value);
        }
        fluid.fluid_settings_setnum(settings_.get(), "synth.sample-rate", rate);
        fluid.fluid_settings_setnum(settings_.get(), "synth.gain", 0.5);
        synth_.reset(fluid.new_fluid_synth(settings_.get()));
    }
    std::string error;
    first_error = &error;
    const bool loaded = synth_ && fluid.fluid_synth_sfload(get(), font.c_str(), 0) != FLUID_FAILED;
    first_error = nullptr;
    if (!loaded) {
        throw std::runtime_error(
            fmt::format("the SoundFont {} is damaged: {}", font.string(), error));
    }
    // The font keeps what it was loaded with, but fluid_synth_start refuses while this is on, in
    // case the preset's samples go. The player pins them.
    fluid.fluid_settings_setint(settings_.get(), "synth.dynamic-sample-loading", 0);
}

std::vector<Preset> presets_of(const std::filesystem::path& font) {
    const Fluid& fluid = Fluid::get();
    const FluidSynth synth(font, 44100, true);
    fluid_sfont_t* loaded = fluid.fluid_synth_get_sfont(synth.get(), 0);
    std::vector<Preset> presets;
    fluid.fluid_sfont_iteration_start(loaded);
    while (fluid_preset_t* next = fluid.fluid_sfont_iteration_next(loaded)) {
        const Preset preset{fluid.fluid_preset_get_banknum(next), fluid.fluid_preset_get_num(next),
                            to_utf8(to_characters(trim(fluid.fluid_preset_get_name(next))))};
        if (preset.bank <= Preset::drum_bank && preset.program < 128) {
            presets.push_back(preset);
        }
    }
    std::ranges::sort(presets, {},
                      [](const Preset& one) { return std::pair(one.bank, one.program); });
    return presets;
}

} // namespace midrow

#endif
