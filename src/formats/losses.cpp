#include "midrow/formats/losses.hpp"

#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow {

void Losses::add(std::string_view noun, std::string_view detail, long count) {
    const auto found = std::ranges::find_if(
        kinds_, [&](const Kind& kind) { return kind.noun == noun && kind.detail == detail; });
    if (found != kinds_.end()) {
        found->count += count;
    } else if (count > 0) {
        kinds_.push_back({std::string(noun), std::string(detail), count});
    }
}

std::vector<std::string> Losses::list() const {
    std::vector<std::string> entries;
    entries.reserve(kinds_.size());
    for (const Kind& kind : kinds_) {
        entries.push_back(count_of(kind.count, kind.noun) + (kind.detail.empty() ? "" : " ") +
                          kind.detail);
    }
    return entries;
}

std::vector<std::string> Losses::report(std::string_view lead) const {
    if (kinds_.empty()) {
        return {};
    }
    return {fmt::format("{}: {}", lead, fmt::join(list(), "; "))};
}

} // namespace midrow
