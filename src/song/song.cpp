#include "midrow/song/song.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace midrow {
namespace {
const Track default_track;
} // namespace

const Instrument* Song::instrument(int number) const noexcept {
    return number >= 1 && number <= std::ssize(instruments) ? &instruments[number - 1] : nullptr;
}

const Track& Song::track(int index) const noexcept {
    return index >= 0 && index < std::ssize(tracks) ? tracks[index] : default_track;
}

Track& Song::track_to_change(int index) {
    tracks.resize(std::max<std::size_t>(tracks.size(), index + 1));
    return tracks[index];
}

int Song::track_count() const noexcept {
    int count = 0;
    for (const auto& pattern : patterns) {
        count = std::max(count, pattern->tracks());
    }
    return count;
}

int Song::audio_channels() const noexcept {
    int count = 2;
    for (const Instrument& instrument : instruments) {
        count = std::max(count, instrument.strip.last_output());
    }
    return std::min(count, max_audio_channels);
}

std::vector<Shared<Sample>> samples_of(const Song& song) {
    std::vector<Shared<Sample>> samples;
    std::set<const Sample*> seen;
    for (const Instrument& instrument : song.instruments) {
        for (const Zone& zone : instrument.sampler->zones) {
            if (seen.insert(zone.sample.get()).second) {
                samples.push_back(zone.sample);
            }
        }
    }
    return samples;
}

Position Song::clamp(Position position) const noexcept {
    const int order = std::clamp(position.order, 0, order_count() - 1);
    return {order, std::clamp(position.row, 0, pattern_at(order).rows() - 1)};
}

bool Song::operator==(const Song& other) const {
    const auto values = [](const Song& s) {
        return std::tie(s.title, s.composer, s.description, s.bpm, s.speed, s.instruments, s.orders,
                        s.ports, s.cues, s.mix, s.rules);
    };
    for (int index = 0; index < std::max(std::ssize(tracks), std::ssize(other.tracks)); ++index) {
        if (track(index) != other.track(index)) {
            return false;
        }
    }
    const auto same = [](const auto& a, const auto& b) { return a == b || *a == *b; };
    return values(*this) == values(other) && same(setup, other.setup) &&
           std::ranges::equal(patterns, other.patterns, same);
}

} // namespace midrow
