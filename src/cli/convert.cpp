#include "heap.hpp"
#include "midrow/app/export.hpp"
#include "midrow/cli/subcommands.hpp"

namespace midrow::cli {

void convert(const std::string& in, const std::string& out, bool force,
             const std::string& soundfont) {
    const FileFormat format = output_format(out);
    if (std::error_code ignored; !force && std::filesystem::exists(out, ignored)) {
        throw std::runtime_error(out + " exists; add --force to overwrite it");
    }
    prefer_huge_pages();
    const Song song = load(in).song;
    const bool needs_fonts = format == FileFormat::it || format == FileFormat::xm;
    const FontSearch fonts{
        .general_midi = needs_fonts && soundfont.empty() ? user_settings().soundfont : soundfont,
        .song_folder = std::filesystem::path(in).parent_path()};
    for (const std::string& warning : export_song(song, out, format, fonts)) {
        say("warning: " + warning);
    }
}

} // namespace midrow::cli
