#include "desk.hpp"
#include "midrow/formats/instrument_file.hpp"

namespace midrow {
namespace {

struct Shelf : Scratch, Desk {
    void with_file(std::string_view command) { run(fmt::format("{} {}", command, file.string())); }
    [[nodiscard]] const Instrument& instrument() const { return document().instrument(); }

    std::filesystem::path file = path / "sound.instrument";
};

TEST_CASE("an instrument is loaded onto the slot's port and channel, and that can be undone") {
    Shelf shelf;
    shelf.after("port-add; chip-wave saw; strip-echo 20; instrument-tune 3; instrument-port 2");
    Instrument saved = shelf.instrument();
    shelf.with_file("instrument-save");
    shelf.run("instrument 2");
    const Instrument before = shelf.instrument();
    shelf.with_file("instrument-load");
    saved.port = 0;
    saved.channel = 1;
    CHECK(shelf.instrument() == saved);
    shelf.run("undo");
    CHECK(shelf.instrument() == before);
}

TEST_CASE("drums stay drums, and nothing else becomes them") {
    Shelf shelf;
    shelf.run("instrument 3");
    shelf.with_file("instrument-save");
    shelf.run("instrument 2");
    shelf.with_file("instrument-load");
    CHECK(shelf.instrument().channel == 9);
    shelf.after("instrument 1; instrument-program 5");
    shelf.answer([&] { shelf.with_file("instrument-save"); }, "y");
    shelf.run("instrument 3");
    shelf.with_file("instrument-load");
    CHECK(shelf.instrument().program == 4);
    CHECK(shelf.instrument().channel == 1);
}

#ifdef MIDROW_HAS_SNDFILE
TEST_CASE("a wave command takes this zone or all, as one step or none") {
    Shelf shelf;
    CHECK_THROWS_WITH(shelf.run("wave-clip"), doctest::Contains("no sample yet"));
    shelf.run("instrument-load " MIDROW_SOURCE_DIR "/tests/formats/every_encoding.instrument");
    const std::vector<Zone> before = shelf.instrument().sampler->zones;
    const auto unchanged = [&] {
        return std::ranges::count_if(shelf.instrument().sampler->zones, [&](const Zone& zone) {
            return std::ranges::count(before, zone) > 0;
        });
    };
    shelf.after("zone 2; wave-normalize -3");
    CHECK(unchanged() == 2);
    shelf.run("wave-highpass 100 all");
    CHECK(unchanged() == 0);
    shelf.after("undo; undo");
    CHECK_THROWS_WITH(shelf.run("wave-lowpass 5000 all"), doctest::Contains("half of its rate"));
    CHECK(unchanged() == 3);
}
#endif

} // namespace
} // namespace midrow
