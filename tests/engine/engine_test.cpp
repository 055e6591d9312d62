#include "drivers/fifo.hpp"
#include "midrow/engine/engine.hpp"
#include "songs.hpp"
#include "waiting.hpp"

#include <poll.h>

#include <algorithm>
#include <fstream>

namespace midrow::test {
namespace {

using namespace std::chrono_literals;

DriverSpec raw(const Fifo& fifo) {
    return {DriverSpec::Driver::raw, fifo.path()};
}

/// An engine with all its threads, between a keyboard and a synth.
struct Rig {
    /// Waits for as many messages as `expected` holds. Each is written with its status.
    void expect(const std::string& expected) {
        std::vector<Incoming> messages;
        std::string bytes;
        eventually([&] {
            messages.clear();
            parser.feed(synth.take_bytes(), {}, messages);
            for (const Incoming& in : messages) {
                bytes += midi::WireEncoder().encode(in.message);
            }
            return to_hex(bytes).size() >= expected.size();
        });
        CHECK(to_hex(bytes) == expected);
    }

    /// Sends from the keyboard, and waits until the engine has read it.
    std::vector<Incoming> strike(const std::string& hex) {
        keyboard.put(hex);
        std::vector<Incoming> messages;
        REQUIRE(eventually([&] { return !(messages = engine->take_input()).empty(); }));
        return messages;
    }

