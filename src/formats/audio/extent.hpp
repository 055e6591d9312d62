#pragma once

#include "midrow/song/sample.hpp"

#include <algorithm>
#include <filesystem>

/// How long a recording is, found with no room for its sound. A few kilobytes of FLAC can hold
/// hours of silence, so whoever is about to load several adds these up first.
namespace midrow {

struct Extent {
    std::size_t frames = 0;
    std::size_t channels = 1;

    [[nodiscard]] std::size_t values() const noexcept { return frames * channels; }
    [[nodiscard]] std::size_t played_values() const noexcept {
        return frames * std::min<std::size_t>(channels, 2);
    }
};

/// These give no frames for what cannot be read, or is too long for one sample and says so.
[[nodiscard]] Extent extent_of(const Sample::Stored& stored);
[[nodiscard]] Extent extent_of(const std::filesystem::path& path);

} // namespace midrow
