#include "midrow/formats/audio_file.hpp"
#include "midrow/song/text.hpp"

#ifdef MIDROW_HAS_SNDFILE
#include "sound_stream.hpp"

#include <mutex>
#endif

#include <stdexcept>

namespace midrow {

std::optional<AudioFormat> audio_format_of(const std::filesystem::path& path) {
    const std::string extension = lower_case(path.extension().string());
    if (extension == ".wav" || extension == ".flac") {
        return extension == ".wav" ? AudioFormat::wav : AudioFormat::flac;
    }
    return extension == ".ogg" || extension == ".oga" ? std::optional(AudioFormat::ogg)
                                                      : std::nullopt;
}

#ifdef MIDROW_HAS_SNDFILE

SoundFile SoundStream::open(int mode, SF_INFO& info) {
    SF_VIRTUAL_IO calls{
        [](void* self) { return static_cast<SoundStream*>(self)->size(); },
        [](sf_count_t offset, int from, void* self) {
            auto& stream = *static_cast<SoundStream*>(self);
            offset += from == SEEK_CUR ? stream.place_ : from == SEEK_END ? stream.size() : 0;
            return offset < 0 ? -1 : stream.place_ = offset;
        },
        [](void* bytes, sf_count_t count, void* self) {
            auto& stream = *static_cast<SoundStream*>(self);
            count = stream.read_at(stream.place_, static_cast<char*>(bytes),
                                   std::max<sf_count_t>(count, 0));
            stream.place_ += count;
            return count;
        },
        [](const void* bytes, sf_count_t count, void* self) {
            auto& stream = *static_cast<SoundStream*>(self);
            count = stream.write_at(stream.place_, static_cast<const char*>(bytes), count);
            stream.place_ += count;
            return count;
        },
        [](void* self) { return static_cast<SoundStream*>(self)->place_; }};
    // The library keeps the reason for a failed open in one place for all threads.
    static std::mutex opening;
    const std::scoped_lock lock(opening);
    SoundFile file(sf_open_virtual(&calls, mode, &info, this));
    if (!file) {
        throw std::runtime_error(sf_strerror(nullptr));
    }
    return file;
}

#else

namespace {
[[noreturn]] void refuse() {
    throw std::runtime_error("this Midrow was built without audio files (libsndfile1-dev)");
}
} // namespace

class AudioWriter::Parts {};

Zone load_zone(const std::filesystem::path& /*path*/) {
    refuse();
}
Sample::Stored pack_sample(const Sample& /*sample*/) {
    refuse();
}
void unpack_sample(Sample& /*sample*/, std::size_t /*room*/) {
    refuse();
}
AudioWriter::AudioWriter(const std::filesystem::path& /*path*/, const Layout& /*layout*/) {
    refuse();
}
AudioWriter::~AudioWriter() = default;
void AudioWriter::write(std::span<const float* const> /*channels*/, int /*frames*/) {}
void AudioWriter::finish() {}
void AudioWriter::commit() {}

#endif

} // namespace midrow
