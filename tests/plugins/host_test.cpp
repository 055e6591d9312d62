#include "hosting.hpp"

#include <doctest/doctest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <cstdio>
#include <thread>

using namespace midrow;
using namespace midrow::hosting;
using doctest::Contains;

TEST_CASE("a plugin's id cannot name a file") {
    for (const char* id :
         {"", "ladspa:", "ladspa:/usr/lib/ladspa/amp.so", "ladspa:amp", "amp.so"}) {
        CHECK_THROWS_WITH((void)find_plugin(id), Contains("is not a plugin's id"));
    }
    CHECK_THROWS((void)open_plugin("lv2:file://" + built("lv2/probe.lv2/"), 44100));
}

TEST_CASE("a plugin's control is found by its symbol, its name or a start of either") {
    const PluginInfo info{
        .id = "ladspa:1",
        .controls = {{"Gain (dB)", "gain"}, {"Gain 2", "gain_2"}, {"Wet", "mix"}}};
    CHECK(info.find_control("GAIN") == 0);
    CHECK(info.find_control("gain 2") == 1);
    CHECK(info.find_control("w") == 2);
    CHECK_THROWS_WITH((void)info.find_control("ga"),
                      "\"ga\" fits several controls of ladspa:1: gain, gain_2");
    CHECK_THROWS_WITH((void)info.find_control(""),
                      "ladspa:1 has no control \"\"; it has gain, gain_2, mix");
}

#ifdef MIDROW_HAS_LADSPA

TEST_CASE("a LADSPA plugin's controls start at their defaults and stay within their bounds") {
    const SearchPath path("LADSPA_PATH", built("ladspa"));
    const auto plugin = open_plugin("ladspa:903", 40000);
    const Channels silence{std::vector<float>(5)};
    CHECK(run(*plugin, silence, 1, 5) == Channels{{0, 2000, 440, 2, 1}});
    for (int control = 0; control < 5; ++control) {
        plugin->set(control, 20000);
    }
    CHECK(run(*plugin, silence, 1, 5) == Channels{{1, 10000, 20000, 3, 1}});
    plugin->set(0, NAN);
    plugin->set(2, -5);
    plugin->set(3, 0.7F);
    plugin->set(5, 0);
    CHECK(run(*plugin, silence, 1, 5) == Channels{{1, 10000, 20, 1, 1}});
    CHECK(find_plugin("ladspa:903", 20000).controls[1].high == 5000);
    CHECK(find_plugin("ladspa:903").controls[2].symbol == "cutoff_2");
}

TEST_CASE("a plugin's output is silenced if it is no number or absurdly large") {
    const SearchPath path("LADSPA_PATH", built("ladspa"));
    const auto plugin = open_plugin("ladspa:901", 44100);
    CHECK(run(*plugin, {{0.5F, -2}}, 1, 2) == Channels{{0.5F, -2}});
    CHECK(run(*plugin, {{0.5F, 1e20F}}, 1, 2).empty());
    plugin->set(0, 1);
    const float in = 1;
    float out = 1;
    CHECK_FALSE(plugin->run(std::array{&in}, std::array{&out}, 1));
    CHECK(out == 0);
}

TEST_CASE("broken plugins are refused with the reason, and hide no others") {
    const SearchPath path("LADSPA_PATH", built("broken") + ":" + built("ladspa"));
    CHECK(find_plugin("ladspa:901").inputs == 1);
    CHECK_THROWS_WITH((void)open_plugin("ladspa:904", 44100), Contains("its file is broken"));
    CHECK_THROWS_WITH((void)open_plugin("ladspa:906", 44100),
                      Contains("crashed when it was tried"));
    CHECK_THROWS_WITH((void)open_plugin("ladspa:907", 44100), Contains("prints while it runs"));
}

