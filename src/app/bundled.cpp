#include "midrow/app/bundled.hpp"

#include <array>
#include <utility>

namespace midrow {
namespace {

constexpr auto files = std::to_array<std::pair<std::string_view, std::string_view>>({
#include "bundled_files.inc"
});

} // namespace

std::vector<std::string_view> bundled_paths(std::string_view folder) {
    std::vector<std::string_view> paths;
    for (const auto& [path, contents] : files) {
        if (path.starts_with(folder)) {
            paths.push_back(path);
        }
    }
    return paths;
}

std::optional<std::string_view> bundled_file(std::string_view path) {
    for (const auto& [name, contents] : files) {
        if (name == path) {
            return contents;
        }
    }
    return std::nullopt;
}

} // namespace midrow
