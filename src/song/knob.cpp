#include "midrow/song/knob.hpp"

#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace midrow {
namespace {

/// The next of the round numbers that resistors come in.
double next_by_ratio(double value, int direction, double least) {
    constexpr std::array series{10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82};
    double below = 0;
    for (double decade = 1; decade < 1e9; decade *= 10) {
        for (const int digits : series) {
            const double round = digits * decade / 100;
            if (round < least) {
                continue;
            }
            if (direction > 0 ? round > value : round >= value) {
                return direction > 0 ? round : below;
            }
            below = round;
        }
    }
    return below;
}

} // namespace

std::string KnobScale::text(double value) const {
    const int whole = static_cast<int>(value);
    return kind == Kind::word   ? std::string(words[whole])
           : kind == Kind::note ? note_name(whole)
                                : fmt::format("{}", value);
}

std::string KnobScale::range_text() const {
    return is_number() && high < 1e5
               ? fmt::format(" ({} to {}{}{})", low, high, unit.empty() ? "" : " ", unit)
               : "";
}

double KnobScale::parse(std::string_view text, std::string_view what) const {
    if (kind == Kind::word) {
        const auto found = std::ranges::find(words, lower_case(text));
        if (found == words.end()) {
            throw std::runtime_error(
                fmt::format("{} must be one of {}", what, fmt::join(words, ", ")));
        }
        return static_cast<double>(found - words.begin());
    }
    if (kind == Kind::note && text.find_first_not_of("0123456789") != std::string_view::npos) {
        Cell cell;
        parse_field(text, Field::note, cell);
        if (!cell.has_key()) {
            throw std::runtime_error(fmt::format("{} must be a note from C-0 to G-A", what));
        }
        return *cell.note;
    }
    return kind == Kind::real
               ? parse_real(text, low, high, what)
               : parse_integer(text, static_cast<int>(low), static_cast<int>(high), what);
}

double KnobScale::turned(double value, int direction) const {
    if (kind == Kind::word) {
        return std::fmod(value + direction + high + 1, high + 1);
    }
    // Rounded, so that ten steps of 0.1 make 1.
    const double next = step == by_ratio ? next_by_ratio(value, direction, high > 100 ? 1 : 0.1)
                                         : std::round((value + direction * step) * 1e6) / 1e6;
    return std::clamp(next, low, high) + 0.0;
}

} // namespace midrow
