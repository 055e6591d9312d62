#pragma once

#include "midrow/play/offline.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>

/// Cells in, MIDI in words out. At the default tempo a tick is 0.020 s and a row 0.120 s.
namespace midrow::test {

/// Rows such as "04 | C-5" and lane events such as "04.80 tempo 60". It ends with its last line.
inline PatternPtr pattern_of(std::string_view text) {
    Pattern pattern(max_rows, max_tracks);
    Lane lane;
    int last_row = 0;
    for (const auto line : split(trim(text), '\n')) {
        const auto bar = line.find('|');
        last_row = std::max(last_row, parse_hex(line.substr(0, 2)).value());
        if (bar == std::string_view::npos) {
            lane.push_back(parse_lane_event(line).value());
        } else {
            pattern.set_row(*parse_hex(line.substr(0, 2)), parse_cells(line.substr(bar + 1)));
        }
    }
    pattern.set_lane(std::move(lane));
    pattern.resize(last_row + 1, max_tracks);
    return std::make_shared<const Pattern>(std::move(pattern));
}

/// Plays each pattern once, in order.
inline Song song_of(const std::vector<std::string_view>& patterns,
                    std::vector<Instrument> instruments = {{}}) {
    Song song{.instruments = std::move(instruments), .patterns = {}, .orders = {}};
    for (const auto text : patterns) {
        song.orders.push_back(song.order_count());
        song.patterns.push_back(pattern_of(text));
    }
    return song;
}

/// Writes a line for each message. The port and channel are named unless both are the first.
class Trace final : public Listener {
public:
    void begin(const Event& /*event*/, TimeMap::Time time) override { time_ = time; }

    void send(int port, midi::Message message) override {
        const bool first = port == 0 && message.channel() == 0;
        text += fmt::format("{:.3f} {}{}\n", to_seconds(time_),
                            first ? "" : fmt::format("{}:{} ", port + 1, message.channel() + 1),
                            in_words(message));
    }
    void send_bytes(int /*port*/, std::string_view bytes) override {
        text += fmt::format("{:.3f} {} bytes\n", to_seconds(time_), bytes.size());
    }

    std::string text;

private:
    static std::string in_words(midi::Message message) {
        const auto [status, first, second] = message;
        switch (message.type()) {
        case midi::Type::note_on:
            return fmt::format("on {} {}", note_name(first), second);
        case midi::Type::note_off:
            return "off " + note_name(first) + (second == 64 ? "" : fmt::format(" {}", second));
        case midi::Type::key_pressure:
            return fmt::format("press {} {}", note_name(first), second);
        case midi::Type::control:
            return fmt::format("control {} {}", first, second);
        case midi::Type::program:
            return fmt::format("program {}", first);
        case midi::Type::pressure:
            return fmt::format("pressure {}", first);
        default:
            return fmt::format("bend {}", message.bend() - midi::bend_centre);
        }
    }

    TimeMap::Time time_{};
};

inline std::string trace(const Song& song, Position from = {}) {
    Trace heard;
    play_offline(song, heard, from);
    return heard.text;
}

inline std::string trace(std::string_view rows, std::vector<Instrument> instruments = {{}}) {
    return trace(song_of({rows}, std::move(instruments)));
}

/// The lines of a trace that hold `word`.
inline std::string only(std::string_view word, std::string_view lines) {
    std::string kept;
    for (const auto line : split(lines, '\n')) {
        if (line.find(word) != std::string_view::npos) {
            kept.append(line) += '\n';
        }
    }
    return kept;
}

} // namespace midrow::test
