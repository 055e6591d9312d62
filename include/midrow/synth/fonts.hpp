#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// Finding SoundFonts, and what is in them. Errors are thrown with the font's name.
namespace midrow {

struct FontSearch {
    std::string general_midi; ///< A name or path, in place of the system's font.
    std::filesystem::path song_folder;

    bool operator==(const FontSearch&) const = default;
};

/// The fonts in the XDG data folders, with the likeliest General MIDI font first.
[[nodiscard]] std::vector<std::filesystem::path> installed_fonts();
/// A path, or a name in the song's folder or among the installed fonts. An empty name is the
/// General MIDI font.
[[nodiscard]] std::filesystem::path find_font(const std::string& name, const FontSearch& search);

struct Preset {
    static constexpr int drum_bank = 128;

    int bank = 0;
    int program = 0;
    std::string name;
};

/// Reads no samples, so it is quick for a font of any size.
[[nodiscard]] std::vector<Preset> presets_of(const std::filesystem::path& font);

} // namespace midrow
