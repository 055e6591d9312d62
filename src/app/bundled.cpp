#include "midrow/app/bundled.hpp"

#include <initializer_list>
#include <utility>

namespace midrow {

std::optional<std::string_view> bundled_file(std::string_view path) {
    const std::initializer_list<std::pair<std::string_view, std::string_view>> files{
#include "bundled_files.inc"
    };
    for (const auto& [name, contents] : files) {
        if (name == path) {
            return contents;
        }
    }
    return std::nullopt;
}

} // namespace midrow
