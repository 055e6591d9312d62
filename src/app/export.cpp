#include "midrow/app/export.hpp"

#include "midrow/formats/files.hpp"
#include "recorder.hpp"

#include <algorithm>

namespace midrow {
namespace {

/// A voice that is recorded to samples has its effects in them.
void count_lost_effects(const Song& song, bool records, Losses& losses) {
    losses.add("plugin effect", "", std::ssize(song.mix.effects));
    for (const Instrument& instrument : song.instruments) {
        if (!records || instrument.voice == Instrument::Voice::sampler) {
            losses.add("plugin effect", "", std::ssize(instrument.effects));
            losses.add("patch instrument", "",
                       instrument.voice == Instrument::Voice::patch ? 1 : 0);
        }
    }
}

} // namespace

std::vector<std::string> export_song(const Song& song, const std::filesystem::path& path,
                                     FileFormat format, const FontSearch& fonts) {
    Losses losses;
    std::vector<std::string> news;
    const auto record = [&](std::span<const VoiceUse> uses, int most_samples) {
        return record_samplers(uses, most_samples, fonts, news);
    };
    if (format != FileFormat::midrow) {
        count_lost_effects(song, format == FileFormat::it || format == FileFormat::xm, losses);
    }
    save_file(path, format == FileFormat::it || format == FileFormat::xm
                        ? write_module(song, format, losses, record)
                        : write_song(song, format, losses));
    std::ranges::move(losses.report(path.string() + " cannot hold"), std::back_inserter(news));
    return news;
}

} // namespace midrow
