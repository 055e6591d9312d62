#pragma once

#include "midrow/song/song.hpp"
#include "midrow/synth/plugins.hpp"

#include <functional>

/// A rack is a song's patches compiled and its plugins opened. It is built on an ordinary thread,
/// and reaches the audio thread in a Kit.
namespace midrow {

struct Rack;
using RackPtr = std::shared_ptr<const Rack>;

struct RackRequest {
    int rate = 44100;
    /// By instrument number, with 0 for the master.
    std::function<bool(int)> wants = [](int) { return true; };
    /// What it follows. All that has not changed is shared with it, so no sound is broken off.
    RackPtr last;
};

/// What cannot be had is bypassed or silent, and `news` says so.
[[nodiscard]] RackPtr build_rack(const Song& song, const RackRequest& request,
                                 std::vector<std::string>& news);

/// True if all its notes must go through one set of voices.
[[nodiscard]] inline bool needs_rack(const Instrument& instrument) noexcept {
    return instrument.voice == Instrument::Voice::patch || !instrument.effects.empty();
}
/// True if a plugin or a delay may sound again after a silence.
[[nodiscard]] bool uses_rack(const Song& song) noexcept;

/// Output that was muted for not being a number. Each is told once.
[[nodiscard]] std::vector<std::string> take_faults(const Rack& rack);
/// Real-time safe.
[[nodiscard]] bool has_faults_to_tell(const Rack& rack) noexcept;

/// What a song calls a control: its symbol, unless a module's own socket has that name.
[[nodiscard]] std::string key_of_control(const PluginControl& control);
/// The other way. Gives -1, and tells `news`, if the plugin has no such control.
[[nodiscard]] int control_of_key(const PluginInfo& plugin, const std::string& key,
                                 std::vector<std::string>& news);

} // namespace midrow
