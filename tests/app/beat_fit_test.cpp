#include "midrow/app/beat_fit.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <random>

namespace midrow {
namespace {

using namespace std::chrono_literals;

double in_milliseconds(Instant time) {
    return std::chrono::duration<double, std::milli>(time).count();
}

/// The period after each tap, in milliseconds; 0 where it had no effect.
std::vector<int> periods_of(std::initializer_list<int> times) {
    TapTempo taps;
    std::vector<int> periods;
    for (const int time : times) {
        periods.push_back(static_cast<int>(
            std::lround(in_milliseconds(taps.tap(time * 1ms).value_or(Beat{}).period))));
    }
    return periods;
}

using Periods = std::vector<int>;

/// The worst error in milliseconds, from clock `from` on, of a master whose period is given for
/// each.
double worst_error(const std::function<double(int)>& period, int from,
                   const std::function<double(int)>& lateness) {
    ClockSmoother smoother;
    double time = 1000;
    double worst = 0;
    for (int count = 0; count < 3000; time += period(count++)) {
        const Beat beat = smoother.clock(Instant(std::llround((time + lateness(count)) * 1e6)));
        worst = std::max(worst, count >= from ? std::abs(in_milliseconds(beat.time) - time) : 0);
    }
    return worst;
}

} // namespace

TEST_CASE("taps give a tempo from the third, and even out an unsteady hand") {
    CHECK(periods_of({0, 500, 1000}) == Periods{0, 0, 500});
    CHECK(periods_of({0, 520, 985, 1510, 1990, 2505}).back() == 499);
}

TEST_CASE("one tap that is extra, misplaced or missing changes nothing") {
    CHECK(periods_of({0, 500, 1000, 1250, 1500, 2000}) == Periods{0, 0, 500, 0, 500, 500});
    CHECK(periods_of({0, 500, 1000, 1680, 2000, 2500}) == Periods{0, 0, 500, 0, 500, 500});
    CHECK(periods_of({0, 500, 1000, 2000, 2500}) == Periods{0, 0, 500, 500, 500});
    CHECK(periods_of({0, 170, 500, 1000, 1500}) == Periods{0, 0, 0, 0, 500});
}

TEST_CASE("a new tempo is taken up, even if it is half or twice the old") {
    CHECK(periods_of({0, 500, 1000, 1400, 1800}).back() == 400);
    CHECK(periods_of({0, 500, 1000, 1250, 1500, 1750}).back() == 250);
    CHECK(periods_of({0, 500, 1000, 2000, 3000, 4000}).back() == 1000);
    CHECK(periods_of({0, 500, 1000, 9000, 9700, 10400}) == Periods{0, 0, 500, 0, 0, 700});
}

TEST_CASE("a clock's jitter of 2 ms is smoothed to under 1") {
    for (unsigned seed = 0; seed < 10; ++seed) {
        std::mt19937 dice(seed);
        const auto jitter = [&](int) { return std::uniform_real_distribution(-2.0, 2.0)(dice); };
        CHECK(worst_error([](int) { return 20; }, 96, jitter) < 1);
        CHECK(worst_error([](int count) { return count < 500 ? 20 : 16; }, 620, jitter) < 1);
        CHECK(worst_error([](int count) { return 25 - count / 300.0; }, 96, jitter) < 4);
    }
}

TEST_CASE("a steady clock's new tempo is followed within a few clocks") {
    const auto exact = [](int) { return 0; };
    CHECK(worst_error([](int count) { return count < 500 ? 20 : 30; }, 504, exact) < 0.01);
    CHECK(worst_error([](int count) { return count < 500 ? 30 : 10; }, 504, exact) < 0.01);
    CHECK(worst_error([](int count) { return count < 500 ? 20 : 20.1; }, 0, exact) < 2);
}

TEST_CASE("clocks that were held up and come in a burst do not move the beat") {
    const auto stall = [](int count) {
        return count >= 500 && count < 510 ? 20 * (510 - count) : 0;
    };
    CHECK(worst_error([](int) { return 20; }, 0, stall) < 0.01);
}

} // namespace midrow
