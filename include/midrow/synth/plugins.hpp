#pragma once

#include "midrow/midi/message.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

/// LADSPA and LV2 plugins. They are found on the standard paths only, and tried in a child process
/// before this one loads them. The free functions are for any thread but the audio thread.
namespace midrow {

struct PluginControl {
    std::string name;   ///< As its maker wrote it, such as "Cutoff Frequency (Hz)".
    std::string symbol; ///< Letters, digits and _ only, and unique in its plugin. Songs store this.
    /// Where the plugin gives no bound, these are a likely range to turn it in.
    double low = 0;
    double high = 1;
    double usual = 0;
    bool has_low = true;
    bool has_high = true;
    bool is_whole = false; ///< A switch is whole, from 0 to 1.
    bool is_logarithmic = false;
};

struct PluginInfo {
    std::string id; ///< Such as "ladspa:1049" or "lv2:http://example.org/plugin".
    std::string name;
    std::string maker;
    int inputs = 0; ///< Of audio, as are `outputs`.
    int outputs = 0;
    bool takes_midi = false;
    std::vector<PluginControl> controls;

    /// By symbol or name in any case, or by a start of one that fits no other. Throws an error that
    /// lists the controls.
    [[nodiscard]] int find_control(std::string_view word) const;
};

/// A running instance, with its controls at their usual values at first. All but the destructor is
/// real-time safe, as far as the plugin's own code is.
class Plugin {
public:
    static constexpr int most_frames = 1024;

    virtual ~Plugin() = default;

    /// Keeps the value within the control's bounds, and rounds a whole one.
    virtual void set(int control, float value) noexcept = 0;
    /// For that frame of the next `run`, in order of time. What does not fit is dropped, but never
    /// a note-off.
    virtual void send(midi::Message message, int frame) noexcept = 0;
    /// One buffer for each audio input and output, none of them shared. Returns false, and leaves
    /// silence, if the plugin put out anything that is not a number or is absurdly large.
    [[nodiscard]] virtual bool run(std::span<const float* const> inputs,
                                   std::span<float* const> outputs, int frames) noexcept = 0;
};

struct PluginList {
    std::vector<PluginInfo> plugins;
    std::vector<std::string> warnings; ///< Of files that crashed, hung or could not be used.
};

/// Bounds that depend on the rate are given for `rate`.
[[nodiscard]] PluginList installed_plugins(int rate = 44100);
/// Throws an error that says why it is missing or cannot be used. Answers are remembered, so only
/// the first call for an id takes time.
[[nodiscard]] PluginInfo find_plugin(const std::string& id, int rate = 44100);
/// Throws as `find_plugin` does.
[[nodiscard]] std::unique_ptr<Plugin> open_plugin(const std::string& id, int rate);

} // namespace midrow
