#include "midrow/remote/socket.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow::remote {
namespace {

struct Method {
    std::string_view name;
    std::string_view command;
    std::string_view arguments;
};

constexpr auto methods = std::to_array<Method>({{"load", "load", "PATH"},
                                                {"play", "play", "void"},
                                                {"pause", "pause", "void"},
                                                {"stop", "stop", "void"},
                                                {"change_volume", "volume", "TRACK;VELOCITY"},
                                                {"change_tempo", "tempo-scale", "SCALE"},
                                                {"ini_connection", "", "void"}});

} // namespace

std::string from_hcmp(std::string_view line) {
    const std::size_t end = line.find(';');
    const std::string_view name = trim(line.substr(0, end));
    if (end == std::string_view::npos || name.find_first_of(" \t") != std::string_view::npos) {
        return std::string(line);
    }
    const auto* method = std::ranges::find(methods, name, &Method::name);
    const std::string_view rest = trim(line.substr(end + 1));
    // A path may hold semicolons.
    auto words = name == "load" ? std::vector{rest} : split(rest, ';');
    std::erase_if(words,
                  [](std::string_view word) { return trim(word).empty() || trim(word) == "void"; });
    const bool is_known = method != methods.end();
    if (is_known &&
        words.size() != (method->arguments == "void" ? 0 : split(method->arguments, ';').size())) {
        throw std::runtime_error(fmt::format("use {};{}", name, method->arguments));
    }
    std::string command(is_known ? method->command : name);
    for (const std::string_view word : words) {
        command += ' ' + quote(trim(word));
    }
    return command;
}

} // namespace midrow::remote
