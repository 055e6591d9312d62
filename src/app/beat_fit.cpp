#include "midrow/app/beat_fit.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

using namespace std::chrono_literals;
using std::chrono::abs;

double count_of(Instant time) noexcept {
    return static_cast<double>(time.count());
}

/// A hand is this exact.
bool is_near(Instant error, Instant period) noexcept {
    return abs(error) < period / 8;
}

} // namespace

void BeatLine::keep_last(std::size_t count) {
    points_.erase(points_.begin(), points_.end() - static_cast<int>(std::min(count, size())));
}

std::pair<double, double> BeatLine::fit() const noexcept {
    const Point last = points_.back();
    const auto size = static_cast<double>(points_.size());
    double counts = 0;
    double times = 0;
    double squares = 0;
    double products = 0;
    for (const Point& point : points_) {
        const auto count = static_cast<double>(point.count - last.count);
        counts += count;
        times += count_of(point.time - last.time);
        squares += count * count;
        products += count * count_of(point.time - last.time);
    }
    const double slope = (size * products - counts * times) / (size * squares - counts * counts);
    return {(times - slope * counts) / size, slope};
}

Beat BeatLine::beat(std::int64_t count) const noexcept {
    const auto [offset, slope] = fit();
    const Point last = points_.back();
    return {last.time +
                Instant(std::llround(offset + slope * static_cast<double>(count - last.count))),
            Instant(std::llround(slope))};
}

std::pair<Instant, Instant> BeatLine::errors(std::size_t count) const noexcept {
    const auto [offset, slope] = fit();
    const Point last = points_.back();
    double sum = 0;
    double squares = 0;
    for (auto point = points_.end() - static_cast<int>(count); point != points_.end(); ++point) {
        const double error = count_of(point->time - last.time) - offset -
                             slope * static_cast<double>(point->count - last.count);
        sum += error / static_cast<double>(count);
        squares += error * error / static_cast<double>(count);
    }
    return {Instant(std::llround(sum)), Instant(std::llround(std::sqrt(squares)))};
}

bool TapTempo::are_even(std::size_t gaps) const noexcept {
    if (taps_.size() <= gaps) {
        return false;
    }
    const Instant last = taps_.end()[-1] - taps_.end()[-2];
    return std::adjacent_find(taps_.end() - static_cast<int>(gaps) - 1, taps_.end(),
                              [last](Instant one, Instant next) {
                                  return !is_near(next - one - last, last);
                              }) == taps_.end();
}

void TapTempo::start_over(std::size_t taps) {
    line_ = {};
    for (auto tap = taps_.end() - static_cast<int>(taps); tap != taps_.end(); ++tap) {
        line_.add(++count_, *tap);
    }
}

std::optional<Beat> TapTempo::tap(Instant time) {
    constexpr std::size_t remembered = 6;
    const Instant gap = taps_.empty() ? 1h : time - taps_.back();
    // A switch that bounces.
    if (gap < 50ms) {
        return std::nullopt;
    }
    if (gap > 3500ms) {
        taps_.clear();
    }
    taps_.push_back(time);
    taps_.erase(taps_.begin(), taps_.end() - static_cast<int>(std::min(taps_.size(), remembered)));
    const bool follows_stray = std::exchange(was_stray_, false);
    if (taps_.size() <= 2) {
        start_over(taps_.size());
        return std::nullopt;
    }
    const auto [last, period] = line_.beat(count_);
    const std::int64_t beats = (time - last + period / 2) / period;
    if (are_even(3) && !is_near(gap - period, period)) {
        // Half or twice the tempo would pass for missed taps or strays for ever.
        start_over(4);
    } else if (beats >= 1 && beats <= (line_.size() < 3 ? 1 : 2) &&
               is_near(time - last - beats * period, period)) {
        line_.add(count_ += beats, time);
        line_.keep_last(remembered);
    } else if (follows_stray || line_.size() < 3) {
        start_over(are_even(2) ? 3 : 2);
    } else {
        was_stray_ = true;
    }
    return was_stray_ || line_.size() < 3 ? std::nullopt : std::optional(line_.beat(count_));
}

bool ClockSmoother::fits(Instant time) const noexcept {
    const Instant gate = line_.size() < 12
                             ? period_ / 3 + 4ms
                             : std::max<Instant>(4 * line_.errors(line_.size()).second, 1500us);
    return abs(time - line_.beat(count_).time) < gate;
}

void ClockSmoother::take_up_strays() {
    // Clocks that were held up come in a burst, and say nothing of the tempo.
    const bool is_burst = strays_.back() - strays_.end()[-2] < period_ / 4 ||
                          strays_.end()[-2] - strays_.end()[-3] < period_ / 4;
    if (!is_burst || strays_.size() > 48) {
        line_ = {};
        for (int back = 2; back >= 0; --back) {
            line_.add(count_ - back, strays_.rbegin()[back]);
        }
        strays_.clear();
    }
}

Beat ClockSmoother::clock(Instant time) {
    constexpr std::size_t longest = 192;
    constexpr std::size_t recent = 16;
    ++count_;
    const bool breaks = time - std::exchange(last_, time) > 1s;
    const bool is_stray = line_.size() >= 2 && !fits(time);
    if (breaks || (std::exchange(may_break_, false) && (is_stray || line_.size() < 2))) {
        line_ = {};
    }
    if (is_stray && line_.size() > 0) {
        strays_.push_back(time);
        strays_.size() >= 3 ? take_up_strays() : void();
    } else {
        strays_.clear();
        line_.add(count_, time);
        line_.keep_last(longest);
    }
    // A slow change of tempo shows as recent clocks that lean to one side.
    if (line_.size() >= 2 * recent &&
        abs(line_.errors(recent).first) > line_.errors(line_.size()).second * 4 / 5 + 50us) {
        line_.keep_last(line_.size() / 2);
    }
    if (line_.size() < 2) {
        return {time, period_};
    }
    const Beat beat = line_.beat(count_);
    period_ = std::max<Instant>(beat.period, 500us);
    return {beat.time, period_};
}

} // namespace midrow
