#pragma once

#include "midrow/formats/audio_file.hpp"

/// A sample with every bit and channel that is stored, for editing and export.
namespace midrow::wave {

inline constexpr std::string_view vorbis_encoding = "vorbis";

struct Audio {
    int rate = 44100;
    int bits = 24; ///< 16 or 24; 32 or 64 for floating point.
    std::vector<std::vector<double>> channels;

    [[nodiscard]] int frames() const noexcept { return static_cast<int>(channels.front().size()); }
    /// Keeps the frames from `start` up to `end`.
    void crop(int start, int end) {
        for (std::vector<double>& channel : channels) {
            channel = {channel.begin() + start, channel.begin() + end};
        }
    }
};

/// Throws if the sample could not be read.
[[nodiscard]] Audio audio_of(const Sample& sample);
/// Rounds to the audio's bits, or to floating point if it would clip. What is played is then
/// exactly what a saved song gives back.
[[nodiscard]] Sample sample_of(const std::string& name, const Audio& audio);

struct LoadedZone {
    Zone zone;
    bool has_root = false; ///< The file itself names its note.
};

[[nodiscard]] LoadedZone load_with_root(const std::filesystem::path& path);

/// A whole audio file of a sample that `zones` play. WAV also holds the first one's root and loop,
/// and alone holds floating point. `quality` is Vorbis's, from 0 to 10.
[[nodiscard]] std::string encode(const Audio& audio, AudioFormat format,
                                 std::span<const Zone> zones, double quality);

} // namespace midrow::wave
