#include "seams.hpp"

#include "../wave/parts.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace midrow::wave {
namespace {

constexpr std::string_view label = "seams";
constexpr std::size_t most_seams = 16;
/// The correction is spread over this many frames on each side of the loop's end.
constexpr int margin = 512;

void restore(std::string_view seam, std::span<double> values, int channels) {
    const auto words = split(seam, ':');
    const int frames = static_cast<int>(values.size() / channels);
    if (std::ssize(words) != 2 + channels) {
        return;
    }
    const int start = parse_integer(words[0], 0, frames - 1, "the start");
    const int end = parse_integer(words[1], start + 1, frames, "the end");
    const int before = std::min(margin, end - 1 - start);
    for (int channel = 0; channel < channels; ++channel) {
        const auto at = [&](int frame) -> double& { return values[frame * channels + channel]; };
        const double gap =
            at(start) - at(end - 1) - parse_real(words[2 + channel], -128, 128, "the step");
        for (int back = 0; back < before; ++back) {
            at(end - 1 - back) += gap * ease(1 - 1.0 * back / before);
        }
        for (int on = 1; on <= std::min(margin, frames - end); ++on) {
            at(end - 1 + on) += gap * ease(1 - 1.0 * on / margin);
        }
    }
}

} // namespace

std::string seams_comment(const Audio& audio, std::span<const Zone> zones) {
    std::set<std::pair<int, int>> loops;
    for (const Zone& zone : zones) {
        for (const Loop& each : loops_of(zone)) {
            if (each.kind == LoopKind::forward && loops.size() < most_seams) {
                loops.emplace(each.start, each.end);
            }
        }
    }
    std::string text(loops.empty() ? "" : label);
    for (const auto& [start, end] : loops) {
        text += fmt::format(" {}:{}", start, end);
        for (const std::vector<double>& channel : audio.channels) {
            text += fmt::format(":{:.7f}", channel[start] - channel[end - 1]);
        }
    }
    return text;
}

void restore_seams(std::string_view comment, std::span<double> values, int channels) {
    const auto words = split(comment, ' ');
    for (std::size_t index = 1; index < words.size() && index <= most_seams && words[0] == label;
         ++index) {
        try {
            restore(words[index], values, channels);
        } catch (const std::runtime_error&) {
            // Another program may have cut the sound and kept the comment.
            return;
        }
    }
}

} // namespace midrow::wave
