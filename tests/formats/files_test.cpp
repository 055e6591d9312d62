#include "midrow/formats/files.hpp"

#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

namespace midrow {
namespace {

namespace fs = std::filesystem;
using doctest::Contains;

/// A folder of its own, holding one song.
struct Folder {
    Folder() {
        std::string name = fs::temp_directory_path() / "midrow-XXXXXX";
        REQUIRE(mkdtemp(name.data()) != nullptr);
        path = name;
        song = path / "bus.midrow";
        save_file(song, "old");
    }
    Folder(const Folder&) = delete;
    ~Folder() { fs::remove_all(path); }

    [[nodiscard]] auto entries() const { return std::distance(fs::directory_iterator(path), {}); }

    fs::path path;
    fs::path song;
};

/// Makes writes fail as they do on a full disk: after some bytes have gone through.
class SizeLimit {
public:
    explicit SizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &old_);
        const rlimit limit{bytes, old_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    SizeLimit(const SizeLimit&) = delete;
    ~SizeLimit() {
        setrlimit(RLIMIT_FSIZE, &old_);
        (void)std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit old_{};
};

} // namespace

TEST_CASE_FIXTURE(Folder, "a save swaps in a new file and never writes into the old one") {
    fs::create_hard_link(song, path / "witness");
    save_file(song, "new");
    CHECK(read_file(song) == "new");
    CHECK(read_file(path / "witness") == "old");
    CHECK(entries() == 2);
}

TEST_CASE_FIXTURE(Folder, "a save keeps permissions, and a new file obeys the umask") {
    fs::permissions(song, fs::perms{0664});
    const mode_t old_mask = umask(027);
    save_file(song, "new");
    save_file(path / "fresh", "new");
    umask(old_mask);
    CHECK(fs::status(song).permissions() == fs::perms{0664});
    CHECK(fs::status(path / "fresh").permissions() == fs::perms{0640});
}

TEST_CASE_FIXTURE(Folder, "a save follows a chain of links, even to a file that is not there yet") {
    fs::create_directory(path / "set");
    fs::create_symlink("../bus.midrow", path / "set/first");
    fs::create_symlink("set/first", path / "tonight");
    SUBCASE("to a song") {}
    SUBCASE("to nothing") {
        fs::remove(song);
    }
    save_file(path / "tonight", "new");
    CHECK(read_file(song) == "new");
    CHECK(fs::is_symlink(path / "tonight"));
    CHECK(fs::is_symlink(path / "set/first"));
}

TEST_CASE_FIXTURE(Folder, "the longest name that a file can have is saved") {
    save_file(path / std::string(255, 'a'), "new");
    CHECK(entries() == 2);
}

TEST_CASE_FIXTURE(Folder, "a save that runs out of room says why and leaves only the old file") {
    for (const std::size_t size : {100, 100'000}) {
        const auto save = [&] {
            const SizeLimit limit(10);
            save_file(song, std::string(size, 'x'));
        };
        CHECK_THROWS_WITH(save(), ("cannot save " + song.string() + ": File too large").c_str());
        CHECK(read_file(song) == "old");
        CHECK(entries() == 1);
    }
}

TEST_CASE_FIXTURE(Folder, "what is not a file is not replaced") {
    REQUIRE(mkfifo((path / "pipe").c_str(), 0600) == 0);
    fs::create_symlink("circle", path / "circle");
    CHECK_THROWS_WITH(save_file(path, "new"), Contains("it is a folder"));
    CHECK_THROWS_WITH(save_file(path / "pipe", "new"), Contains("not a regular file"));
    CHECK_THROWS_WITH(save_file(path / "circle", "new"), Contains("symbolic links"));
    CHECK_THROWS_WITH(save_file(path / "no/song", "new"), Contains("No such file"));
    CHECK_THROWS_WITH((void)read_file(path), Contains("Is a directory"));
    CHECK(entries() == 3);
}

TEST_CASE_FIXTURE(Folder, "a read-only song is not replaced" * doctest::skip(geteuid() == 0)) {
    fs::permissions(song, fs::perms{0444});
    CHECK_THROWS_WITH(save_file(song, "new"), Contains("Permission denied"));
    CHECK(read_file(song) == "old");
}

} // namespace midrow
