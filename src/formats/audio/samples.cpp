#ifdef MIDROW_HAS_SNDFILE
#include "midrow/formats/audio_file.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/song/base64.hpp"
#include "midrow/song/limits.hpp"
#include "midrow/song/text.hpp"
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
            throw std::runtime_error(
                "it is too long; LIMITS in midrow(5) says how much a song holds");
        }
    }
    values.resize(values.size() - values.size() % channels);
    return values;
}

/// More than two channels are dealt out to left and right in turn.
void make_playable(Sample& sample, const Values& values) {
    const std::size_t channels = sample.stored.channels;
    const std::size_t frames = values.size() / channels;
    sample.channels = std::min(sample.stored.channels, 2);
    sample.values.assign(frames * sample.channels, 0);
    const std::size_t pairs = (channels + 1) / 2;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        for (std::size_t frame = 0; frame < frames; ++frame) {
            const double value = values[frame * channels + channel] / static_cast<double>(pairs);
            sample.values[channel % 2 * frames + frame] +=
                std::isnan(value) ? 0 : static_cast<float>(std::clamp(value, -64.0, 64.0));
        }
    }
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

void read_mapping(SNDFILE* file, Zone& zone) {
    const int frames = zone.loop_end = zone.sustain_end = zone.sample->frames();
    SF_INSTRUMENT mapping{};
    if (sf_command(file, SFC_GET_INSTRUMENT, &mapping, sizeof mapping) != SF_TRUE) {
        return;
    }
    zone.root = mapping.basenote > 0 ? mapping.basenote : zone.root;
    const auto& loop = mapping.loops[0];
    if (mapping.loop_count > 0 && loop.mode != SF_LOOP_NONE &&
        loop.start < std::min<unsigned>(loop.end, frames)) {
        zone.loop = loop.mode == SF_LOOP_ALTERNATING ? LoopKind::ping_pong : LoopKind::forward;
        zone.loop_start = static_cast<int>(loop.start);
        zone.loop_end = static_cast<int>(std::min<unsigned>(loop.end, frames));
    }
}

} // namespace

Zone load_zone(const std::filesystem::path& path) {
    MemoryStream stream(read_file(path));
    try {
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
        make_playable(sample, values);
        pack(sample, values);
        Zone zone{std::move(sample)};
        read_mapping(file.get(), zone);
        return zone;
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(
            fmt::format("cannot use {} as a sample: {}", path.string(), error.what()));
    }
}

Sample::Stored pack_sample(const Sample& sample) {
    Values values(sample.values.size());
    for (int channel = 0; channel < sample.channels; ++channel) {
        std::size_t place = channel;
        for (const float value : sample.channel(channel)) {
            values[std::exchange(place, place + sample.channels)] = value;
        }
    }
    Sample packed{.rate = sample.rate, .stored = {.channels = sample.channels}};
    pack(packed, values);
    return std::move(packed.stored);
}

void unpack_sample(Sample& sample, std::size_t room) {
    auto bytes = from_base64(sample.stored.base64);
    if (!bytes || !bytes->starts_with("fLaC")) {
        throw std::runtime_error("it is not FLAC in base64");
    }
    MemoryStream stream(std::move(*bytes));
    SF_INFO info{};
    const SoundFile file = stream.open(SFM_READ, info);
    const std::string& encoding = sample.stored.encoding;
    const int words = encoding == "pcm" ? 1 : encoding == "float32" ? 2 : 4;
    Values values = read_values(file.get(), info.channels,
                                std::min<std::size_t>(room, max_sample_values) * words);
    if (values.empty() ||
        (info.frames != SF_COUNT_MAX && std::ssize(values) != info.frames * info.channels)) {
        throw std::runtime_error("its FLAC is cut off or damaged");
    }
    sample.stored.channels = words == 1 ? info.channels : sample.stored.channels;
    sample.rate = sample.rate == 0 ? info.samplerate : sample.rate;
    make_playable(sample, words == 1 ? values : join_words(values, words));
}

} // namespace midrow

#endif
