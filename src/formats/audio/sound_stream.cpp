#include "extent.hpp"
#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/wave_audio.hpp"
#include "midrow/song/text.hpp"

#ifdef MIDROW_HAS_SNDFILE
#include "sound_stream.hpp"

#include <ogg/ogg.h>

#include <mutex>
#include <numeric>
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

Zone load_zone(const std::filesystem::path& path) {
    return wave::load_with_root(path).zone;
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
    place_ = 0;
    // The library keeps the reason for a failed open in one place for all threads.
    static std::mutex opening;
    const std::scoped_lock lock(opening);
    SoundFile file(sf_open_virtual(&calls, mode, &info, this));
    if (!file) {
        throw std::runtime_error(sf_strerror(nullptr));
    }
    return file;
}

void SoundStream::fix_ogg_serial_number() {
    constexpr int fixed_part = 27;
    constexpr int serial_place = 14;
    std::vector<unsigned char> bytes(fixed_part + 255 + 255 * 255);
    auto* const characters = reinterpret_cast<char*>(bytes.data());
    for (sf_count_t place = 0; read_at(place, characters, std::ssize(bytes)) >= fixed_part;) {
        const auto lengths = std::span(bytes).subspan(fixed_part, bytes[fixed_part - 1]);
        const long header = fixed_part + std::ssize(lengths);
        ogg_page page{bytes.data(), header, &bytes[header],
                      std::accumulate(lengths.begin(), lengths.end(), 0L)};
        std::copy_n("Mdrw", 4, characters + serial_place);
        ogg_page_checksum_set(&page);
        write_at(place, characters, fixed_part);
        place += header + page.body_len;
    }
}

#else

namespace {
[[noreturn]] void refuse() {
    throw std::runtime_error("this Midrow was built without audio files (libsndfile1-dev)");
}
} // namespace

class AudioWriter::Parts {};

wave::LoadedZone wave::load_with_root(const std::filesystem::path& /*path*/) {
    refuse();
}
wave::Audio wave::audio_of(const Sample& /*sample*/) {
    refuse();
}
Sample wave::sample_of(const std::string& /*name*/, const Audio& /*audio*/) {
    refuse();
}
std::string wave::encode(const Audio& /*audio*/, AudioFormat /*format*/,
                         std::span<const Zone> /*zones*/, double /*quality*/) {
    refuse();
}
Extent extent_of(const Sample::Stored& /*stored*/) {
    return {};
}
Extent extent_of(const std::filesystem::path& /*path*/) {
    return {};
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
