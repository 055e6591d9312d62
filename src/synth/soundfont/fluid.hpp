#pragma once

#include <dlfcn.h>
#include <fluidsynth.h>

#include <filesystem>
#include <memory>

namespace midrow {

/// FluidSynth's functions. The library brings some sixty others with it, which would double the
/// time and memory of every start, so it is loaded when a font first is.
class Fluid {
    [[nodiscard]] static void* open_library();
    [[nodiscard]] void* find(const char* name) const;
    Fluid();

    void* library_ = open_library();

public:
    /// Throws if the library is not installed. After the first call it is real-time safe.
    [[nodiscard]] static const Fluid& get();

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define MIDROW_FIND(name) decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find(#name))
    // NOLINTEND(bugprone-macro-parentheses)
    MIDROW_FIND(new_fluid_settings);
    MIDROW_FIND(delete_fluid_settings);
    MIDROW_FIND(new_fluid_synth);
    MIDROW_FIND(delete_fluid_synth);
    MIDROW_FIND(fluid_set_log_function);
    MIDROW_FIND(fluid_settings_setint);
    MIDROW_FIND(fluid_settings_setnum);
    MIDROW_FIND(fluid_synth_sfload);
    MIDROW_FIND(fluid_synth_get_sfont);
    MIDROW_FIND(fluid_synth_get_channel_preset);
    MIDROW_FIND(fluid_synth_pin_preset);
    MIDROW_FIND(fluid_synth_set_channel_type);
    MIDROW_FIND(fluid_synth_get_basic_channel);
    MIDROW_FIND(fluid_synth_set_basic_channel);
    MIDROW_FIND(fluid_synth_reset_basic_channel);
    MIDROW_FIND(fluid_synth_noteon);
    MIDROW_FIND(fluid_synth_noteoff);
    MIDROW_FIND(fluid_synth_start);
    MIDROW_FIND(fluid_synth_stop);
    MIDROW_FIND(fluid_synth_cc);
    MIDROW_FIND(fluid_synth_program_change);
    MIDROW_FIND(fluid_synth_pitch_bend);
    MIDROW_FIND(fluid_synth_pitch_wheel_sens);
    MIDROW_FIND(fluid_synth_channel_pressure);
    MIDROW_FIND(fluid_synth_key_pressure);
    MIDROW_FIND(fluid_synth_sysex);
    MIDROW_FIND(fluid_synth_get_voicelist);
    MIDROW_FIND(fluid_synth_process);
    MIDROW_FIND(fluid_sfont_iteration_start);
    MIDROW_FIND(fluid_sfont_iteration_next);
    MIDROW_FIND(fluid_sfont_get_id);
    MIDROW_FIND(fluid_preset_get_sfont);
    MIDROW_FIND(fluid_preset_get_name);
    MIDROW_FIND(fluid_preset_get_banknum);
    MIDROW_FIND(fluid_preset_get_num);
    MIDROW_FIND(fluid_voice_get_id);
    MIDROW_FIND(fluid_voice_get_channel);
    MIDROW_FIND(fluid_voice_is_playing);
    MIDROW_FIND(fluid_voice_gen_get);
    MIDROW_FIND(fluid_voice_gen_set);
    MIDROW_FIND(fluid_voice_update_param);
#undef MIDROW_FIND
};

/// A synthesizer with one font, no effects and a stereo output for each channel. It takes no
/// locks, so only one thread may use it at a time.
class FluidSynth {
public:
    static constexpr int polyphony = 256;
    static constexpr int highest_rate = 96'000;

    /// With `on_demand`, samples are read when their program is chosen. Throws if the font is no
    /// use.
    FluidSynth(const std::filesystem::path& font, int rate, bool on_demand);

    [[nodiscard]] fluid_synth_t* get() const noexcept { return synth_.get(); }

private:
    std::unique_ptr<fluid_settings_t, decltype(&delete_fluid_settings)> settings_;
    std::unique_ptr<fluid_synth_t, decltype(&delete_fluid_synth)> synth_;
};

} // namespace midrow
