#include "midrow/song/patch_plan.hpp"
#include "patching.hpp"

namespace midrow::test {
namespace {

constexpr auto sine = "osc oscillator wave=sine; out output in=osc";
constexpr auto held = "00 | A-5 01\n07 | OFF\n0F | ---";
/// Of a 440 Hz sine at 0.25.
constexpr double own_step = 0.25 * turn * 440 / rate;

std::string refusal(const Instrument& instrument) try {
    std::ignore = plan_patch(*instrument.patch);
    return "none";
} catch (const PatchError& error) {
    return error.what();
}

TEST_CASE("a patch plays its note, and ends with it even if it has no envelope") {
    const Heard heard = hear(held, patch_of(sine));
    CHECK(heard.row(2).hertz() == about(440, 1e-4));
    CHECK(heard.row(2).peak() == about(0.25));
    CHECK(heard.all().largest_step() < 1.05 * own_step);
    CHECK(heard.row(7).peak() == 0);
}

TEST_CASE("a patch's note starts on its frame") {
    const Heard heard = hear("01 | A-5 01\n02 | ---", patch_of(sine));
    CHECK(heard.during(0, 0.12).peak() == 0);
    CHECK(heard.all().values[5292 + 1] == about(own_step));
}

TEST_CASE("wires add to a setting, each by its amount") {
    const auto hertz = [](const std::string& settings) {
        return hear("00 | A-5 01 7F J01 Z7F\n01 | --- .. .. O7F\n03 | ---",
                    patch_of("osc oscillator wave=sine " + settings + "; out output in=osc"))
            .row(2)
            .hertz();
    };
    CHECK(hertz("frequency=100+note.frequency*2 pitch=note.cc1*0") == about(980, 1e-3));
    CHECK(hertz("pitch=note.velocity*12+note.cc1*12") == about(1760, 1e-3));
    CHECK(hertz("pitch=12-note.pressure*24") == about(220, 1e-3));
}

TEST_CASE("an envelope shapes a patch as it does a chip") {
    const Heard chip = hear(held, chip_of({.wave = Chip::Wave::sine,
                                           .attack = 100,
                                           .decay = 900,
                                           .sustain = 40,
                                           .release = 700}));
    const Heard patch = hear(
        held,
        patch_of(
            "osc oscillator wave=sine; env envelope attack=100 decay=900 sustain=40 release=700;"
            "amp amplifier in=osc gain=env; out output in=amp"));
    for (const int row : {0, 1, 3, 6, 7, 9}) {
        CHECK(patch.row(row).peak() == about(chip.row(row).peak(), 0.03));
    }
}

TEST_CASE("filters that run side by side each sound as one does alone") {
    const Instrument patch = patch_of(
        "osc oscillator; f filter in=osc cutoff=60 resonance=50 track=100; out output in=f*0.1");
    std::string chord = "00";
    std::vector<double> sum(5000);
    for (const char* note :
         {"C-4", "E-4", "G-4", "B-4", "D-5", "F-5", "A-5", "C-6", "E-6", "G-6", "B-6"}) {
        chord += fmt::format(" | {} 01", note);
        const Heard alone = hear(fmt::format("00 | {} 01", note), patch);
        std::transform(sum.begin(), sum.end(), alone.channels[0].begin(), sum.begin(), std::plus());
    }
    const Heard together = hear(chord, patch);
    CHECK(together.all().peak() > 0.1);
    CHECK(std::equal(sum.begin(), sum.end(), together.channels[0].begin(),
                     [](double one, float other) { return std::abs(one - other) < 1e-5; }));
}

TEST_CASE("a patch sounds the same with every instruction set") {
    const Instrument patch = patch_of("osc oscillator; f filter in=osc type=highpass cutoff=60 "
                                      "resonance=50; out output in=f*0.1");
    std::vector<float> first;
    with_each_instruction_set([&](std::string_view name) {
        CAPTURE(name);
        const Heard heard = hear("00 | C-2 01 | E-4 01 | G-5 01 | B-6 01 | D-8 01 | F-9 01", patch);
        first = first.empty() ? heard.channels[0] : first;
        CHECK(std::ranges::equal(first, heard.channels[0], [](float one, float other) {
            return std::abs(one - other) < 1e-5;
        }));
    });
}

TEST_CASE("the treatments do what their names say") {
    const auto through = [](const std::string& module) {
        return hear(
            held, patch_of("osc oscillator wave=sine; slow oscillator wave=sine frequency=100; x " +
                           module + "; out output in=x"));
    };
    const auto at = [](const Heard& heard, double hertz) {
        return heard.during(0.2, 0.7).amplitude_at(hertz);
    };
    const Heard ring = through("ring in=osc by=slow");
    CHECK(at(ring, 540) == about(0.125));
    CHECK(at(ring, 340) == about(0.125));
    CHECK(at(ring, 440) < 1e-3);
    CHECK(at(through("mixer in=osc+slow*0.5 level=0.5"), 100) == about(0.0625));
    CHECK(at(through("shaper in=osc shape=hard drive=100"), 1320) ==
          about(0.25 * 4 / std::numbers::pi / 3, 0.02));
    CHECK(at(through("shaper in=osc shape=soft drive=0.01"), 440) == about(0.0025));
    CHECK(at(through("shaper in=osc shape=fold drive=3.8317"), 440) <
          1e-3); // A zero of Bessel's J1.
    // 440 Hz is 56.63, where a filter with no resonance is 3 dB down.
    CHECK(at(through("filter in=osc cutoff=56.63"), 440) == about(0.25 / std::numbers::sqrt2));
    CHECK(at(through("oscillator wave=sine phase=slow*2.4048"), 440) < 1e-3);
    CHECK(at(through("oscillator wave=sine phase=slow*2.4048"), 540) == about(0.25 * 0.519));
}

TEST_CASE("feedback through a delay comes round on time, and rings after the note") {
    const auto echoes = [](const std::string& modules) {
        return hear("00 | A-5 01 .. K01\n07 | ---",
                    patch_of("osc oscillator wave=sine;" + modules + "; out output in=sum"));
    };
    const Heard wired = echoes("sum mixer in=osc+echo*0.5; echo delay in=sum time=120");
    const Heard built_in =
        echoes("sum mixer in=osc+echo*0.5; echo delay in=osc time=120 feedback=50");
    CHECK(wired.during(0.48, 0.5).peak() == about(0.25 / 16));
    CHECK(wired.during(0.40, 0.479).peak() == 0);
    CHECK(std::ranges::equal(wired.channels[0], built_in.channels[0],
                             [](float one, float other) { return std::abs(one - other) < 1e-4; }));
}

TEST_CASE("a damped delay is a string that is in tune") {
    const Instrument string =
        patch_of("n noise; e envelope attack=0 decay=20 sustain=0; a amplifier in=n gain=e;"
                 "d delay in=a time=note.period feedback=100 damping=40; out output in=d");
    const Heard heard = hear("00 | A-6 01\n07 | ---", string);
    const Stretch late = heard.during(0.1, 0.6);
    CHECK(late.amplitude_at(880) > 3 * late.amplitude_at(883));
    CHECK(late.amplitude_at(880) > 3 * late.amplitude_at(877));
}

TEST_CASE("any other cycle, and any wire from nowhere, is refused by name") {
    CHECK(refusal(patch_of("a mixer in=b; b filter in=c; c mixer in=a; out output")) ==
          "a -> c -> b -> a is a cycle; feedback must go through a delay");
    CHECK(refusal(patch_of("d delay time=d")).starts_with("d -> d is a cycle"));
    CHECK(refusal(patch_of("x patch p in=x", {}, 0, {graph_of("out output in=input.in", "p")})) ==
          "x/out -> x/input.in -> x/out is a cycle; feedback must go through a delay");
    CHECK(refusal(patch_of("x patch p", {}, 0, {graph_of("y patch p", "p")})) ==
          "p would be nested in itself, by y");
    CHECK(refusal(patch_of("out output in=osc")) ==
          "out is wired from osc, but there is no such module");
    CHECK(refusal(patch_of("a noise; a lfo")) == "two modules are called a");
}

TEST_CASE("nesting that doubles at each level is refused before it is written out") {
    std::vector<Graph> nested{graph_of("n noise", "p0")};
    for (int level = 1; level < 60; ++level) {
        nested.push_back(graph_of(fmt::format("a patch p{0}; b patch p{0}", level - 1),
                                  fmt::format("p{}", level)));
    }
    CHECK(refusal(patch_of("x patch p59", {}, 0, nested)).starts_with("a patch holds at most 512"));
}

TEST_CASE("nested patches take inputs, keep their sides and play their own keys") {
    const Instrument kit = patch_of(
        "a patch tone high=B-4 hz=300 side=-100; b patch tone low=C-5 hz=500 side=100; out output "
        "in=a+b",
        {}, 0,
        {graph_of("osc oscillator wave=sine frequency=input.hz; out output in=osc pan=input.side",
                  "tone")});
    const Heard heard = hear("00 | C-4 01\n01 | C-6 01", kit);
    CHECK(heard.row(0, 0).hertz() == about(300));
    CHECK(heard.row(0, 1).peak() == 0);
    CHECK(heard.row(1, 1).hertz() == about(500));
    CHECK(heard.row(1, 0).peak() == 0);
}

TEST_CASE("a sample module plays the instrument's zones") {
    Instrument instrument = patch_of("s sample pitch=-12; out output in=s");
    instrument.sampler = Sampler{.zones = {tone()}};
    const Heard heard = hear("00 | C-7 01\n0F | OFF", instrument);
    CHECK(heard.row(12).hertz() == about(882, 1e-3));
    CHECK(heard.row(12).peak() == about(0.125));
    CHECK(heard.all().largest_step() < 0.125 * turn * 882 / rate * 1.3);
}

TEST_CASE("mono glides from note to note, and legato only between tied notes") {
    const auto rows = "00 | A-4 01\n02 | A-5 01\n06 | OFF\n07 | A-4 01\n09 | ---";
    const auto modules = "osc oscillator wave=sine; env envelope decay=100 sustain=50 "
                         "release=3000; amp amplifier in=osc gain=env; out output in=amp";
    const Heard mono = hear(rows, patch_of(modules, Patch::Mode::mono, 240));
    const Heard legato = hear(rows, patch_of(modules, Patch::Mode::legato, 240));
    for (const Heard* heard : {&mono, &legato}) {
        CHECK(heard->during(0.35, 0.37).hertz() == about(220 * std::numbers::sqrt2));
        CHECK(heard->row(5).hertz() == about(440, 1e-3));
    }
    CHECK(mono.during(0.24, 0.26).peak() > 0.2);
    CHECK(legato.during(0.24, 0.26).peak() == about(0.125));
    CHECK(mono.during(0.84, 0.86).hertz() > 400);
    CHECK(legato.during(0.845, 0.88).hertz() == about(220));
}

TEST_CASE("a mono patch goes back to the key that is still down") {
    LiveRig live(Song{.instruments = {patch_of(sine, Patch::Mode::mono)}});
    live.strike(57, 0);
    live.strike(69, 1);
    CHECK(live.run(0.2).hertz() == about(440));
    live.release(1);
    live.run(0.01);
    CHECK(live.run(0.2).hertz() == about(220));
    live.release(0);
    live.run(0.05);
    CHECK(live.voices.is_quiet());
}

TEST_CASE("the note that a mono patch goes back to has its own level") {
    const Heard heard =
        hear("00 | A-4 01\n01 | --- | A-5 01\n02 | --- | --- .. 00\n03 | --- | OFF\n05 | ---",
             patch_of(sine, Patch::Mode::mono));
    CHECK(heard.row(2).peak() < 1e-3);
    CHECK(heard.row(4).peak() == about(0.25));
}

TEST_CASE("a gate and a delay's time may come through a nested patch's inputs") {
    const Heard heard = hear("00 | A-5 01\n01 | OFF\n0F | ---",
                             patch_of("x patch p g=note.gate t=960; out output in=x", {}, 0,
                                      {graph_of("o oscillator wave=sine; e envelope gate=input.g "
                                                "sustain=100 release=3000; a amplifier in=o gain=e;"
                                                "d delay in=a time=input.t; out output in=d",
                                                "p")}));
    CHECK(heard.row(7).peak() == 0);
    CHECK(heard.row(8).peak() == about(0.25));
    CHECK(heard.row(11).peak() == about(0.25 * std::exp2(-2.6 / 3), 0.03));
}

TEST_CASE("no gate keeps a note that was let go for ever") {
    for (const std::string gate : {"1", "1-note.gate", "wobble"}) {
        const Heard heard =
            hear(song_of({"00 | A-5 01\n01 | OFF"},
                         {patch_of("wobble lfo; o oscillator; e envelope decay=200 gate=" + gate +
                                   "; a amplifier in=o gain=e; out output in=a")}),
                 {});
        CHECK(heard.frames() < rate);
    }
}

TEST_CASE("past its voices a patch drops the oldest note, without a click") {
    Instrument instrument = patch_of(sine);
    Patch two = *instrument.patch;
    two.voices = 2;
    instrument.patch = two;
    const Heard heard =
        hear("00 | A-3 01\n01 | --- | A-4 01\n02 | --- | --- | A-5 01\n07 | ---", instrument);
    CHECK(heard.during(0.3, 0.8).amplitude_at(110) < 1e-3);
    CHECK(heard.during(0.3, 0.8).amplitude_at(220) == about(0.25));
    CHECK(heard.all().largest_step() < 1.8 * own_step);
}

TEST_CASE("an edit reaches a held note without a click") {
    const auto song = [](const std::string& modules) {
        return Song{
            .instruments = {patch_of("env envelope attack=1 decay=50 sustain=50;" + modules)}};
    };
    LiveRig live(
        song("osc oscillator wave=sine; amp amplifier in=osc gain=env; out output in=amp*2"));
    live.strike(69);
    live.run(0.2);
    const auto after = [&](const std::string& modules) {
        live.use(song(modules));
        CHECK(live.run(0.053).largest_step() < 1.15 * own_step);
        return live.run(0.1).peak();
    };
    CHECK(after("osc oscillator wave=sine; amp amplifier in=osc gain=env; out output in=amp*0.5") ==
          about(0.0625));
    CHECK(after("osc oscillator wave=sine; amp amplifier in=osc gain=env; d delay in=amp time=21; "
                "out output in=d*2") == about(0.25));
    CHECK(after("other oscillator wave=sine; out output in=other*0.4") == about(0.1));
    CHECK(after("out output") == 0);
    CHECK(after("osc oscillator wave=sine; out output in=osc") == about(0.25));
    live.release();
    live.run(0.1);
    CHECK(live.voices.is_quiet());
}

TEST_CASE("Zxx sweeps the control that Jxx chose, until the song starts again") {
    const Instrument patch = patch_of("osc oscillator wave=sine frequency=500@J81(100..400); amp "
                                      "amplifier in=osc gain=1@J80(0..0.5); out output in=amp");
    const Song song =
        song_of({"00 | A-5 01\n01 | --- .. .. J80 Z7F\n02 | --- .. .. J81 Z40\n03 | A-5"}, {patch});
    const Heard heard = hear(song);
    CHECK(heard.row(0).peak() == about(0.25));
    CHECK(heard.row(1).peak() == about(0.125));
    CHECK(heard.row(3).hertz() == about(201.1)); // A frequency goes by ratio.
    CHECK(heard.all().largest_step() < 1.2 * own_step);

    LiveRig live(song);
    live.voices.play(
        {.kind = SoundEvent::Kind::automation, .instrument = 1, .key = 0x80, .value = 0});
    live.strike(69);
    CHECK(live.run(0.1).peak() == 0);
    live.voices.play({SoundEvent::Kind::restart});
    live.strike(69);
    live.run(0.1);
    CHECK(live.run(0.1).peak() == about(0.25));
}

TEST_CASE("a patch that runs away is muted and reported, and one that feeds itself ends") {
    const Heard wild =
        hear(held, patch_of("n noise; a mixer in=n*1e9; b ring in=a by=a; c ring in=b by=b; d ring "
                            "in=c by=c; f filter in=d; out output in=f"));
    CHECK(wild.all().peak() == 0);
    REQUIRE(wild.news.size() == 1);
    CHECK(wild.news[0].starts_with("the patch on instrument 01 gave NaN or infinite output"));

    LiveRig live(
        Song{.instruments = {patch_of("n noise; d delay in=n+d*2 time=5; out output in=d*0.01")}});
    live.strike(60);
    live.run(0.1);
    live.voices.play({SoundEvent::Kind::stop});
    live.run(0.1);
    CHECK(live.voices.is_quiet());
}

} // namespace
} // namespace midrow::test
