#ifdef MIDROW_HAS_SNDFILE
#include "midrow/formats/wave_audio.hpp"
#include "midrow/formats/wave_edit.hpp"
#include "seams.hpp"
#include "sound_stream.hpp"

#include <cmath>
#include <stdexcept>

namespace midrow::wave {
namespace {

int format_of(AudioFormat format, int bits) {
    if (format == AudioFormat::ogg) {
        return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
    }
    if (format == AudioFormat::flac) {
        return SF_FORMAT_FLAC | (bits == 16 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24);
    }
    return SF_FORMAT_WAV | (bits == 16   ? SF_FORMAT_PCM_16
                            : bits == 24 ? SF_FORMAT_PCM_24
                            : bits == 32 ? SF_FORMAT_FLOAT
                                         : SF_FORMAT_DOUBLE);
}

void write_mapping(SNDFILE* file, const Zone& zone) {
    // WAV gives the pitch as a note and the cents above it.
    const long cents = std::clamp(std::lround(zone.root * 100 - zone.tune), 0L, 12'799L);
    SF_INSTRUMENT mapping{.gain = 1,
                          .basenote = static_cast<char>(cents / 100),
                          .detune = static_cast<char>(cents % 100),
                          .velocity_hi = 127,
                          .key_hi = 127};
    if (const auto held = loop_of(zone)) {
        mapping.loop_count = 1;
        mapping.loops[0] = {held->kind == LoopKind::forward ? SF_LOOP_FORWARD : SF_LOOP_ALTERNATING,
                            static_cast<unsigned>(held->start), static_cast<unsigned>(held->end),
                            0};
    }
    sf_command(file, SFC_SET_INSTRUMENT, &mapping, sizeof mapping);
}

/// `full` is the value of full scale in whole numbers, or 0 for floating point.
void write_frames(SNDFILE* file, const Audio& audio, double full) {
    // The Vorbis encoder puts what it is first given on the stack.
    constexpr int block = 4096;
    std::vector<double> values;
    for (int start = 0; start < audio.frames(); start += block) {
        values.clear();
        for (int frame = start; frame < std::min(start + block, audio.frames()); ++frame) {
            for (const std::vector<double>& channel : audio.channels) {
                values.push_back(
                    full == 0 ? channel[frame]
                              : std::clamp(std::round(channel[frame] * full), -full, full - 1));
            }
        }
        if (sf_write_double(file, values.data(), std::ssize(values)) != std::ssize(values)) {
            throw std::runtime_error(sf_strerror(file));
        }
    }
}

} // namespace

std::string encode(const Audio& audio, AudioFormat format, std::span<const Zone> zones,
                   double quality) {
    SF_INFO info{.samplerate = audio.rate,
                 .channels = static_cast<int>(audio.channels.size()),
                 .format = format_of(format, audio.bits)};
    if (sf_format_check(&info) != SF_TRUE ||
        (format == AudioFormat::ogg && (info.samplerate > 200'000 || info.channels > 255))) {
        throw std::runtime_error("the format cannot hold its rate or its channels; use WAV");
    }
    MemoryStream stream;
    SoundFile file = stream.open(SFM_WRITE, info);
    // That chunk holds the time of day.
    sf_command(file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (double share = quality / 10; format == AudioFormat::ogg) {
        sf_command(file.get(), SFC_SET_VBR_ENCODING_QUALITY, &share, sizeof share);
        if (const std::string seams = seams_comment(audio, zones); !seams.empty()) {
            sf_set_string(file.get(), SF_STR_COMMENT, seams.c_str());
        }
    } else if (format == AudioFormat::wav) {
        write_mapping(file.get(), zones.front());
    }
    const bool is_whole =
        format == AudioFormat::flac || (format == AudioFormat::wav && audio.bits <= 24);
    // The library's own scale is one step short of what it reads by.
    sf_command(file.get(), SFC_SET_NORM_DOUBLE, nullptr, is_whole ? SF_FALSE : SF_TRUE);
    write_frames(file.get(), audio, is_whole ? std::exp2(std::min(audio.bits, 24) - 1) : 0);
    file.reset();
    if (format == AudioFormat::ogg) {
        stream.fix_ogg_serial_number();
    }
    return std::move(stream.bytes);
}

} // namespace midrow::wave

#endif
