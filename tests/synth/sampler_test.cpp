#include "listening.hpp"

namespace midrow::test {
namespace {

/// Each frame holds its own number, so the sound tells where the playhead is.
constexpr float per_frame = 1.0F / 16384;

Zone ruler(int frames) {
    Sample sample;
    for (int frame = 0; frame < frames; ++frame) {
        sample.values.push_back(static_cast<float>(frame) * per_frame);
    }
    return {std::move(sample)};
}

long place_at(const Heard& heard, int frame) {
    return std::lround(heard.channels[0][frame] * 2 / per_frame);
}

Sampler with_envelope(Sampler::Target target, std::string_view points) {
    Sampler sampler{{tone()}};
    sampler.envelopes[target] = parse_envelope(points, -100, 100);
    return sampler;
}

constexpr std::string_view held = "00 | C-5 01\n04 | OFF\n08 | ---";
constexpr double full = 0.25;

TEST_CASE("a sample plays at its root, its rate and its tuning") {
    Zone zone = tone();
    CHECK(hear("00 | C-6 01", sampler_of({{zone}})).row(0).hertz() == about(882, 1e-4));
    Sample slow = *zone.sample;
    slow.rate = rate / 4;
    zone.sample = slow;
    zone.root = 48;
    zone.tune = 1200;
    CHECK(hear(held, sampler_of({{zone}})).row(0).hertz() == about(441, 1e-4));
}

TEST_CASE("a stereo sample keeps its sides") {
    Sample both = *tone().sample;
    std::ranges::copy(Zone(tone(882)).sample->values, std::back_inserter(both.values));
    both.channels = 2;
    const Heard heard = hear(held, sampler_of({{{both}}}));
    CHECK(heard.row(0, 0).hertz() == about(441));
    CHECK(heard.row(0, 1).hertz() == about(882));
}

TEST_CASE("key and velocity choose the zone") {
    Sampler sampler{{tone(300), tone(500), tone(700)}};
    sampler.zones[0].high_velocity = 63;
    sampler.zones[1].low_velocity = 64;
    sampler.zones[0].high_key = sampler.zones[1].high_key = 71;
    sampler.zones[2].low_key = sampler.zones[2].high_key = sampler.zones[2].root = 72;
    const Heard heard =
        hear("00 | C-5 01 3F\n01 | C-5 01 40\n02 | C-6 01 40\n03 | D-6 01", sampler_of(sampler));
    CHECK(heard.row(0).hertz() == about(300));
    CHECK(heard.row(1).hertz() == about(500));
    CHECK(heard.row(2).hertz() == about(700));
    CHECK(heard.row(3).peak() == 0);
}

TEST_CASE("loops go round, turn back, and let go") {
    Zone zone = ruler(3000);
    CHECK(hear(held, sampler_of({{zone}})).row(1).peak() == 0);
    zone.loop = LoopKind::forward;
    zone.loop_start = 1000;
    zone.loop_end = 2000;
    Heard heard = hear(held, sampler_of({{zone}}));
    CHECK(place_at(heard, 1999) == 1999);
    CHECK(place_at(heard, 2000) == 1000);
    CHECK(place_at(heard, 9123) == 1123);

    zone.loop = LoopKind::ping_pong;
    heard = hear(held, sampler_of({{zone}}));
    CHECK(place_at(heard, 2300) == about(1700, 0.002));
    CHECK(place_at(heard, 3300) == about(1300, 0.003));
    CHECK(heard.during(0, 0.4).largest_step() < per_frame);

    zone.loop = LoopKind::none;
    zone.sustain_loop = LoopKind::forward;
    zone.sustain_start = 1000;
    zone.sustain_end = 2000;
    heard = hear("00 | C-5 01\n01 | OFF\n02 | ---", sampler_of({{zone}}));
    CHECK(place_at(heard, 5100) == 1100);
    CHECK(place_at(heard, 6500) == 2500);
    CHECK(heard.row(2).peak() == 0);
}

TEST_CASE("9xx starts 256 frames in for each step, and past the end is silent") {
    const Instrument instrument = sampler_of({{ruler(3000)}});
    CHECK(place_at(hear("00 | C-5 01 .. 904", instrument), 500) == 1524);
    CHECK(hear("00 | C-5 01 .. 940", instrument).all().peak() == 0);
}

TEST_CASE("a volume envelope waits at its sustain and then goes on") {
    const Heard heard =
        hear(held, sampler_of(with_envelope(Sampler::volume, "0:100 [100:50] 340:0")));
    CHECK(heard.row(3).peak() == about(full / 2));
    CHECK(heard.during(0.6, 0.61).peak() == about(full / 4, 0.03));
    CHECK(heard.row(6).peak() == 0);
}

TEST_CASE("envelopes move pan, pitch and filter, loop, and can count ticks") {
    const Heard panned =
        hear(held, sampler_of(with_envelope(Sampler::pan, "0:-100 120:-100 125:100")));
    CHECK(panned.row(0, 1).peak() == 0);
    CHECK(panned.row(1, 0).peak() == 0);
    CHECK(panned.row(1, 1).peak() == about(full * std::sqrt(2)));

    Sampler trill = with_envelope(Sampler::pitch, "(0:0 6:0 6:12 12:12)");
    trill.timing = Sampler::Timing::ticks;
    const Heard trilled = hear(held, sampler_of(trill));
    CHECK(trilled.row(2).hertz() == about(441));
    CHECK(trilled.row(3).hertz() == about(882));

    const Heard closed =
        hear(held, sampler_of(with_envelope(Sampler::filter_cutoff, "0:100 120:100 130:10")));
    CHECK(closed.row(0).peak() == about(full));
    CHECK(closed.row(3).peak() < full / 50);
}

TEST_CASE("a released note fades out, and vibrato comes by itself") {
    const Heard faded = hear(held, sampler_of({.zones = {tone()}, .fade_out = 240}));
    CHECK(faded.during(0.6, 0.61).peak() == about(full / 2, 0.03));
    CHECK(faded.row(6).peak() == 0);
    const Heard swung = hear(held, sampler_of({.zones = {tone()},
                                               .vibrato_wave = LfoWave::square,
                                               .vibrato_depth = 1200,
                                               .vibrato_period = 240}));
    CHECK(swung.row(0).hertz() == about(882));
    CHECK(swung.row(1).hertz() == about(220.5));
}

TEST_CASE("a new note cuts, keeps, releases or fades the one before") {
    const auto old_note = [](Sampler::NewNote action) {
        Sampler sampler = with_envelope(Sampler::volume, "[0:100] 10:20");
        sampler.new_note = action;
        sampler.fade_out = 370;
        return hear("00 | C-5 01\n01 | G-6 01\n03 | ---", sampler_of(sampler))
            .row(2)
            .amplitude_at(441);
    };
    CHECK(old_note(Sampler::NewNote::cut) < 1e-4);
    CHECK(old_note(Sampler::NewNote::go_on) == about(full));
    CHECK(old_note(Sampler::NewNote::fade) == about(full / 2, 0.03));
    CHECK(old_note(Sampler::NewNote::release) == about(full / 10, 0.03));
}

TEST_CASE("nothing clicks") {
    const double own_step = full * std::sqrt(2) * turn * 110 / rate;
    for (const std::string_view rows :
         {"00 | --- \n01 | C-3 01\n02 | OFF", "00 | C-3 01\n01 | C-3 01 .. 907",
          "00 | C-3 01 .. EC3", "00 | C-3 01 .. E92", "00 | C-3 01 .. T11",
          "00 | C-3 01\n01 | --- .. 00\n02 | --- .. 7F", "00 | C-3 01 .. 800\n01 | --- .. .. 8FF",
          "00 | C-3 01\n01 | --- .. .. G00", "00 | C-3 01 .. 9A8\n02 | ---"}) {
        INFO(rows);
        for (const LoopKind loop : {LoopKind::forward, LoopKind::none}) {
            CHECK(hear(rows, sampler_of({{tone(441, loop)}})).all().largest_step() <
                  1.5 * own_step);
        }
    }
}

TEST_CASE("a drum that starts from silence keeps its attack") {
    Sample hit{.values = std::vector<float>(2000)};
    hit.values[3] = 1;
    CHECK(hear(held, sampler_of({{{hit}}})).channels[0][3] == about(0.5));
}

TEST_CASE("each interpolation is cleaner than the one before") {
    double last = 1;
    for (const auto kind : {Interpolation::nearest, Interpolation::linear, Interpolation::cubic}) {
        const Heard heard =
            hear("00 | C-3 01", sampler_of({.zones = {tone(2000)}, .interpolation = kind}));
        const double image = heard.row(0).amplitude_at((rate - 2000) / 4.0);
        CHECK(image < last / 3);
        last = image;
    }
}

} // namespace
} // namespace midrow::test
