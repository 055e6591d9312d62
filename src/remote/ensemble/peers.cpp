#include "midrow/song/text.hpp"
#include "wire.hpp"

#include <fmt/core.h>

#include <random>

namespace midrow::remote {

HostAndPort parse_address(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    if (colon == std::string_view::npos || colon == 0) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not HOST:PORT, such as 127.0.0.1:7400", text));
    }
    const std::string_view host = text.substr(0, colon);
    return {std::string(host.starts_with('[') && host.ends_with(']') ? host.substr(1, colon - 2)
                                                                     : host),
            parse_integer(text.substr(colon + 1), 1, 65535, "the port")};
}

std::int64_t Fingerprints::of(const OpenSong& song) {
    std::erase_if(known_, [](const auto& one) { return one.second.first.expired(); });
    auto& [source, print] = known_[song.id];
    if (source.lock() != song.document.shared_song()) {
        source = song.document.shared_song();
        print = fingerprint(song.document.song());
    }
    return print;
}

std::int64_t random_id() {
    std::random_device dice;
    return std::uniform_int_distribution<std::int64_t>(1)(dice);
}

} // namespace midrow::remote
