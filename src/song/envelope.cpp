#include "midrow/song/envelope.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace midrow {
namespace {

struct Brackets {
    char open;
    char close;
    std::optional<Envelope::Range> Envelope::*range;
};

constexpr std::array all_brackets{Brackets{'[', ']', &Envelope::sustain},
                                  Brackets{'(', ')', &Envelope::loop}};

void read_bracket(Envelope& envelope, char mark) {
    const int count = static_cast<int>(envelope.points.size());
    for (const auto& [open, close, member] : all_brackets) {
        auto& range = envelope.*member;
        if (mark == open && !range) {
            range = {count, -1};
        } else if (mark == close && range && range->last < 0 && count > range->first) {
            range->last = count - 1;
        } else if (mark == open || mark == close) {
            throw std::runtime_error(fmt::format(
                "an envelope has at most one {} {}, round one point or more", open, close));
        }
    }
}

void read_point(Envelope& envelope, std::string_view word, double low, double high) {
    if (word == "carry") {
        envelope.carries = true;
        return;
    }
    const auto colon = word.find(':');
    if (colon == std::string_view::npos) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not a point; write TIME:VALUE, such as 200:50", word));
    }
    if (envelope.points.size() == Envelope::max_points) {
        throw std::runtime_error(
            fmt::format("an envelope holds at most {} points", Envelope::max_points));
    }
    const double earliest = envelope.points.empty() ? 0 : envelope.points.back().time;
    const double time =
        parse_real(word.substr(0, colon), earliest, Envelope::max_time, "a point's time");
    envelope.points.push_back(
        {time, parse_real(word.substr(colon + 1), low, high, "a point's value")});
}

} // namespace

double Envelope::value_at(double time) const noexcept {
    const auto next = std::ranges::upper_bound(points, time, {}, &Point::time);
    if (next == points.begin() || next == points.end()) {
        return next == points.begin() ? next->value : points.back().value;
    }
    const Point& last = next[-1];
    return last.value + (next->value - last.value) * (time - last.time) / (next->time - last.time);
}

double Envelope::wrap(double time, bool held) const noexcept {
    const auto& range = held && sustain ? sustain : loop;
    if (!range || time <= points[range->last].time) {
        return time;
    }
    const double start = points[range->first].time;
    const double length = points[range->last].time - start;
    return length > 0 ? start + std::fmod(time - start, length) : start;
}

std::string envelope_text(const Envelope& envelope) {
    std::string text;
    for (int index = 0; index < std::ssize(envelope.points); ++index) {
        const auto [time, value] = envelope.points[index];
        std::string word = fmt::format("{}:{}", time, value);
        for (const auto& [open, close, member] : all_brackets) {
            if (const auto& range = envelope.*member) {
                word.insert(0, range->first == index ? 1 : 0, open);
                word.append(range->last == index ? 1 : 0, close);
            }
        }
        text += (index == 0 ? "" : " ") + word;
    }
    return envelope.carries && !text.empty() ? text + " carry" : text;
}

Envelope parse_envelope(std::string_view text, double low, double high) {
    Envelope envelope;
    while (!text.empty()) {
        const auto word = text.substr(0, text.find_first_of("[]() \t\n"));
        word.empty() ? read_bracket(envelope, text[0]) : read_point(envelope, word, low, high);
        text.remove_prefix(std::max<std::size_t>(word.size(), 1));
    }
    for (const auto& [open, close, member] : all_brackets) {
        if (const auto& range = envelope.*member; range && range->last < 0) {
            throw std::runtime_error(fmt::format("the envelope's {} has no {}", open, close));
        }
    }
    return envelope;
}

} // namespace midrow
