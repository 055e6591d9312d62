#include "midrow/app/export.hpp"

#include "midrow/formats/files.hpp"
#include "recorder.hpp"

#include <algorithm>

namespace midrow {

std::vector<std::string> export_song(const Song& song, const std::filesystem::path& path,
                                     FileFormat format, const FontSearch& fonts) {
    Losses losses;
    std::vector<std::string> news;
    const auto record = [&](std::span<const VoiceUse> uses, int most_samples) {
        return record_samplers(uses, most_samples, fonts, news);
    };
    save_file(path, format == FileFormat::it || format == FileFormat::xm
                        ? write_module(song, format, losses, record)
                        : write_song(song, format, losses));
    std::ranges::move(losses.report(path.string() + " cannot hold"), std::back_inserter(news));
    return news;
}

} // namespace midrow
