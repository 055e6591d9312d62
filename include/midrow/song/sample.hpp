#pragma once

#include <span>
#include <string>
#include <vector>

namespace midrow {

/// A recording, as it is played and as the song file holds it.
struct Sample {
    /// Every bit of the original, which may be finer or wider than what is played. It is kept so
    /// that saving encodes nothing, and so that a sample that cannot be read is saved as it came.
    /// A module's samples are exact as they are played, and have none until they are written.
    struct Stored {
        std::string encoding = "pcm"; ///< midrow(5) lists them.
        int channels = 1;
        std::string base64;

        bool operator==(const Stored&) const = default;
    };

    std::string name;
    int rate = 44100;
    int channels = 1;          ///< 1 or 2.
    std::vector<float> values; ///< One channel after the other, from -1 to 1.
    Stored stored;

    [[nodiscard]] int frames() const noexcept { return static_cast<int>(values.size() / channels); }
    [[nodiscard]] std::span<const float> channel(int index) const noexcept {
        return std::span(values).subspan(static_cast<std::size_t>(index) * frames(), frames());
    }
    bool operator==(const Sample&) const = default;
};

} // namespace midrow
