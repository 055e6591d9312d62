#pragma once

#include "midrow/app/session.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow {

void add_file_commands(Session& session);
void add_merge_command(Session& session);
void add_recovery_commands(Session& session);
void add_clipboard_commands(Session& session);
void add_search_commands(Session& session);
void add_block_commands(Session& session);
void add_song_commands(Session& session);
void add_pattern_commands(Session& session);
void add_track_commands(Session& session);
void add_instrument_commands(Session& session);
void add_voice_command(Session& session);
void add_voice_commands(Session& session);
void add_sampler_commands(Session& session);
void add_envelope_commands(Session& session);
void add_wave_commands(Session& session);
void add_instrument_file_commands(Session& session);
void add_render_commands(Session& session);
void add_play_commands(Session& session);
void add_stage_commands(Session& session);
void add_cue_commands(Session& session);
void add_set_list_commands(Session& session);
void add_typing_commands(Session& session);
void add_move_commands(Session& session);
void add_lane_commands(Session& session);
void add_port_commands(Session& session);

[[nodiscard]] std::string suggested_name(const OpenSong& song, const char* extension);
/// Throws if the name is a folder's.
[[nodiscard]] std::filesystem::path file_named(const std::string& name);
[[noreturn]] void ask_to_overwrite(const std::filesystem::path& path,
                                   const std::function<void()>& write);
/// Asks first if any of them exists.
void save_new_files(Session& session, const std::vector<NewFile>& files, const Losses& losses);
[[nodiscard]] Preset preset_of(const Instrument& instrument);
/// Takes a last `on` or `off` away.
[[nodiscard]] std::optional<bool> take_flag(Arguments& words);

/// Moves the cursor by changing some of its members.
inline void move_cursor(Session& session, const std::function<void(Cursor&)>& move) {
    Cursor cursor = session.cursor();
    move(cursor);
    session.move_to(cursor);
}

} // namespace midrow
