#pragma once

#include "midrow/edit/cursor.hpp"
#include "midrow/engine/sound_options.hpp"

#include <array>
#include <filesystem>
#include <string>

namespace midrow {

inline constexpr std::array<std::string_view, 5> keyboard_layouts{"qwerty", "qwertz", "azerty",
                                                                  "dvorak", "colemak"};
inline constexpr int max_count_in = 8;
inline constexpr int max_record_grid = 16;

/// What settings.toml holds. midrow(1) lists its keys.
struct Settings {
    std::string keymap = "default";
    std::string layout = "qwerty";
    std::string theme = "dark";
    bool ascii = false;
    bool screen_reader = false;
    bool mouse = true;
    Fields shown_columns;
    Fields hidden_columns;
    std::string midi;
    std::string midi_in;
    std::string audio;
    int rate = SoundOptions().rate;
    double latency = std::chrono::duration<double, std::milli>(SoundOptions().latency).count();
    std::string soundfont;
    bool thru = true;
    bool metronome = false;
    int count_in = 0;
    int record_grid = 0;
};

inline constexpr double min_latency = 1;
inline constexpr double max_latency = 2000;

/// What a command line says of the built-in sound. The settings give the rest.
struct SoundChoices {
    std::string audio;
    std::optional<int> rate;
    std::optional<double> latency; ///< Milliseconds.
    std::optional<int> channels;
    std::string soundfont;

    [[nodiscard]] SoundOptions with(const Settings& settings) const;
};

/// What a command line says of all devices.
struct DeviceChoices {
    std::vector<DriverSpec> outputs;
    std::vector<DriverSpec> inputs;
    SoundChoices sound;
    bool needs_input = false; ///< With none named, `auto` is taken.

    /// With the settings' MIDI drivers where it names none.
    [[nodiscard]] DeviceChoices with(const Settings& settings) const;
};

/// A missing file gives the defaults. A mistake is thrown with its line.
[[nodiscard]] Settings read_settings(const std::filesystem::path& path);
/// Changes one key to a TOML value, and leaves every other line and each comment as it is.
void store_setting(const std::filesystem::path& path, std::string_view key, std::string_view value);

/// The same for any text of flat TOML.
[[nodiscard]] std::string with_value(std::string text, std::string_view key,
                                     std::string_view value);

[[nodiscard]] Field parse_field_name(std::string_view name);
[[nodiscard]] std::string field_names(Fields fields, std::string_view separator);

} // namespace midrow
