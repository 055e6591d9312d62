#include "desk.hpp"

namespace midrow {
namespace {

namespace fs = std::filesystem;
using doctest::Contains;

TEST_CASE("a file that changed on disk is overwritten only after a question") {
    const Scratch scratch;
    const fs::path path = scratch.path / "a song.midrow";
    Desk desk;
    desk.after("save-as " + (scratch.path / "a song").string() + ";note 0");
    save_file(path, "theirs");
    CHECK_THROWS_AS(desk.run("save"), Question);
    CHECK(read_file(path) == "theirs");
    desk.answer([&] { desk.run("save"); }, "y");
    CHECK(open_song(path).song == desk.song());
}

TEST_CASE("a failed save leaves the song changed, and does not quit") {
    const Scratch scratch;
    Desk desk;
    fs::create_directory(scratch.path / "gone");
    desk.after("save-as " + (scratch.path / "gone/song").string() + ";note 0");
    fs::remove_all(scratch.path / "gone");
    CHECK_THROWS_WITH(desk.answer([&] { desk.run("quit"); }, "y"), Contains("cannot save"));
    CHECK(desk.document().changed());
    CHECK_FALSE(desk.quitting);
}

TEST_CASE("quitting asks about each changed song") {
    Desk desk;
    desk.after("note 0;new;note 0");
    CHECK_THROWS_AS(desk.answer([&] { desk.run("quit"); }, "n"), Question);
    desk.answer([&] { desk.run("quit"); }, "n");
    CHECK(desk.quitting);
}

TEST_CASE("saving an opened MIDI file never writes over it") {
    const Scratch scratch;
    const std::string path = (scratch.path / "tune.mid").string();
    Desk desk("00 | C-5\n");
    desk.after("export " + path + ";open " + path + ";title New");
    CHECK_THROWS_AS(desk.run("save"), MissingArguments);
    CHECK(desk.commands.find("save-as")->current() == (scratch.path / "tune.midrow").string());
}

TEST_CASE("unsaved work is offered back for its own file, once its editor has gone") {
    const Scratch scratch;
    const fs::path path = scratch.path / "song.midrow";
    {
        Desk desk("", scratch.folders());
        desk.after("save-as " + path.string() + ";note 0;note 4");
        while (!fs::exists(scratch.path / "recovery" / (desk.current().id + ".midrow"))) {
            std::this_thread::yield();
        }
        CHECK(Journal(scratch.path / "recovery").orphans().empty());
    }
    const fs::path entry = scratch.path / "recovery" /
                           (Journal(scratch.path / "recovery").orphans().at(0).id + ".midrow");
    std::string expected = "00 | C-5 01 ..\n01 | E-5 01 ..\n";
    std::string message = "Recovered";
    SUBCASE("whole") {}
    SUBCASE("with one impossible note") {
        std::string text = read_file(entry);
        save_file(entry, text.replace(text.find("E-5"), 3, "H-5"));
        expected = "00 | C-5 01 ..\n";
        message = "left out 1 fault: \"H-5\" is not a note";
    }
    {
        Desk desk("", scratch.folders());
        CHECK_NOTHROW(offer_recovery(desk));
        desk.answer([&] { desk.run("open " + path.string()); }, "enter");
        CHECK(desk.rows() == expected);
        CHECK(desk.said().starts_with(message));
        CHECK(desk.document().changed());
        desk.run("save");
    }
    CHECK(fs::is_empty(scratch.path / "recovery"));
}

TEST_CASE("old unsaved work does not replace a later save without a question") {
    const Scratch scratch;
    const fs::path path = scratch.path / "song.midrow";
    Desk("", scratch.folders()).after("save-as " + path.string() + ";note 0");
    fs::last_write_time(path, fs::file_time_type::clock::now() + std::chrono::hours(1));
    Desk desk("", scratch.folders());
    CHECK_THROWS_WITH(desk.run("open " + path.string()), doctest::Contains("saved since"));
    desk.answer([&] { offer_recovery(desk); }, "enter");
    CHECK(desk.rows() == "00 | C-5 01 ..\n");
    CHECK_THROWS_WITH(desk.run("save"), doctest::Contains("changed on disk"));
}

TEST_CASE("a large song is journalled as its changes, and comes back whole") {
    const Scratch scratch;
    Song expected;
    fs::path entry;
    {
        Desk desk("", scratch.folders());
        desk.after("cell C-5 01 40 40 40 01.00 A01 A01;copy;pattern-rows 1024;paste flood;select "
                   "track;copy;pattern-tracks 20");
        for (int track = 2; track <= 20; ++track) {
            desk.after(fmt::format("track {};paste", track));
        }
        desk.after("pattern-clone;order 1");
        entry = scratch.path / "recovery" / desk.current().id;
        while (!fs::exists(entry.string() + ".midrow") ||
               fs::file_size(entry.string() + ".midrow") < 1 << 20) {
            std::this_thread::yield();
        }
        desk.after("order 0;pattern-delete;title Changed");
        expected = desk.song();
    }
    CHECK(fs::file_size(entry.string() + ".changes") < 1000);
    const Journal journal(scratch.path / "recovery");
    CHECK(journal.recover(journal.orphans().at(0)).song == expected);
}

TEST_CASE("a setting changes in place, and comments stay") {
    const Scratch scratch;
    const fs::path path = scratch.path / "settings.toml";
    save_file(path, "# mine\n\"theme\" = 'da#rk'  # for the night\n# count_in = 9\nthru=true#x");
    store_setting(path, "theme", "\"light\"");
    Desk("", scratch.folders()).after("thru off;count-in 2");
    CHECK(read_file(path) == "# mine\n\"theme\" = \"light\"  # for the night\n# count_in = "
                             "9\nthru=false#x\ncount_in = 2\n");
    CHECK(read_settings(path).count_in == 2);
}

TEST_CASE("a mistake in the settings names its line, and the file is left alone") {
    const Scratch scratch;
    const fs::path path = scratch.path / "settings.toml";
    for (const std::string line :
         {"layout = \"bepo\"", "metronom = true", "count_in = 99", "midi = \"cable\"", "ascii"}) {
        save_file(path, "thru = true\n" + line + '\n');
        CHECK_THROWS_WITH(std::ignore = read_settings(path), Contains("settings.toml:2: "));
        CHECK_THROWS(store_setting(path, "thru", "false"));
        CHECK(read_file(path).starts_with("thru = true"));
    }
}

} // namespace
} // namespace midrow
