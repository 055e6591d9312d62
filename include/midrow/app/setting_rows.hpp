#pragma once

#include "midrow/song/song.hpp"

/// The settings of a module or an insert, as the editor lists and changes them.
namespace midrow {

/// Where the patch and effect commands act.
struct RackPlace {
    int graph = 0;
    int module = 0;
    int module_row = 0;
    bool on_master = false;
    int effect = 0; ///< -1 is before the first.
    int effect_row = 0;

    void clamp_to(const Song& song, const Instrument& instrument) noexcept;
};

/// A setting, or one of its wires.
struct SettingRow {
    Setting setting; ///< As it is set, or as it usually is.
    std::optional<int> wire;
    std::string label;
    std::string help;
    KnobScale scale{-1000, 1000, 0.05};
    bool is_set = false;
    bool is_choice = false;

    /// As it would be typed.
    [[nodiscard]] std::string text() const;
    /// With the next value up (1) or down (-1).
    [[nodiscard]] Setting turned(int direction) const;
};

/// A plugin that is missing shows what the song holds for it.
[[nodiscard]] std::vector<SettingRow> rows_of(const Patch& patch, const PatchModule& module);
[[nodiscard]] std::vector<SettingRow> rows_of(const Insert& insert);

} // namespace midrow
