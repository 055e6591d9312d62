#include "midrow/formats/instrument_file.hpp"

#include "midrow/formats/encoding.hpp"
#include "midrow/formats/song_file.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/wave_audio.hpp"
#include "midrow/formats/wave_edit.hpp"
#include "midrow/song/base64.hpp"
#include "midrow/song/text.hpp"
#include "midrow_text/midrow_text.hpp"
#include "sfz/sfz.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace midrow {
namespace {

namespace fs = std::filesystem;

bool has_format_line(std::string_view text) {
    for (auto at = text.find("format"); at != std::string_view::npos;
         at = text.find("format", at + 1)) {
        const auto before = at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
        if ((before == std::string_view::npos || text[before] == '\n') &&
            trim(text.substr(at + 6, 64)).starts_with('=')) {
            return true;
        }
    }
    return false;
}

bool is_compressed(const Sample& sample) {
    return sample.stored.encoding == wave::vorbis_encoding;
}

/// The rate of a stream need not be the sample's. It is in the first packet, lowest byte first.
bool has_rate(std::string_view ogg, int rate) {
    constexpr std::size_t place = 40;
    return ogg.size() > place + 4 &&
           ogg.substr(place, 4) == std::string{static_cast<char>(rate),
                                               static_cast<char>(rate >> 8),
                                               static_cast<char>(rate >> 16), 0};
}

} // namespace

LoadedInstrument read_instrument_file(std::string_view bytes, const std::string& name) {
    LoadedInstrument loaded;
    const Song song = read_midrow_text(bytes, name, loaded.warnings);
    Song alone;
    alone.instruments = {song.instruments.front()};
    if (song != alone) {
        throw std::runtime_error(name + ": this is a song, not an instrument; instrument-save "
                                        "writes one of a song's instruments to a file");
    }
    loaded.instrument = song.instruments.front();
    for (std::string& warning : loaded.warnings) {
        warning.insert(0, name + ": ");
    }
    return loaded;
}

LoadedInstrument open_instrument(const fs::path& path) {
    const std::string bytes = read_file(path);
    const std::string start = decode_start(bytes);
    if (has_format_line(start)) {
        return read_instrument_file(decode_text_file(bytes).text, path.string());
    }
    if (is_sfz_name(path) || start.find("<region>") != std::string::npos) {
        if (bytes.size() > sfz::most_text) {
            throw std::runtime_error(
                fmt::format("{}: it is over {} MB", path.string(), sfz::most_text >> 20));
        }
        return sfz::import_instrument(decode_text_file(bytes).text, path);
    }
    throw std::runtime_error(path.string() + ": this is not an SFZ file or a Midrow instrument, "
                                             "which starts with \"format = 1\"");
}

std::string write_instrument_file(const Instrument& instrument) {
    Song song;
    song.instruments = {instrument};
    // Ports belong to a song.
    song.instruments.front().port = 0;
    require_room(samples_of(song), "these samples");
    return write_midrow_instrument(song);
}

bool is_sfz_name(const fs::path& path) {
    return lower_case(path.extension().string()) == ".sfz";
}

std::vector<NewFile> instrument_files(const Instrument& instrument, const fs::path& path,
                                      bool as_sfz, Losses& losses) {
    if (as_sfz) {
        return sfz::export_instrument(instrument, path, losses);
    }
    return {{path, write_instrument_file(instrument)}};
}

const NewFile* last_that_exists(const std::vector<NewFile>& files) {
    const auto found = std::find_if(files.rbegin(), files.rend(), [](const NewFile& file) {
        std::error_code ignored;
        return fs::is_regular_file(file.path, ignored);
    });
    return found == files.rend() ? nullptr : &*found;
}

std::string file_stem(std::string_view name) {
    constexpr std::size_t longest = 50;
    std::u32string stem = to_characters(trim(name)).substr(0, longest);
    std::ranges::replace_if(
        stem,
        [](char32_t each) {
            return is_control(each) ||
                   std::u32string_view(U"/\\:*?\"<>|=$").find(each) != std::u32string_view::npos;
        },
        U'_');
    stem.erase(0, stem.find_first_not_of(U".- "));
    return stem.empty() ? "sample" : to_utf8(stem);
}

fs::path sample_folder(const fs::path& path) {
    return path.parent_path() / (file_stem(path.stem().string()) + "-samples");
}

std::string sample_file(const Zone& zone, AudioFormat format, Losses& losses) try {
    const Sample& sample = *zone.sample;
    wave::Audio audio = wave::audio_of(sample);
    if (format == AudioFormat::ogg && is_compressed(sample)) {
        if (auto stream = from_base64(sample.stored.base64); has_rate(*stream, sample.rate)) {
            return std::move(*stream);
        }
    }
    const bool is_over = wave::peak_of(sample) > 1;
    if (format == AudioFormat::flac && (is_over || audio.bits > 24)) {
        losses.add("sample", is_over ? "clipped at full scale" : "rounded to 24 bits");
    }
    audio.bits = is_over ? std::max(audio.bits, 32) : audio.bits;
    return wave::encode(audio, format, {&zone, 1}, wave::quality_setting.usual);
} catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("cannot write the sample \"{}\": {}", zone.sample->name, error.what()));
}

std::vector<NewFile> sample_files(std::span<const Zone> zones, const fs::path& folder,
                                  std::optional<AudioFormat> format, Losses& losses) {
    constexpr std::array extensions{".wav", ".flac", ".ogg"};
    std::vector<NewFile> files;
    std::map<const Sample*, fs::path> paths;
    std::set<std::string> taken;
    for (const Zone& zone : zones) {
        const auto [place, is_new] = paths.try_emplace(zone.sample.get());
        if (!is_new) {
            files.push_back({place->second});
            continue;
        }
        const AudioFormat own =
            format.value_or(is_compressed(*zone.sample) ? AudioFormat::ogg : AudioFormat::wav);
        const std::string stem = file_stem(zone.sample->name);
        std::string name = stem;
        // Some disks do not tell capitals apart.
        for (int count = 2; !taken.insert(lower_case(name)).second; ++count) {
            name = fmt::format("{} ({})", stem, count);
        }
        place->second = folder / (name + extensions[static_cast<int>(own)]);
        files.push_back({place->second, sample_file(zone, own, losses)});
    }
    return files;
}

void require_room(std::span<const Shared<Sample>> samples, std::string_view what) {
    std::size_t values = 0;
    std::size_t bytes = 0;
    for (const auto& sample : samples) {
        values += sample->values.size();
        // One that is not packed yet has 16 bits, and FLAC may save nothing.
        bytes += sample->stored.base64.empty() ? sample->values.size() * 3
                                               : sample->stored.base64.size();
    }
    if (values > max_song_sample_values || bytes > max_file_bytes / 4 * 3) {
        throw std::runtime_error(fmt::format(
            "the song has no room for {}; LIMITS in midrow(5) says how much it holds", what));
    }
}

} // namespace midrow
