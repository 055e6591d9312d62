#ifdef MIDROW_HAS_SNDFILE
#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/files.hpp"
#include "sound_stream.hpp"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <system_error>

namespace midrow {
namespace {

int format_of(const AudioWriter::Layout& layout) {
    if (layout.format == AudioFormat::ogg) {
        return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
    }
    // A WAV file ends at 4 GB.
    const bool is_huge = layout.most_frames * layout.channels * (layout.bits / 8) > 0xFFFF0000;
    return (layout.format == AudioFormat::flac ? SF_FORMAT_FLAC
            : is_huge                          ? SF_FORMAT_RF64
                                               : SF_FORMAT_WAV) |
           (layout.bits == 16   ? SF_FORMAT_PCM_16
            : layout.bits == 24 ? SF_FORMAT_PCM_24
                                : SF_FORMAT_FLOAT);
}

/// The limiter has left room, so nothing overflows. Adding 1.5 * 2^23 rounds to a whole number in
/// the low bits, in a way that compilers can vectorise.
short to_short(float value) noexcept {
    return static_cast<short>(std::bit_cast<std::int32_t>(value * 0x1p15F + 0x1.8p23F));
}

template <typename Value, typename Convert>
void interleave(std::span<const float* const> channels, int frames, std::vector<Value>& out,
                const Convert& convert) {
    out.resize(out.size() + channels.size() * frames);
    Value* next = out.data() + out.size() - channels.size() * frames;
    if (channels.size() == 2) {
        const float* left = channels[0];
        const float* right = channels[1];
        for (std::ptrdiff_t frame = 0; frame < frames; ++frame) {
            next[2 * frame] = convert(left[frame]);
            next[2 * frame + 1] = convert(right[frame]);
        }
        return;
    }
    for (int frame = 0; frame < frames; ++frame) {
        for (const float* channel : channels) {
            *next++ = convert(channel[frame]);
        }
    }
}

} // namespace

/// Does the writing itself, because libsndfile's encoders do not report a full disk.
class AudioWriter::Parts final : SoundStream {
public:
    Parts(const std::filesystem::path& path, const Layout& layout) : file(path), layout_(layout) {
        SF_INFO info{
            .samplerate = layout.rate, .channels = layout.channels, .format = format_of(layout)};
        if (sf_format_check(&info) != SF_TRUE) {
            file.fail("FLAC holds at most 8 channels of 24 bits; use WAV");
        }
        try {
            sound_ = open(SFM_WRITE, info);
        } catch (const std::runtime_error& error) {
            check();
            file.fail(error.what());
        }
        // That chunk holds the time of day.
        sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
        if (double quality = 0.6; layout.format == AudioFormat::ogg) {
            sf_command(sound_.get(), SFC_SET_VBR_ENCODING_QUALITY, &quality, sizeof quality);
        }
    }

    void write(std::span<const float* const> channels, int frames) {
        if (layout_.bits == 16 && layout_.format != AudioFormat::ogg) {
            interleave(channels, frames, shorts_, to_short);
        } else {
            interleave(channels, frames, floats_, std::identity());
        }
        if (shorts_.size() + floats_.size() >= 1 << 16) {
            flush();
        }
    }

    void finish() {
        flush();
        sound_.reset();
        shorts_ = std::vector<short>();
        floats_ = std::vector<float>();
        if (layout_.format == AudioFormat::ogg) {
            fix_ogg_serial_number();
        }
        check();
    }

    PendingFile file;

private:
    [[nodiscard]] sf_count_t size() const override { return size_; }
    sf_count_t read_at(sf_count_t place, char* bytes, sf_count_t count) override {
        return std::max<sf_count_t>(pread(file.descriptor(), bytes, count, place), 0);
    }
    sf_count_t write_at(sf_count_t place, const char* bytes, sf_count_t count) override {
        sf_count_t done = 0;
        while (done < count && error_ == 0) {
            const ssize_t written =
                pwrite(file.descriptor(), bytes + done, count - done, place + done);
            error_ = written < 0 && errno != EINTR ? errno : 0;
            done += std::max<ssize_t>(written, 0);
        }
        size_ = std::max(size_, place + count);
        // `check` reports the failure. Told of it, the Vorbis encoder would leak its state.
        return count;
    }

    void check() const {
        if (error_ != 0) {
            file.fail(std::generic_category().message(error_));
        }
    }

    void flush() {
        const sf_count_t written =
            floats_.empty() ? sf_write_short(sound_.get(), shorts_.data(), std::ssize(shorts_))
                            : sf_write_float(sound_.get(), floats_.data(), std::ssize(floats_));
        check();
        if (written != std::ssize(shorts_) + std::ssize(floats_)) {
            file.fail(sf_strerror(sound_.get()));
        }
        shorts_.clear();
        floats_.clear();
    }

    Layout layout_;
    sf_count_t size_ = 0;
    int error_ = 0;
    std::vector<short> shorts_;
    std::vector<float> floats_;
    SoundFile sound_;
};

AudioWriter::AudioWriter(const std::filesystem::path& path, const Layout& layout)
    : parts_(std::make_unique<Parts>(path, layout)) {}

AudioWriter::~AudioWriter() = default;

void AudioWriter::write(std::span<const float* const> channels, int frames) {
    parts_->write(channels, frames);
}

void AudioWriter::finish() {
    parts_->finish();
}

// A render can be made again, so it is not worth the wait for the disk.
void AudioWriter::commit() {
    parts_->file.commit(false);
}

} // namespace midrow

#endif
