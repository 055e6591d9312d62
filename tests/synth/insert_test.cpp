#include "patching.hpp"

namespace midrow::test {
namespace {

bool lacks_plugins() try {
    std::ignore = find_plugin("ladspa:1049");
    return false;
} catch (const std::runtime_error& error) {
    MESSAGE("SKIPPED: ", std::string(error.what()));
    return true;
}

Insert amplifier(std::string_view gain, const char* id = "ladspa:1049") {
    return {id, {parse_setting_text("gain", gain)}};
}

TEST_CASE("inserts come, go, move and are bypassed under a held note without a click") {
    if (lacks_plugins()) {
        return;
    }
    Song song{.instruments = {chip_of(steady())}};
    song.instruments[0].strip.level = -6.0206;
    bool is_master = false;
    SUBCASE("on an instrument") {}
    SUBCASE("on the master") {
        is_master = true;
    }
    LiveRig live(song);
    live.strike(69);
    live.run(0.1);
    const auto after = [&](const std::vector<Insert>& chain) {
        (is_master ? song.mix.effects : song.instruments[0].effects) = chain;
        live.use(song);
        CHECK(live.run(0.053).largest_step() < 1.15 * 0.125 * turn * 440 / rate);
        return live.run(0.1).peak() / 0.125;
    };
    CHECK(after({amplifier("0.5")}) == about(0.5));
    CHECK(after({amplifier("0.1")}) == about(0.1));
    CHECK(after({amplifier("0.8", "ladspa:1048"), amplifier("0.1")}) == about(0.08));
    CHECK(after({amplifier("0.1"), amplifier("0.8", "ladspa:1048")}) == about(0.08));
    CHECK(after({{"ladspa:1049", amplifier("0.1").settings, true}}) == about(1));
    CHECK(after({amplifier("0.1")}) == about(0.1));
    CHECK(after({}) == about(1));
}

TEST_CASE("a pattern automates the inserts of its instrument and of the master") {
    if (lacks_plugins()) {
        return;
    }
    Song song =
        song_of({"00 | A-5 01\n01 | --- .. .. J80 Z7F\n02 | --- | --- 02 .. JC0 Z7F\n03 | ---"},
                {chip_of(steady()), {}});
    song.instruments[0].effects = {amplifier("1@J80(0..0.5)")};
    song.mix.effects = {amplifier("1@JC0(0..0.1)")};
    const Heard heard = hear(song);
    CHECK(heard.during(0.1, 0.119).peak() == about(0.25));
    CHECK(heard.row(1).peak() == about(0.125));
    CHECK(heard.during(0.22, 0.239).peak() == about(0.125));
    CHECK(heard.row(2).peak() == about(0.0125));
    CHECK(hear(song, {.tail = rate / 4, .threads = 3}).channels == heard.channels);
}

TEST_CASE("a module's tracks automate too, and leave their filters alone") {
    if (lacks_plugins()) {
        return;
    }
    Song song =
        song_of({"00 | C-5 01\n01 | --- .. .. J80 Z00\n02 | --- | --- .. .. JC0 Z7F\n03 | ---"},
                {sampler_of({.zones = {tone()}})});
    song.rules = rules_of(Tracker::impulse_tracker);
    song.instruments[0].effects = {amplifier("1@J80(0.5..0)")};
    song.mix.effects = {amplifier("1@JC0(0..0.1)")};
    const Heard heard = hear(song);
    CHECK(heard.row(1).peak() == about(heard.row(0).peak() / 2));
    CHECK(heard.row(2).peak() == about(heard.row(0).peak() / 20));
}

TEST_CASE("a render waits for a plugin's echo, and does not end with the wait") {
    if (lacks_plugins()) {
        return;
    }
    Song song = song_of({"00 | A-5 01"}, {chip_of(steady())});
    song.mix.effects = {{"ladspa:1043", {{"delay", 1.5}, {"dry", 1}}}};
    const Heard heard = hear(song, {});
    CHECK(heard.during(1.52, 1.6).peak() == about(0.25));
    CHECK(heard.frames() < 1.8 * rate);
}

TEST_CASE("a plugin in a patch has its controls wired, and a missing one is gone round") {
    if (lacks_plugins()) {
        return;
    }
    const auto through = [](const std::string& plugin) {
        return hear("00 | A-5 01\n01 | ---",
                    patch_of("osc oscillator wave=sine; p plugin " + plugin +
                             " in=osc gain=note.gate*0.4; out output in=p"));
    };
    CHECK(through("ladspa:1048").row(1, 1).peak() == about(0.1));
    const Heard missing = through("ladspa:4");
    CHECK(missing.row(1).peak() == about(0.25));
    REQUIRE(missing.news.size() == 1);
    CHECK(missing.news[0].starts_with("bypassed: "));
}

} // namespace
} // namespace midrow::test
