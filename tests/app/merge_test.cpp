#include "desk.hpp"
#include "midrow/edit/merge.hpp"
#include "midrow/play/offline.hpp"

#include <fmt/ranges.h>

namespace midrow {
namespace {

using doctest::Contains;

std::string pattern(std::string_view cells, std::string_view more = "") {
    return fmt::format("[[pattern]]\nrows = 4\ntracks = 2\n{}\ncells = '''\n{}\n'''\n", more,
                       cells);
}

Song song_of(const std::string& text) {
    return read_song("format = 1\n" + text, "test").song;
}

/// Its notes and its modulation wheel, each with its time, port and channel.
std::string heard(const Song& song) {
    struct Ear final : Listener {
        void begin(const Event& /*event*/, TimeMap::Time at) override { time = at; }
        void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}
        void send(int port, midi::Message message) override {
            const std::string what = message.starts_note() ? note_name(message.first)
                                     : message.ends_note() ? "off"
                                     : message.is_control(1)
                                         ? fmt::format("wheel {}", message.second)
                                         : "";
            if (!what.empty()) {
                text +=
                    fmt::format("{:.2f} {}:{} {}\n", std::chrono::duration<double>(time).count(),
                                port + 1, message.channel() + 1, what);
            }
        }
        TimeMap::Time time{};
        std::string text;
    } ear;
    play_offline(song, ear);
    return ear.text;
}

std::string remarks_of(Song& song, const Song& other) {
    return fmt::format("{}", fmt::join(merge_song(song, other).remarks, "\n"));
}

const std::string on_two = "[[instrument]]\nchannel = 2\n";
const std::string on_three = "[[instrument]]\nchannel = 3\n";

TEST_CASE("a merged song follows at its own tempo and speed, on its own instruments") {
    Song song = song_of(pattern("00 | C-5 01 .."));
    merge_song(song, song_of("bpm = 62.5\nspeed = 5\norders = [1, 0]\n" + on_two + on_three +
                             pattern("00 | E-5 .. ..") + pattern("01 | D-5 02 ..")));
    CHECK(song.orders == std::vector{0, 2, 1});
    CHECK(heard(song) == "0.00 1:1 C-5\n0.48 1:1 off\n0.68 1:3 D-5\n1.28 1:3 off\n"
                         "1.28 1:3 E-5\n2.08 1:3 off\n");
}

TEST_CASE("a tempo that the first song changed to does not carry into the merged one") {
    Song song = song_of(pattern("00 | --- .. .. ... F03 | --- .. .. ... FFA"));
    merge_song(song, song_of(pattern("01 | C-5 01 ..")));
    CHECK(heard(song) == "0.24 1:1 C-5\n0.60 1:1 off\n");
}

TEST_CASE("merged notes with no instrument keep the default, and later the track's last") {
    Song song = song_of(pattern("00 | --- 01 .. | --- 01 .."));
    merge_song(song, song_of("orders = [0, 1, 0]\n" + on_two + on_three +
                             pattern("00 | C-5 .. ..\n01 | OFF .. ..") +
                             pattern("00 | --- 02 .. | D-5 .. ..\n01 | --- .. .. | OFF .. ..")));
    CHECK(heard(song) == "0.48 1:2 C-5\n0.60 1:2 off\n0.96 1:2 D-5\n1.08 1:2 off\n"
                         "1.44 1:3 C-5\n1.56 1:3 off\n");
}

TEST_CASE("cells whose instrument does not exist stay silent after a merge") {
    Song song = song_of(pattern("00 | C-5 02 .."));
    merge_song(song, song_of(on_two + pattern("00 | D-5 02 ..")));
    CHECK(song.instruments.size() == 2);
    CHECK(heard(song).empty());
}

TEST_CASE("a controller that the first song chose does not take the merged song's Zxx") {
    Song song = song_of(pattern("00 | --- .. .. J01 Z05"));
    merge_song(song, song_of(pattern("01 | --- .. .. Z09")));
    CHECK(heard(song) == "0.00 1:1 wheel 5\n");
}

TEST_CASE("jumps and cues follow their orders in a merge") {
    Song song = song_of("orders = [0, 0]\n" + pattern("00 | --- .. .. ... B09"));
    merge_song(song, song_of("orders = [0, 1, 2, 1]\n[[cue]]\nname = 'End'\norder = 2\n" +
                             pattern("00 | --- .. .. ... B02") + pattern("00 | C-5 01 ..") +
                             pattern("00 | D-5 01 .. ... B04")));
    CHECK(heard(song) == "0.24 1:1 D-5\n0.36 1:1 off\n");
    CHECK(song.cues.at(0).position.order == 4);
}

TEST_CASE("a merge moves a clashing channel with its events, unless gear may depend on it") {
    const std::string cells = pattern("00 | C-5 01 ..", "events = '01.00 control 1:1 1 99'");
    const Song first = song_of("[[instrument]]\nprogram = 1\n" + pattern("00 | C-5 01 .."));
    Song song = first;
    CHECK(remarks_of(song, song_of("setup = '00.00 control 1:1 1 5'\n"
                                   "[[instrument]]\nprogram = 9\n" +
                                   cells)) == "Its MIDI channels moved to free ones: 1 to 2");
    CHECK(heard(song) == "0.00 1:1 C-5\n0.48 1:2 wheel 5\n0.48 1:1 off\n0.48 1:2 C-5\n"
                         "0.60 1:2 wheel 99\n0.96 1:2 off\n");
    song = first;
    CHECK(remarks_of(song, song_of("[[instrument]]\nname = 'Volca'\n" + cells))
              .find("Both songs use MIDI channel 1,") != std::string::npos);
    CHECK(song.instruments.at(1).channel == 0);
}

TEST_CASE("a merge finds ports by their devices") {
    const std::string keys = "[[port]]\nname = 'A'\ndevice = 'Keys'\n";
    Song song = song_of(keys + pattern(""));
    merge_song(song, song_of("[[port]]\nname = 'A'\ndevice = 'Drums'\n" + keys +
                             "[[instrument]]\nport = 2\n" +
                             pattern("00 | C-5 01 ..", "events = '01.00 control 1:4 1 99'")));
    REQUIRE(song.ports.size() == 2);
    CHECK(song.ports[1].device == "Drums");
    CHECK(heard(song) == "0.48 1:1 C-5\n0.60 2:4 wheel 99\n0.96 1:1 off\n");
}

TEST_CASE("a merge adds no second copy of an instrument or a sample") {
    const auto sampled = [](const std::string& name) {
        Song song;
        song.instruments.push_back(
            {.name = name, .sampler = Sampler{.zones = {{.sample = Sample{.values = {1, 0}}}}}});
        return song;
    };
    Song song = sampled("Bell");
    CHECK(merge_song(song, sampled("Bell")).new_instruments == 0);
    CHECK(merge_song(song, sampled("Gong")).new_instruments == 1);
    CHECK(samples_of(song).size() == 1);
}

TEST_CASE("a song with no cells takes the merged one's playback settings, and others say so") {
    Song module = song_of(pattern("00 | C-5 01 .."));
    module.rules = rules_of(Tracker::protracker);
    module.mix.level = -6;
    Song song;
    CHECK(remarks_of(song, module).empty());
    CHECK(song.rules == module.rules);
    song = song_of(pattern("00 | C-5 01 .."));
    CHECK(remarks_of(song, module).find("another tracker's style") != std::string::npos);
    CHECK(song.rules == Rules{});
}

TEST_CASE("a merge past a limit changes nothing") {
    Song song;
    song.orders.resize(256);
    song.instruments.resize(max_instruments - 1);
    const Song before = song;
    CHECK_THROWS_WITH(merge_song(song, song_of(on_two + on_three + pattern(""))),
                      "nothing was merged: the song would have 256 instruments, and holds at most "
                      "255");
    CHECK_THROWS_WITH(merge_song(song, song_of(on_two + pattern("00 | --- .. .. ... B00"))),
                      Contains("would have to jump to order 256"));
    CHECK(song == before);
}

TEST_CASE("merge takes any format, is one step of undo, and says if play cannot get there") {
    const Scratch scratch;
    const std::string path = scratch.path / "other.mid";
    save_file(path, write_song(song_of(pattern("00 | G-5 01 ..")), FileFormat::midi));
    Desk desk("00 | C-5 01 ..\n");
    const Song before = desk.song();
    CHECK_THROWS(desk.run("merge " + path + "i"));
    desk.run("merge " + path);
    CHECK(desk.take_notices().at(0).text.find("Merged other.mid at order 01: 1 pattern") !=
          std::string::npos);
    CHECK(heard(desk.song()).find("G-5") != std::string::npos);
    desk.run("undo");
    CHECK(desk.song() == before);

    Desk looping("07 | --- .. .. ... B00\n");
    looping.run("merge " + path);
    CHECK(looping.said().find("does not reach it") != std::string::npos);
}

} // namespace
} // namespace midrow
