#pragma once

#include "midrow/song/effect_table.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/song.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <random>

namespace midrow::test {

/// The same throws for a seed on every machine, which the standard's distributions do not promise.
class Dice {
public:
    explicit Dice(int seed) : engine_(seed) {}

    int roll(std::size_t sides) { return static_cast<int>(engine_() % sides); }
    std::string one_of(const std::vector<std::string>& words) { return words[roll(words.size())]; }

private:
    std::mt19937 engine_;
};

/// How many seeds a property is tried on. MIDROW_THOROUGH=100 makes it a hundred times as many.
inline int seeds(int usual) {
    const char* const factor = std::getenv("MIDROW_THOROUGH"); // NOLINT(concurrency-mt-unsafe)
    return usual * (factor == nullptr ? 1 : std::stoi(factor));
}

inline constexpr int random_rows = 12;

inline std::string random_effect(Dice& dice, bool jumps) {
    std::string text(effect_table()[dice.roll(effect_table().size())].form);
    for (char& digit : std::span(text).subspan(1)) {
        digit = digit >= 'x' ? "001248F"[dice.roll(7)] : digit;
    }
    const bool moves = text[0] == 'B' || text[0] == 'D' || text.starts_with("E6");
    return (moves || text == "F00" || text == "X00") && !jumps ? "..." : text;
}

inline std::string random_cell(Dice& dice, bool jumps = true) {
    std::string cell =
        dice.one_of({"--- ", "--- ", "C-5 ", "C-5 ", "G-5 ", "C-0 ", "G-A ", "OFF "});
    cell += dice.one_of({".. ", "01 ", "02 ", "03 ", "09 "});
    cell += dice.one_of({".. .. ", ".. 10 ", "00 .. ", "40 .. ", "M2 .. ", "+4 .. "});
    cell += dice.one_of({".. ", ".. ", "80 "});
    cell += dice.one_of({"", "", "", "00.00 ", "02.10 "});
    cell += random_effect(dice, jumps);
    return cell + ' ' + dice.one_of({random_effect(dice, jumps), "...", "X74", "0CF"});
}

/// What follows an event's time in the lane.
inline std::string random_event(Dice& dice) {
    return dice.one_of({"control 1:1 64 127", "control 1:1 64 0", "control 1:2 66 127",
                        "control 1:1 7 90", "control 1:3 1 20", "control 1:1 11 50",
                        "bend 1:1 -300", "program 1:2 9", "pressure 1:1 40", "tempo 101.25",
                        "tempo 300", "sysex 1 F0 7D 01 F7", "marker \"Verse\""});
}

/// Two orders of one pattern. Without `jumps`, each row is played once and in order.
inline Song random_song(int seed, bool jumps) {
    constexpr int tracks = 4;
    Dice dice(seed);
    Pattern pattern(random_rows, tracks);
    for (int place = 0; place < random_rows * tracks; ++place) {
        pattern.set_cell(place / tracks, place % tracks, parse_cell(random_cell(dice, jumps)));
    }
    Lane lane;
    for (int row = dice.roll(random_rows * 2); row < random_rows; row += 1 + dice.roll(3)) {
        const std::string time = fmt::format("{:02X}.{} ", row, dice.one_of({"00", "80"}));
        lane.push_back(parse_lane_event(time + random_event(dice)).value());
    }
    pattern.set_lane(std::move(lane));
    return {.instruments = {{.program = 1, .bend_range = 2},
                            {.tune = 5, .finetune = 30, .bank = 1, .program = 2},
                            {.channel_count = 3}},
            .patterns = {std::make_shared<const Pattern>(pattern)},
            .orders = {0, 0}};
}

/// The same in another tracker's style, with a sampler whose notes ring on.
inline Song random_module(int seed, bool jumps) {
    Song song = random_song(seed, jumps);
    song.rules = rules_of(static_cast<Tracker>(1 + seed % 4));
    song.instruments[1].voice = Instrument::Voice::sampler;
    song.instruments[1].sampler =
        Sampler{.zones = {{.sample = Sample{.values = std::vector<float>(5000)}}},
                .new_note = Sampler::NewNote::go_on};
    return song;
}

} // namespace midrow::test
