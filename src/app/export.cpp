#include "midrow/app/export.hpp"

#include "midrow/formats/files.hpp"

namespace midrow {

std::vector<std::string> export_song(const Song& song, const std::filesystem::path& path,
                                     FileFormat format, const FontSearch& /*fonts*/) {
    Losses losses;
    save_file(path, write_song(song, format, losses));
    return losses.report(path.string() + " cannot hold");
}

} // namespace midrow
