#pragma once

#include "midrow/ui/workspace.hpp"

namespace midrow::ui {

std::unique_ptr<View> make_pattern_view(Workspace& workspace);
std::unique_ptr<View> make_order_view(Workspace& workspace);
std::unique_ptr<View> make_instrument_view(Workspace& workspace);
std::unique_ptr<View> make_voice_view(Workspace& workspace);
std::unique_ptr<View> make_patch_view(Workspace& workspace);
std::unique_ptr<View> make_effects_view(Workspace& workspace);
std::unique_ptr<View> make_song_view(Workspace& workspace);
std::unique_ptr<View> make_playback_view(Workspace& workspace);
std::unique_ptr<View> make_mixer_view(Workspace& workspace);
std::unique_ptr<View> make_roll_view(Workspace& workspace);
std::unique_ptr<View> make_lane_view(Workspace& workspace);
std::unique_ptr<View> make_port_view(Workspace& workspace);
std::unique_ptr<View> make_stage_view(Workspace& workspace);
std::unique_ptr<View> make_settings_view(Workspace& workspace);
std::unique_ptr<View> make_help_view(Workspace& workspace);

struct ViewMaker {
    std::string_view name;
    std::string_view help;
    std::unique_ptr<View> (*make)(Workspace&);
};

inline constexpr auto view_makers = std::to_array<ViewMaker>({
    {"pattern", "Show the pattern", make_pattern_view},
    {"orders", "Show the order list and each pattern's size", make_order_view},
    {"instruments", "Show the instruments", make_instrument_view},
    {"voice", "Show the instrument's SoundFont, chip or sampler", make_voice_view},
    {"patch", "Show the instrument's patch", make_patch_view},
    {"effects", "Show the plugin effects of the instrument and the master", make_effects_view},
    {"song", "Show the song's details", make_song_view},
    {"playback", "Show the song's playback settings", make_playback_view},
    {"mixer", "Show the mixer", make_mixer_view},
    {"roll", "Show the piano roll", make_roll_view},
    {"lane", "Show the event lane", make_lane_view},
    {"ports", "Show the ports and devices", make_port_view},
    {"stage", "Show the page for conducting", make_stage_view},
    {"settings", "Show the settings", make_settings_view},
    {"help", "", make_help_view},
});

inline constexpr std::array<std::string_view, 6> help_pages{"start",   "keys",     "commands",
                                                            "effects", "messages", "about"};

/// How several views name and colour things.
[[nodiscard]] Ink track_ink(const Song& song, int track);
[[nodiscard]] std::string track_title(const Song& song, int track);
[[nodiscard]] std::string instrument_title(const Instrument& instrument);
/// A field in words.
[[nodiscard]] std::string explain_field(const Song& song, const Cell& cell, Field field);
/// Where a port leads, in the ink of a warning if that is a cause for worry.
[[nodiscard]] Span port_state(const Session& session, int port);
/// The same for the built-in voices.
[[nodiscard]] Span sound_state(const Session& session);

[[nodiscard]] std::vector<Line> help_text(const Workspace& workspace, std::string_view page,
                                          int width);
/// The two rows of note keys, drawn as a piano.
[[nodiscard]] std::vector<Line> keyboard_picture(const Workspace& workspace);

} // namespace midrow::ui