TEST_CASE("what a plugin prints as it comes and goes is dropped, and nothing else is") {
    const SearchPath path("LADSPA_PATH", built("ladspa"));
    (void)std::fflush(nullptr);
    const int printed = memfd_create("printed", 0);
    const std::array saved{dup(1), dup(2)};
    dup2(printed, 1);
    dup2(printed, 2);
    (void)std::fputs("before", stdout);
    const Channels out = run(*open_plugin("ladspa:902", 44100), {{1}}, 1, 1);
    (void)std::fputs(" after", stdout);
    (void)std::fflush(nullptr);
    for (int index = 0; index < 2; ++index) {
        dup2(saved[index], index + 1);
        close(saved[index]);
    }
    std::string text(100, 0);
    text.resize(pread(printed, text.data(), text.size(), 0));
    close(printed);
    CHECK(text == "before after");
    CHECK(out == Channels{{1}});
}

TEST_CASE("several threads may open plugins at once") {
    const SearchPath path("LADSPA_PATH", built("ladspa") + "/");
    std::atomic<int> good = 0;
    std::array<std::thread, 4> threads;
    for (std::thread& thread : threads) {
        thread = std::thread([&] {
            for (int count = 0; count < 20; ++count) {
                const auto plugin =
                    open_plugin(count % 2 == 0 ? "ladspa:901" : "ladspa:902", 48000);
                good += run(*plugin, {{1}}, 1, 1) == Channels{{1}} ? 1 : 0;
            }
        });
    }
    std::ranges::for_each(threads, &std::thread::join);
    CHECK(good == 80);
}

#else

TEST_CASE("without LADSPA, the error names its package") {
    CHECK_THROWS_WITH((void)find_plugin("ladspa:1049"), Contains("ladspa-sdk"));
}

#endif
#ifdef MIDROW_HAS_LILV

TEST_CASE("an LV2 instrument gets notes at their frames, and its CV input is a control") {
    const SearchPath path("LV2_PATH", built("lv2"));
    const auto plugin = open_plugin("lv2:urn:midrow:probe", 44100);
    plugin->send(midi::note_on(0, 60, 100), 1);
    plugin->send(midi::note_on(0, 64, 100), 2);
    plugin->send(midi::note_off(0, 60), 99);
    CHECK(plugin->run({}, {}, 0));
    CHECK(run(*plugin, {}, 2, 5)[0] == std::vector<float>{0, 1, 2, 2, 1});
    plugin->set(find_plugin("lv2:urn:midrow:probe").find_control("offset"), 0.5F);
    CHECK(run(*plugin, {}, 2, 2)[0] == std::vector{1.5F, 1.5F});
}

TEST_CASE("a flood of messages to an LV2 instrument leaves no note hanging") {
    const SearchPath path("LV2_PATH", built("lv2"));
    const auto plugin = open_plugin("lv2:urn:midrow:probe", 44100);
    for (int count = 0; count < 5000; ++count) {
        plugin->send(midi::note_on(count / 128 % 16, count % 128, 100), 0);
    }
    for (int count = 0; count < 5000; ++count) {
        plugin->send(midi::note_off(count / 128 % 16, count % 128), 1);
    }
    CHECK(run(*plugin, {}, 2, 2)[0] == std::vector<float>{128, 0});
}

TEST_CASE("an LV2 plugin has its default state at once, and its worker answers later") {
    const SearchPath path("LV2_PATH", built("lv2"));
    const auto plugin = open_plugin("lv2:urn:midrow:probe", 44100);
    plugin->send(midi::note_on(0, 60, 100), 0);
    float answer = run(*plugin, {}, 2, 1)[1][0];
    CHECK(answer == 84);
    for (int tries = 0; answer == 84 && tries < 60'000; ++tries) {
        usleep(1000);
        answer = run(*plugin, {}, 2, 1)[1][0];
    }
    CHECK(answer == 120);
}

TEST_CASE("an LV2 plugin that needs what is not offered is refused by its name") {
    const SearchPath path("LV2_PATH", built("lv2"));
    CHECK_THROWS_WITH((void)find_plugin("lv2:urn:midrow:needy"), Contains("needs urn:midrow:moon"));
}

#else

TEST_CASE("without lilv, the error names its package") {
    CHECK_THROWS_WITH((void)find_plugin("lv2:urn:midrow:probe"), Contains("liblilv-dev"));
}

#endif
