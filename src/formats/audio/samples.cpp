#ifdef MIDROW_HAS_SNDFILE
#include "extent.hpp"
#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/wave_audio.hpp"
#include "midrow/song/base64.hpp"
#include "midrow/song/limits.hpp"
#include "midrow/song/text.hpp"
#include "seams.hpp"
#include "sound_stream.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace midrow {
namespace {

/// Interleaved. A double holds every value of every format exactly.
using Values = std::vector<double>;
constexpr int most_flac_channels = 8;

[[noreturn]] void refuse_length() {
    throw std::runtime_error("it is too long; LIMITS in midrow(5) says how much a song holds");
}

/// A stream that does not say how long it is gets counted, though not far past `most` values. One
/// that says it is longer than that is refused.
Extent measure(MemoryStream& stream, std::size_t most) {
    SF_INFO info{};
    const SoundFile file = stream.open(SFM_READ, info);
    Extent extent{0, static_cast<std::size_t>(info.channels)};
    if (info.frames != SF_COUNT_MAX) {
        extent.frames = std::max<sf_count_t>(info.frames, 0);
        if (extent.frames > most / extent.channels) {
            refuse_length();
        }
        return extent;
    }
    constexpr sf_count_t block = 4096;
    std::vector<int> ignored(block * extent.channels);
    for (sf_count_t count = 1; count > 0 && extent.values() <= most;) {
        count = sf_readf_int(file.get(), ignored.data(), block);
        extent.frames += std::max<sf_count_t>(count, 0);
    }
    return extent;
}

Extent require_at_most(MemoryStream& stream, std::size_t most) {
    const Extent extent = measure(stream, most);
    if (extent.values() > most) {
        refuse_length();
    }
    return extent;
}

Values read_values(SNDFILE* file, int channels, std::size_t most) {
    // A header's count of frames may be a lie, so the room grows with what is really there.
    const std::size_t block = std::size_t{4096} * channels;
    Values values;
    for (sf_count_t count = 1; count > 0;) {
        const std::size_t had = values.size();
        values.resize(had + block);
        count = sf_read_double(file, &values[had], static_cast<sf_count_t>(block));
        values.resize(had + std::max<sf_count_t>(count, 0));
        if (values.size() > most) {
            refuse_length();
        }
    }
    values.resize(values.size() - values.size() % channels);
    return values;
}

/// More than two channels are dealt out to left and right in turn.
void deal_out(std::span<const double> values, std::size_t first_frame, Sample& sample) {
    const std::size_t channels = sample.stored.channels;
    const std::size_t frames = sample.frames();
    const std::size_t pairs = (channels + 1) / 2;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        for (std::size_t frame = 0; frame < values.size() / channels; ++frame) {
            const double value = values[frame * channels + channel] / static_cast<double>(pairs);
            sample.values[channel % 2 * frames + first_frame + frame] +=
                std::isnan(value) ? 0 : static_cast<float>(std::clamp(value, -64.0, 64.0));
        }
    }
}

void make_room(Sample& sample, std::size_t frames) {
    sample.channels = std::min(sample.stored.channels, 2);
    sample.values.assign(frames * sample.channels, 0);
}

void make_playable(Sample& sample, const Values& values) {
    make_room(sample, values.size() / sample.stored.channels);
    deal_out(values, 0, sample);
}

bool fits_bits(const Values& values, int bits) {
    const double full = std::exp2(bits - 1);
    return std::ranges::all_of(values, [full](double value) {
        return value >= -1 && value < 1 && value * full == std::trunc(value * full);
    });
}

/// What FLAC cannot hold as sound goes in as the 16-bit words of each value, highest first.
void pack(Sample& sample, const Values& values) {
    const bool is_pcm = sample.stored.channels <= most_flac_channels && fits_bits(values, 24);
    const bool is_single = std::ranges::all_of(
        values, [](double value) { return static_cast<float>(value) == value; });
    const int words = is_pcm ? 1 : is_single ? 2 : 4;
    sample.stored.encoding = is_pcm ? "pcm" : is_single ? "float32" : "float64";
    std::vector<int> numbers;
    numbers.reserve(values.size() * words);
    for (const double value : values) {
        const auto bits = is_single ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                                    : std::bit_cast<std::uint64_t>(value);
        for (int word = words - 1; word >= 0; --word) {
            numbers.push_back(static_cast<int>(is_pcm ? static_cast<std::int64_t>(value * 0x1p31)
                                                      : (bits >> 16 * word) << 16));
        }
    }
    // The song file has the true rate, because FLAC's header cannot hold every one.
    SF_INFO info{.samplerate = sample.rate < 65536 || sample.rate == 96000 ? sample.rate : 44100,
                 .channels = is_pcm ? sample.stored.channels : words,
                 .format = SF_FORMAT_FLAC | (!is_pcm || fits_bits(values, 16) ? SF_FORMAT_PCM_16
                                                                              : SF_FORMAT_PCM_24)};
    MemoryStream stream;
    if (const SoundFile file = stream.open(SFM_WRITE, info);
        sf_write_int(file.get(), numbers.data(), std::ssize(numbers)) != std::ssize(numbers)) {
        throw std::runtime_error(sf_strerror(file.get()));
    }
    sample.stored.base64 = to_base64(stream.bytes);
}

