// The playback settings that act on the sound. The rest are in play/playback_test.cpp.
#include "listening.hpp"

namespace midrow::test {
namespace {

Heard hear_in(const Rules& rules, std::string_view rows, const std::vector<Sampler>& samplers) {
    Song song = song_of({rows}, {});
    for (const Sampler& sampler : samplers) {
        song.instruments.push_back(sampler_of(sampler));
    }
    song.rules = rules;
    return hear(song);
}

/// A row of 441 Hz and then one of 882, of which the first is looped.
Zone two_tones() {
    constexpr int row = rate * 12 / 100;
    std::vector<float> values = tone().sample->values;
    std::copy_n(tone(882).sample->values.begin(), row, values.begin() + row);
    values.resize(std::size_t{2} * row);
    return {.sample = Sample{.values = values}, .loop = LoopKind::forward, .loop_end = row};
}

} // namespace

TEST_CASE("pan law: a sample at one side is twice as strong as in the centre, or has its power") {
    Rules rules = rules_of(Tracker::fasttracker);
    for (const auto& [law, gain] : {std::pair(Rules::PanLaw::linear, 2.0),
                                    std::pair(Rules::PanLaw::equal_power, std::numbers::sqrt2)}) {
        rules.pan_law = law;
        const Heard heard = hear_in(rules, "00 | C-5 01\n01 | --- .. .. 800", {{{tone()}}});
        CHECK(heard.row(1).peak() / heard.row(0).peak() == about(gain));
        CHECK(heard.row(1, 1).peak() == 0);
    }
}

TEST_CASE("surround turns the right side upside down") {
    const Heard heard =
        hear_in(rules_of(Tracker::impulse_tracker), "00 | C-5 01 .. X91", {{{tone()}}});
    CHECK(heard.channels[0][1000] == about(0.25));
    CHECK(heard.channels[1][1000] == about(-0.25));
}

TEST_CASE("filter: Impulse Tracker's peaks at its own frequency, and the wide one higher") {
    const auto gain = [](Rules::Filter filter, double hertz) {
        Rules rules = rules_of(Tracker::impulse_tracker);
        rules.filter = filter;
        Zone quiet = tone(hertz);
        quiet.volume = 10;
        const Heard heard = hear_in(rules, "00 | C-5 01\n03 |",
                                    {{.zones = {quiet}, .cutoff = 48, .resonance = 64}});
        return heard.row(2).peak() / 0.025;
    };
    // 110 Hz x 2 ^ (0.25 + 48 / 24), where half the resonance is a little under 12 dB.
    CHECK(gain(Rules::Filter::impulse_tracker, 523) == about(3.7, 0.02));
    CHECK(gain(Rules::Filter::impulse_tracker, 50) == about(1, 0.02));
    CHECK(gain(Rules::Filter::impulse_tracker, 2092) == about(1.0 / 15, 0.1));
    CHECK(gain(Rules::Filter::wide, 690) > 1.5 * gain(Rules::Filter::impulse_tracker, 690));
    CHECK(gain(Rules::Filter::midrow, 523) < 0.5);
}

TEST_CASE("soft attacks: a note takes 5 ms to begin") {
    Rules rules = rules_of(Tracker::fasttracker);
    CHECK(hear_in(rules, "00 | C-5 01", {{{tone()}}}).channels[0][100] == about(0.25));
    rules.soft_attacks = true;
    const Heard soft = hear_in(rules, "00 | C-5 01", {{{tone()}}});
    CHECK(soft.channels[0][100] == about(0.25 * 100 / 221));
    CHECK(soft.channels[0][300] == about(0.25));
}

TEST_CASE("one-shot loops: the whole sample plays before its loop") {
    Rules rules = rules_of(Tracker::protracker);
    CHECK(hear_in(rules, "00 | C-5 01\n02 |", {{{two_tones()}}}).row(1).hertz() == about(441));
    rules.one_shot_loops = true;
    const Heard heard = hear_in(rules, "00 | C-5 01\n02 |", {{{two_tones()}}});
    CHECK(heard.row(1).hertz() == about(882));
    CHECK(heard.row(2).hertz() == about(441));
}

TEST_CASE("sample swap: ProTracker changes the sample at the end of its loop") {
    Zone first = tone();
    first.loop_end = rate * 24 / 100;
    Rules rules = rules_of(Tracker::protracker);
    const auto rows = "00 | C-5 01\n01 | --- 02\n02 |";
    CHECK(hear_in(rules, rows, {{{first}}, {{tone(882)}}}).row(2).hertz() == about(441));
    rules.sample_swap = true;
    const Heard heard = hear_in(rules, rows, {{{first}}, {{tone(882)}}});
    CHECK(heard.row(1).hertz() == about(441));
    CHECK(heard.row(2).hertz() == about(882));
}

} // namespace midrow::test
