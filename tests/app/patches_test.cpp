#include "desk.hpp"

namespace midrow {
namespace {

std::string patch_after(Desk& desk, std::string_view lines) {
    desk.after(lines);
    std::string text;
    for (const PatchModule& module :
         desk.document().instrument().patch->graphs[desk.rack.graph].modules) {
        text += module_text(module) + '\n';
    }
    return text;
}

constexpr std::string_view first_patch =
    "osc oscillator\nenv envelope\namp amplifier in=osc gain=env\nout output in=amp\n";

TEST_CASE("a new module is wired in where it is added, and deleting it joins the sound up") {
    Desk desk;
    CHECK(patch_after(desk, "patch-add filter; patch-module osc; patch-add noise") ==
          "osc oscillator\nnoise noise\nfilter filter in=osc+noise\nenv envelope\n"
          "amp amplifier in=filter gain=env\nout output in=amp\n");
    CHECK(desk.document().instrument().voice == Instrument::Voice::patch);
    CHECK(patch_after(desk, "patch-delete noise; patch-delete filter") == first_patch);
    CHECK(patch_after(desk, "patch-module amp; patch-add delay; patch-delete") == first_patch);
    CHECK(patch_after(desk, "undo; undo; undo; undo; undo; undo") == first_patch);
    CHECK(desk.document().instrument().voice == Instrument::Voice::midi);
}

TEST_CASE("a treatment with settings is wired in too, and what is not is pointed out") {
    Desk desk;
    CHECK(patch_after(desk, "patch-add waveshaper w drive=3")
              .starts_with("osc oscillator\nw shaper drive=3 in=osc\n"));
    desk.run("patch-add osc two wave=square");
    CHECK(desk.said().starts_with("Nothing hears two yet"));
}

TEST_CASE("settings are typed, wired, turned, automated and reset") {
    Desk desk;
    const auto first_line = [&](std::string_view lines) {
        return std::string(split(patch_after(desk, lines), '\n')[0]);
    };
    CHECK(first_line("patch-set osc wave=pulse pitch=2*env-12") ==
          "osc oscillator wave=pulse pitch=-12+env*2");
    CHECK(first_line("patch-set osc wave= pitch= scatter=; patch-connect env osc.width -20") ==
          "osc oscillator width=50-env*20");
    desk.rack.module_row = 5;
    CHECK(first_line("patch-value up; patch-automate 10 90") ==
          "osc oscillator width=51-env*20@J80(10..90)");
    CHECK(desk.said() == "After J80, Z00 to Z7F set width from 10 to 90");
    desk.rack.module_row = 6;
    CHECK(first_line("patch-value down") == "osc oscillator width=51-env*21@J80(10..90)");
    CHECK(first_line("patch-module env; patch-rename shape") ==
          "osc oscillator width=51-shape*21@J80(10..90)");
    CHECK(first_line("patch-module osc; patch-reset") == "osc oscillator width=51@J80(10..90)");
}

TEST_CASE("a change that cannot be played is refused, and changes nothing") {
    Desk desk;
    CHECK_THROWS_WITH(desk.run("patch-connect amp osc.phase"),
                      "amp -> osc -> amp is a cycle; feedback must go through a delay");
    CHECK_THROWS_WITH(desk.run("patch-set osc width=env*osc"),
                      doctest::Contains("an amplifier multiplies"));
    for (const char* line :
         {"patch-set osc wave=env", "patch-set osc width=200", "patch-set osc pitch=1e99",
          "patch-set osc pitch=nan", "patch-set osc pitch=1+", "patch-set osc pitch=1@JC0(0..1)",
          "patch-set osc volume=1", "patch-rename env", "patch-rename note", "patch-add output",
          "patch-add patch nothing", "patch-line osc plugin /lib/x.so"}) {
        CAPTURE(line);
        CHECK_THROWS_AS(desk.run(line), std::runtime_error);
    }
    CHECK(desk.document().changes() == 0);
}

TEST_CASE("a patch nests a preset with what that nests, and goes in and out of it") {
    Desk desk;
    CHECK(patch_after(desk, "patch-module out; patch-nest pad")
              .ends_with("pad patch pad\nout output in=amp+pad\n"));
    CHECK(patch_after(desk, "patch-open; patch-module left; patch-open")
              .starts_with("low oscillator"));
    CHECK(patch_after(desk, "patch-open top; patch-delete pad; patch-drop") == first_patch);
    CHECK(desk.document().instrument().patch->graphs.size() == 1);
}

TEST_CASE("every patch and effect key of format 1 means what it meant") {
    const std::string text = read_file(MIDROW_SOURCE_DIR "/tests/formats/every_patch.midrow");
    const Song song = read_song(text, "test").song;
    CHECK(write_song(song, FileFormat::midrow) == text);
    CHECK(song.mix.effects ==
          std::vector<Insert>{{"ladspa:1049", {{"gain", 0.5, {}, Automation{0xC0, 0, 1}}}}});
    CHECK(song.instruments[0].effects ==
          std::vector<Insert>{{"lv2:urn:gone#1", {{"a", -1e-5}, {"b", 2}}, true}});
    const Patch& patch = *song.instruments[0].patch;
    CHECK(std::tuple(patch.mode, patch.glide, patch.voices) ==
          std::tuple(Patch::Mode::legato, 50, 8));
    CHECK(*find_setting(patch.graphs[0].find("f")->settings, "cutoff") ==
          Setting{"cutoff", 60, {{"env", 40}, {"note.cc1", -1}}, Automation{0x80, 20, 100}});
    CHECK(patch.find("part")->inputs() == std::vector<std::string>{"x"});
}

TEST_CASE("a fault in a song's patch is refused at its line") {
    const auto read = [](const std::string& modules) {
        return read_song("format = 1\n[[instrument]]\n[instrument.patch]\nmodules = '''\n" +
                             modules + "'''\n",
                         "s");
    };
    CHECK_THROWS_WITH(read("a noise # hiss\nb mixer in=b\n"),
                      "s:6: b -> b is a cycle; feedback must go through a delay");
    CHECK_THROWS_WITH(read("\na kazoo\n"),
                      doctest::Contains("s:6: \"kazoo\" is not a kind of module"));
}

} // namespace
} // namespace midrow
