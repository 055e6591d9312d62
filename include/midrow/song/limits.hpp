#pragma once

#include <cstddef>

namespace midrow {

inline constexpr int max_rows = 1024;
inline constexpr int max_tracks = 256;
inline constexpr int max_instruments = 255;
inline constexpr int max_patterns = 65535;
inline constexpr int max_orders = 65535;
inline constexpr int max_ports = 32;
inline constexpr int max_speed = 255;
inline constexpr int max_bend_range = 96;
inline constexpr int max_tune = 96;
inline constexpr int max_audio_channels = 32;
inline constexpr int max_zones = 1024;

/// Frames times channels: 12 minutes of CD audio in one sample, and twice that in a song.
inline constexpr int max_sample_values = 1 << 26;
inline constexpr std::size_t max_song_sample_values = std::size_t{1} << 27;
inline constexpr int max_sample_rate = 1'000'000;

/// The song's own tempo. Tempo events in a lane may use the wider range of a MIDI file.
inline constexpr double min_bpm = 20;
inline constexpr double max_bpm = 999;
inline constexpr double min_lane_bpm = 60e6 / 0xFFFFFF;
inline constexpr double max_lane_bpm = 60e6;

/// Delays, lengths and lane times count in these steps.
inline constexpr int steps_per_row = 256;
inline constexpr int ticks_per_beat = 24;

/// Rows in one pass through a song, with its loops written out: six days at the default tempo.
inline constexpr int max_played_rows = 1 << 22;
inline constexpr std::size_t max_file_bytes = std::size_t{256} << 20;

} // namespace midrow