    // One note that lasts for hours, so that no test races the end of the song.
    const Playback endless{.tempo_scale = 1e-4};
    Song song = song_of("00 | C-5 01 64");
    Fifo synth;
    Fifo keyboard;
    IncomingParser parser;
    std::unique_ptr<Engine> engine =
        std::make_unique<Engine>(Outputs({raw(synth)}), shared(song), std::vector{raw(keyboard)});
};

TEST_CASE_FIXTURE(Rig,
                  "a latecomer whose first row was a vamp's last goes round, and does not end") {
    engine->set_song(shared(song_of("08 | C-5 01 64")));
    engine->play({.request = {{0, 15}},
                  .pacing = Pacing{.anchor = {{0, now() - 200ms}}},
                  .detours = {.vamp = Detours::Marked{}}});
    CHECK(
        eventually([&] { return to_hex(synth.take_bytes()).find("3C 64") != std::string::npos; }));
    CHECK(engine->playing());
}

TEST_CASE_FIXTURE(Rig, "the engine releases a note") {
    engine->play(endless);
    expect("90 3C 64");
    CHECK(engine->playing());
    SUBCASE("at a stop") {
        engine->stop();
        CHECK_FALSE(engine->playing());
    }
    SUBCASE("when it is destroyed") {
        engine.reset();
    }
    SUBCASE("when its track is muted") {
        song.track_to_change(0).mute = true;
        engine->set_song(shared(song));
    }
    SUBCASE("before its port goes to another device") {
        song.ports[0].device = "Another synth";
        engine->set_song(shared(song));
        CHECK_FALSE(engine->playing());
    }
    expect("80 3C 40");
}

TEST_CASE_FIXTURE(Rig, "the bell rings for each row and for the end of the song") {
    engine->report_rows();
    engine->play({.tempo_scale = 20});
    std::vector<RowMark> rows;
    for (bool playing = true; playing;) {
        pollfd bell{engine->bell(), POLLIN, 0};
        REQUIRE(poll(&bell, 1, 30'000) == 1);
        engine->clear_bell();
        playing = engine->playing();
        std::ranges::copy(engine->take_rows(), std::back_inserter(rows));
    }
    REQUIRE(rows.size() == 16);
    CHECK(rows.back().position == Position{0, 15});
}

TEST_CASE_FIXTURE(Rig, "rows from before a seek are not reported after it") {
    engine->report_rows();
    engine->play(endless);
    expect("90 3C 64");
    engine->play({.request = {.from = {0, 5}}, .tempo_scale = endless.tempo_scale});
    std::vector<RowMark> rows;
    REQUIRE(eventually([&] { return !(rows = engine->take_rows()).empty(); }));
    CHECK(rows.front().position == Position{0, 5});
}

TEST_CASE_FIXTURE(Rig, "a flood of edits is all taken, and the old songs are freed") {
    SongPtr first = shared(song);
    const std::weak_ptr<const Song> watched = first;
    engine->set_song(std::move(first));
    for (int edit = 0; edit < 2000; ++edit) {
        engine->set_song(shared(song));
    }
    engine->set_song(shared(with_cell(song, 0, 0, "D-5 01 64")));
    engine->play(endless);
    expect("90 3E 64");
    CHECK(watched.expired());
}

TEST_CASE_FIXTURE(Rig, "input is kept for recording, without clock and active sensing") {
    const auto messages = strike("F8 95 3C FE 50 F0 01 F7 F8");
    REQUIRE(messages.size() == 2);
    CHECK(messages[0].message == midi::note_on(5, 60, 0x50));
    CHECK(to_hex(messages[1].sysex) == "F0 01 F7");
}

TEST_CASE_FIXTURE(Rig, "thru plays input on the chosen instrument, and never strands a key") {
    strike("95 30 50");
    engine->set_thru(2);
    strike("95 3C 50 B5 40 7F E5 00 50");
    expect("91 3C 50 B1 40 7F E1 00 50");
    engine->set_thru(0);
    strike("95 3E 50 3C 00 B5 40 00");
    expect("81 3C 40 B1 40 00");
}

TEST_CASE_FIXTURE(Rig, "a keyboard that is unplugged lets go of its keys") {
    Descriptor line(posix_openpt(O_RDWR | O_NOCTTY));
    REQUIRE(unlockpt(line.get()) == 0);
    // Through a link, or the engine would go on to open the next terminal that gets the number.
    const std::string node = keyboard.path() + "-node";
    std::filesystem::create_symlink(ptsname(line.get()), node);
    engine = std::make_unique<Engine>(Outputs({raw(synth)}), shared(song),
                                      std::vector<DriverSpec>{{DriverSpec::Driver::raw, node}});
    engine->set_thru(1);
    REQUIRE(write(line.get(), "\x90\x3C\x50", 3) == 3);
    expect("90 3C 50");
    std::filesystem::remove(node);
    line = {};
    expect("80 3C 40");
    std::vector<std::string> news;
    REQUIRE(eventually([&] { return !(news = engine->take_news()).empty(); }));
    CHECK(news[0].find("is gone") != std::string::npos);
    CHECK(engine->take_input().back().message.ends_note());
}

/// How often each thread but this one has gone to sleep. Empty while any is awake.
std::string sleeps_of_other_threads() {
    std::string counts;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
        std::ifstream status(task.path() / "status");
        std::string line;
        // A sanitizer has a thread of its own.
        if (!std::getline(status, line) || !line.starts_with("Name:\tmidrow-")) {
            continue;
        }
        while (std::getline(status, line)) {
            if (line.starts_with("State:") && !line.starts_with("State:\tS")) {
                return "";
            }
            counts += line.starts_with("voluntary_ctxt_switches") ? line + '\n' : "";
        }
    }
    return counts;
}

TEST_CASE_FIXTURE(Rig, "no thread of the engine wakes while it is idle") {
    engine->play(endless);
    expect("90 3C 64");
    strike("90 3C 50");
    engine->stop();
    expect("80 3C 40");
    CHECK(eventually([] {
        const std::string before = sleeps_of_other_threads();
        std::this_thread::sleep_for(before.empty() ? 0ms : 1100ms);
        return std::ranges::count(before, '\n') == 3 && sleeps_of_other_threads() == before;
    }));
}

TEST_CASE("several outputs serve the ports in order, and the last serves the rest") {
    const Fifo first;
    const Fifo second;
    const Outputs outputs({raw(first), raw(second), raw(first), {DriverSpec::Driver::null}});
    CHECK(outputs.for_port(1).describe(1) == "raw=" + second.path());
    CHECK(outputs.for_port(max_ports - 1).describe(0) == "null");
    // Two writers would break each other's running status.
    CHECK(&outputs.for_port(2) == &outputs.for_port(0));
}

} // namespace
} // namespace midrow::test
