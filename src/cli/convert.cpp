#include "heap.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/formats/files.hpp"

namespace midrow::cli {

void convert(const std::string& in, const std::string& out, bool force) {
    const FileFormat format = output_format(out);
    if (std::error_code ignored; !force && std::filesystem::exists(out, ignored)) {
        throw std::runtime_error(out + " exists; add --force to overwrite it");
    }
    prefer_huge_pages();
    save_file(out, write_song(load(in).song, format));
}

} // namespace midrow::cli