Values join_words(const Values& words, int count) {
    Values values(words.size() / count);
    for (std::size_t index = 0; index < values.size(); ++index) {
        std::uint64_t bits = 0;
        for (const double word : std::span(words).subspan(index * count, count)) {
            bits = bits << 16 | static_cast<std::uint16_t>(static_cast<int>(word * 0x1p15));
        }
        values[index] = count == 2 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                   : std::bit_cast<double>(bits);
    }
    return values;
}

/// Returns true if the file names its note.
bool read_mapping(SNDFILE* file, int format, Zone& zone) {
    const int frames = zone.loop_end = zone.sustain_end = zone.sample->frames();
    SF_INSTRUMENT mapping{};
    if (sf_command(file, SFC_GET_INSTRUMENT, &mapping, sizeof mapping) != SF_TRUE) {
        return false;
    }
    const bool has_root = mapping.basenote > 0;
    if (has_root) {
        zone.root = static_cast<unsigned char>(mapping.basenote) & 0x7F;
        // AIFF says how far to shift the sound, and WAV how sharp it is.
        zone.tune =
            (format & SF_FORMAT_TYPEMASK) == SF_FORMAT_AIFF ? mapping.detune : -mapping.detune;
    }
    const auto& loop = mapping.loops[0];
    if (mapping.loop_count > 0 && loop.mode != SF_LOOP_NONE &&
        loop.start < std::min<unsigned>(loop.end, frames)) {
        zone.loop = loop.mode == SF_LOOP_ALTERNATING ? LoopKind::ping_pong : LoopKind::forward;
        zone.loop_start = static_cast<int>(loop.start);
        zone.loop_end = static_cast<int>(std::min<unsigned>(loop.end, frames));
    }
    return has_root;
}

std::string_view kind_of(const Sample::Stored& stored) {
    return stored.encoding == wave::vorbis_encoding ? "Ogg Vorbis" : "FLAC";
}

int words_of(const Sample::Stored& stored) {
    return stored.encoding == "float32" ? 2 : stored.encoding == "float64" ? 4 : 1;
}

std::string bytes_of(const Sample::Stored& stored) {
    auto bytes = from_base64(stored.base64);
    if (!bytes || !bytes->starts_with(stored.encoding == wave::vorbis_encoding ? "OggS" : "fLaC")) {
        throw std::runtime_error(fmt::format("it is not {} in base64", kind_of(stored)));
    }
    return std::move(*bytes);
}

[[noreturn]] void refuse_damage(const Sample::Stored& stored) {
    throw std::runtime_error(fmt::format("its {} is cut off or damaged", kind_of(stored)));
}

/// A block at a time, so that a sample takes no more memory to open than to keep.
void unpack_pcm(Sample& sample, std::size_t room) {
    constexpr std::size_t block = 4096;
    MemoryStream stream(bytes_of(sample.stored));
    const Extent extent = require_at_most(stream, std::min<std::size_t>(room, max_sample_values));
    SF_INFO info{};
    const SoundFile file = stream.open(SFM_READ, info);
    Sample played{.stored = {.channels = info.channels}};
    make_room(played, extent.frames);
    Values values;
    for (std::size_t done = 0; done < std::max<std::size_t>(extent.frames, 1); done += block) {
        values.resize(std::min(block, extent.frames - done) * extent.channels);
        if (values.empty() ||
            sf_read_double(file.get(), values.data(), std::ssize(values)) != std::ssize(values)) {
            refuse_damage(sample.stored);
        }
        deal_out(values, done, played);
    }
    sample.rate = sample.rate == 0 ? std::clamp(info.samplerate, 1, max_sample_rate) : sample.rate;
    sample.stored.channels = info.channels;
    sample.channels = played.channels;
    sample.values = std::move(played.values);
}

/// Also fills in the count of channels, and the rate if there is none.
Values stored_values(const Sample::Stored& stored, std::size_t room, int& channels, int& rate) {
    const bool is_vorbis = stored.encoding == wave::vorbis_encoding;
    const int words = words_of(stored);
    const std::size_t most = std::min<std::size_t>(room, max_sample_values) * words;
    MemoryStream stream(bytes_of(stored));
    require_at_most(stream, most);
    SF_INFO info{};
    const SoundFile file = stream.open(SFM_READ, info);
    Values values = read_values(file.get(), info.channels, most);
    // Only FLAC may leave its length unsaid.
    if (values.empty() ||
        (info.frames == SF_COUNT_MAX ? is_vorbis
                                     : std::ssize(values) / info.channels != info.frames)) {
        refuse_damage(stored);
    }
    if (const char* comment = sf_get_string(file.get(), SF_STR_COMMENT);
        is_vorbis && comment != nullptr) {
        wave::restore_seams(comment, values, info.channels);
    }
    channels = words == 1 ? info.channels : stored.channels;
    rate = rate == 0 ? std::clamp(info.samplerate, 1, max_sample_rate) : rate;
    return words == 1 ? std::move(values) : join_words(values, words);
}

