#pragma once

#include "midrow/song/sampler.hpp"

#include <filesystem>

/// Recordings in and out. Errors are thrown, with the file's name if there is one.
namespace midrow {

/// Reads any file that libsndfile does, with its root note and loop if it has them.
[[nodiscard]] Zone load_zone(const std::filesystem::path& path);
/// Fills in what is played from what is stored. A song's samples may hold `room` more values.
void unpack_sample(Sample& sample, std::size_t room);

/// The stored form of what is played.
[[nodiscard]] Sample::Stored pack_sample(const Sample& sample);

enum class AudioFormat : std::uint8_t { wav, flac, ogg };

[[nodiscard]] std::optional<AudioFormat> audio_format_of(const std::filesystem::path& path);

/// Nothing is at the path until `commit`. The same sound always gives the same bytes.
class AudioWriter {
public:
    struct Layout {
        AudioFormat format = AudioFormat::wav;
        int rate = 44100;
        int channels = 2;
        int bits = 16; ///< 16, 24, or 32 for floating point. Ogg has none.
        std::int64_t most_frames = 0;
    };

    AudioWriter(const std::filesystem::path& path, const Layout& layout);
    ~AudioWriter();

    void write(std::span<const float* const> channels, int frames);
    /// Ends the writing and lets go of its memory.
    void finish();
    void commit();

private:
    class Parts;

    std::unique_ptr<Parts> parts_;
};

} // namespace midrow
