#pragma once

#include "midrow/synth/plugins.hpp"

#include <cstdint>
#include <functional>

/// A child process reads a plugin's description and hands back a recipe. This process makes
/// instances from the recipe alone, so it never runs lilv or opens a file that was not tried.
namespace midrow::plugins {

enum class Standard : std::uint8_t { ladspa, lv2 };

enum class Role : std::uint8_t {
    audio_in,
    audio_out,
    control,
    voltage, ///< A control that is read as a signal.
    ignored, ///< An output that has to be written somewhere.
    midi_in,
    atoms_in,
    atoms_out,
    unconnected,
};

struct Port {
    Role role = Role::unconnected;
    std::uint32_t least_bytes = 0;
};

/// One value of an LV2 plugin's default state.
struct Property {
    std::uint32_t key = 0;
    std::uint32_t type = 0;
    std::uint32_t flags = 0;
    std::string bytes;
};

struct Recipe {
    PluginInfo info;
    std::string problem; ///< Why it cannot be used. With no id, this is about the whole file.
    std::string library;
    std::string bundle;
    std::vector<Port> ports; ///< Its `control` and `voltage` ports are `info.controls`, in order.
    std::vector<Property> state;
    std::vector<std::string> uris; ///< Those that `state` gives by number.

    /// Makes the symbol unique and the range usable, whatever the plugin said.
    void add_control(PluginControl control, Role role = Role::control);
    void add_port(Port port);
};

enum class Task : std::uint8_t { name, describe, try_out };

struct Request {
    Standard standard = Standard::ladspa;
    Task task = Task::name;
    int rate = 44100;
    std::string id;                 ///< Only this plugin, if not empty.
    std::vector<std::string> files; ///< LADSPA libraries or LV2 bundles.
};

using RecipeSink = std::function<void(Recipe)>;

[[nodiscard]] std::string pack(Recipe recipe);
[[nodiscard]] std::string pack(Request request);
/// Both throw on damaged bytes.
[[nodiscard]] Recipe unpack_recipe(std::string_view bytes);
[[nodiscard]] Request unpack_request(std::string_view bytes);

} // namespace midrow::plugins