Values played_values(const Sample& sample) {
    Values values(sample.values.size());
    for (int channel = 0; channel < sample.channels; ++channel) {
        std::size_t place = channel;
        for (const float value : sample.channel(channel)) {
            values[std::exchange(place, place + sample.channels)] = value;
        }
    }
    return values;
}

} // namespace

wave::LoadedZone wave::load_with_root(const std::filesystem::path& path) {
    MemoryStream stream(read_file(path));
    try {
        require_at_most(stream, max_sample_values);
        SF_INFO info{};
        const SoundFile file = stream.open(SFM_READ, info);
        const Values values = read_values(file.get(), info.channels, max_sample_values);
        if (values.empty() || info.samplerate < 1 || info.samplerate > max_sample_rate) {
            throw std::runtime_error(values.empty() ? "it holds no sound"
                                                    : "its rate is impossible");
        }
        Sample sample{.name = to_utf8(to_characters(path.stem().string())),
                      .rate = info.samplerate,
                      .stored = {.channels = info.channels}};
        if ((info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS &&
            std::ssize(values) / info.channels == info.frames && stream.bytes.starts_with("OggS")) {
            sample.stored = {std::string(vorbis_encoding), info.channels, to_base64(stream.bytes)};
            unpack_sample(sample, max_sample_values);
        } else {
            make_playable(sample, values);
            pack(sample, values);
        }
        LoadedZone loaded{{std::move(sample)}};
        loaded.has_root = read_mapping(file.get(), info.format, loaded.zone);
        return loaded;
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(
            fmt::format("cannot use {} as a sample: {}", path.string(), error.what()));
    }
}

Extent extent_of(const Sample::Stored& stored) try {
    const std::size_t words = words_of(stored);
    MemoryStream stream(bytes_of(stored));
    const Extent extent = measure(stream, max_sample_values * words);
    const std::size_t channels = words == 1 ? extent.channels : stored.channels;
    return {extent.values() / words / channels, channels};
} catch (const std::runtime_error&) {
    return {};
}

Extent extent_of(const std::filesystem::path& path) try {
    MemoryStream stream(read_file(path));
    return measure(stream, max_sample_values);
} catch (const std::runtime_error&) {
    return {};
}

Sample::Stored pack_sample(const Sample& sample) {
    Sample packed{.rate = sample.rate, .stored = {.channels = sample.channels}};
    pack(packed, played_values(sample));
    return std::move(packed.stored);
}

void unpack_sample(Sample& sample, std::size_t room) {
    if (sample.stored.encoding == "pcm") {
        return unpack_pcm(sample, room);
    }
    make_playable(sample, stored_values(sample.stored, room, sample.stored.channels, sample.rate));
}

wave::Audio wave::audio_of(const Sample& sample) {
    if (sample.values.empty()) {
        throw std::runtime_error("it is missing or could not be read");
    }
    Audio audio{sample.rate};
    int channels = sample.channels;
    const Values values =
        sample.stored.base64.empty()
            ? played_values(sample)
            : stored_values(sample.stored, max_sample_values, channels, audio.rate);
    audio.bits = sample.stored.encoding == "float64"                                  ? 64
                 : fits_bits(values, 16)                                              ? 16
                 : sample.stored.encoding == vorbis_encoding || fits_bits(values, 24) ? 24
                                                                                      : 32;
    audio.channels.assign(channels, Values(values.size() / channels));
    for (int channel = 0; channel < channels; ++channel) {
        std::size_t place = channel;
        for (double& value : audio.channels[channel]) {
            value = values[std::exchange(place, place + channels)];
            // As when it is played. One NaN would spread through a filter to all that follows.
            value = std::isnan(value) ? 0 : std::clamp(value, -64.0, 64.0);
        }
    }
    return audio;
}

Sample wave::sample_of(const std::string& name, const Audio& audio) {
    const std::size_t channels = audio.channels.size();
    Values values(channels * audio.frames());
    bool clips = false;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        std::size_t place = channel;
        for (const double value : audio.channels[channel]) {
            values[std::exchange(place, place + channels)] = value;
            clips = clips || std::abs(value) > 1 + 1e-9;
        }
    }
    const double full = std::exp2(audio.bits - 1);
    for (double& value : values) {
        if (audio.bits <= 24 && !clips) {
            value = std::min(std::round(value * full), full - 1) / full + 0.0;
        } else if (audio.bits < 64) {
            value = static_cast<float>(value);
        }
    }
    Sample sample{
        .name = name, .rate = audio.rate, .stored = {.channels = static_cast<int>(channels)}};
    make_playable(sample, values);
    pack(sample, values);
    return sample;
}

} // namespace midrow

#endif
