#include "midrow/play/timebase.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

using Time = TimeMap::Time;

double places_a_nanosecond(const Pacing& pacing) noexcept {
    return pacing.counts_beats ? pacing.rate * pulses_per_beat / 60e9 : pacing.rate;
}

Time rounded(double nanoseconds) noexcept {
    constexpr double century = 3e18;
    return Time(std::llround(std::clamp(nanoseconds, -century, century)));
}

double count_of(Time time) noexcept {
    return static_cast<double>(time.count());
}

} // namespace

Time Pacing::time_of(double place) const noexcept {
    return anchor->time + rounded((place - anchor->place) / places_a_nanosecond(*this));
}

double Pacing::place_at(Time time) const noexcept {
    return anchor->place +
           (runs() ? count_of(time - anchor->time) * places_a_nanosecond(*this) : 0);
}

Pacing Pacing::anchored_at(Time time) const noexcept {
    Pacing moved = *this;
    moved.anchor = {place_at(time), time};
    return moved;
}

double Timebase::place_at(Time time) const noexcept {
    double place = pacing_.place_at(time);
    if (glide_ && time < glide_->to.time) {
        const auto [from, to, slope] = *glide_;
        place = std::lerp(from.place, to.place,
                          count_of(time - from.time) / count_of(to.time - from.time));
    }
    return std::min(place, pacing_.limit.value_or(place));
}

void Timebase::change(const Pacing& next, Time at) noexcept {
    const Pacing::Anchor here{place_at(at), at};
    // Or a long glide that is renewed again and again would never arrive.
    const double old_slope = glide_ && at < glide_->to.time ? glide_->slope : 0;
    pacing_ = next;
    glide_.reset();
    if (!next.anchor || !next.runs()) {
        pacing_.anchor = here;
        return;
    }
    const Time error = std::chrono::abs(at - next.time_of(here.place));
    if (error > Time{} && error <= farthest) {
        // Twice the error at the least, or music that is ahead would have to stand still.
        const Time length =
            std::max({next.glide, 2 * error,
                      std::min(rounded(count_of(error) / std::max(next.steepest, old_slope)),
                               2 * farthest)});
        glide_ = {
            here, {next.place_at(at + length), at + length}, count_of(error) / count_of(length)};
    }
}

void Timebase::delay(Time by) noexcept {
    pacing_.anchor->time += by;
    if (glide_) {
        glide_->from.time += by;
        glide_->to.time += by;
    }
}

Time Timebase::expected(double place) const noexcept {
    if (!glide_ || place >= glide_->to.place) {
        return pacing_.time_of(place);
    }
    const auto [from, to, slope] = *glide_;
    return from.time +
           rounded((place - from.place) / (to.place - from.place) * count_of(to.time - from.time));
}

std::optional<Time> Timebase::time_of(double place) const noexcept {
    const std::optional<double> limit = pacing_.runs() ? pacing_.limit : pacing_.anchor->place;
    return limit && place >= *limit ? std::nullopt : std::optional(expected(place));
}

} // namespace midrow
