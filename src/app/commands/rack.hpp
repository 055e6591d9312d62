#pragma once

#include "knobs.hpp"
#include "midrow/synth/rack.hpp"

/// What the commands of patches and of effects share.
namespace midrow {

void add_patch_commands(Session& session);
void add_preset_commands(Session& session);
void add_effect_commands(Session& session);

/// Changes the instrument's patch, and refuses a result that cannot be played.
void change_patch(Session& session, const std::string& name,
                  const std::function<void(Patch&)>& edit);
/// Adds it after the current module. One that has no settings, or a treatment that was given no
/// sound, is wired in there.
void add_module(Session& session, Patch& patch, PatchModule module);
/// Gives the instrument a patch that is only this plugin.
void make_plugin_voice(Instrument& instrument, const PluginInfo& plugin,
                       std::vector<Setting> settings);

/// By its id, or by its bare number or URI.
[[nodiscard]] PluginInfo plugin_named(const std::string& word);
/// A control's name may have blanks in it, so words up to the one with a = belong together.
[[nodiscard]] std::vector<std::string> join_settings(std::span<const std::string> words);
/// Finds the control by what the user called it, and checks its range.
[[nodiscard]] Setting parse_control(const PluginInfo& plugin, std::string_view name,
                                    std::string_view text);
/// Effects, or with `instruments` the plugins that play notes. Says what could not be listed.
[[nodiscard]] std::vector<Choice> plugin_choices(Session& session, std::optional<bool> instruments);

/// The row that a page is on, and how to change the settings that it is one of.
struct RowAccess {
    std::function<SettingRow()> row;
    /// No text puts it back to what is usual.
    std::function<void(const std::string& command, const std::string& key,
                       const std::optional<std::string>& text)>
        set;
    std::function<bool()> is_master;
};
/// PREFIX-value, PREFIX-reset and PREFIX-automate.
void add_row_commands(Session& session, const std::string& prefix, const RowAccess& access);

} // namespace midrow
