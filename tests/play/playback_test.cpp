// Each playback setting, tick by tick. Those that act on the sound are in synth/playback_test.cpp.
#include "trace.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace midrow::test {
namespace {

using enum Tracker;

/// Two looped samples at the PC's middle-C rate, three ticks to a row.
Song module_of(const Rules& rules, const std::vector<std::string_view>& patterns,
               const Sampler& settings = {}) {
    Song song = song_of(patterns, {});
    for (int number = 0; number < 2; ++number) {
        Sampler sampler = settings;
        sampler.timing = Sampler::Timing::ticks;
        sampler.zones = {{.sample = Sample{.rate = 8363, .values = std::vector<float>(4000, 0.5F)},
                          .loop = LoopKind::forward}};
        song.instruments.push_back(
            {.voice = Instrument::Voice::sampler, .volume = 127, .sampler = std::move(sampler)});
    }
    song.rules = rules;
    song.speed = 3;
    return song;
}

template <typename Value>
Rules with(Tracker style, Value Rules::*setting, Value value) {
    Rules rules = rules_of(style);
    rules.*setting = value;
    return rules;
}

/// What the newest sample was told on each tick, as numbers with blanks between them.
class Ticks final : EventSink {
public:
    explicit Ticks(const Song& song) {
        const auto sequencer = std::make_unique<Sequencer>(song);
        sequencer->end_after_rows(measure_pass(song).rows);
        for (sequencer->step(*this); !sequencer->ended(); sequencer->step(*this)) {
            const auto add = [](std::string& text, double value) {
                text += fmt::format("{}{}", text.empty() ? "" : " ", std::lround(value));
            };
            add(periods, 428 * 8363 / drive_.hertz);
            add(cents, 1200 * std::log2(drive_.hertz / 8363));
            add(volumes, 64 * drive_.gain);
            add(pans, 100 * drive_.pan);
            add(samples, sample_);
            add(voices, static_cast<double>(sounding_.size()));
        }
    }
    Ticks(const Rules& rules, std::string_view cells, const Sampler& settings = {})
        : Ticks(module_of(rules, {cells}, settings)) {}

    std::string periods, cents, volumes, pans, samples, voices;
    std::string rows; ///< As order:row.

private:
    void handle(const Event& event) override {
        if (event.kind == Event::Kind::row) {
            rows += fmt::format("{}{}:{}", rows.empty() ? "" : " ", event.position.order,
                                event.position.row);
        } else if (event.kind != Event::Kind::drive) {
            return;
        } else if (event.drive.action == Drive::Action::stop) {
            sounding_.erase(event.voice);
        } else if (event.drive.action == Drive::Action::start || event.voice == newest_) {
            sounding_.insert(newest_ = event.voice);
            drive_ = event.drive;
            sample_ = event.instrument_number;
        }
    }

    std::set<int> sounding_;
    int newest_ = no_voice;
    int sample_ = 0;
    Drive drive_{.hertz = 8363};
};

Sampler falling() {
    Sampler sampler;
    sampler.envelopes[Sampler::volume].points = {{0, 100}, {8, 0}};
    return sampler;
}

} // namespace

TEST_CASE("style: a lone instrument number restarts the envelope in FastTracker's alone") {
    const auto rows = "00 | C-5 01\n01 | --- 01";
    CHECK(Ticks(rules_of(fasttracker), rows, falling()).volumes == "64 56 48 64 56 48");
    CHECK(Ticks(rules_of(impulse_tracker), rows, falling()).volumes == "64 56 48 40 32 24");
}

TEST_CASE("style: a slide that names both ways goes up, down or nowhere") {
    const auto rows = "00 | C-5 01 40 A21";
    CHECK(Ticks(rules_of(fasttracker), rows).volumes == "32 34 36");
    CHECK(Ticks(rules_of(scream_tracker), rows).volumes == "32 31 30");
    CHECK(Ticks(rules_of(impulse_tracker), rows).volumes == "32 32 32");
}

TEST_CASE("quirks: FastTracker plays an arpeggio backwards") {
    CHECK(Ticks(rules_of(fasttracker), "00 | C-5 01 .. 047").cents == "0 700 400");
    CHECK(Ticks(with(fasttracker, &Rules::quirks, false), "00 | C-5 01 .. 047").cents ==
          "0 400 700");
}

TEST_CASE("quirks: FastTracker's envelope runs on after its sample has ended") {
    Song song = module_of(rules_of(fasttracker), {"00 | C-5 01\n01 | C-5"});
    Sampler brief = falling();
    brief.timing = Sampler::Timing::ticks;
    brief.zones = {{.sample = Sample{.rate = 8363, .values = std::vector<float>(10, 0.5F)}}};
    song.instruments[0].sampler = brief;
    CHECK(Ticks(song).volumes == "64 64 64 40 40 40");
}

TEST_CASE("slides: linear ones move every note alike, and the Amiga's move high ones further") {
    const auto rows = "00 | C-5 01 .. 110\n01 | C-6 01 .. 110";
    CHECK(Ticks(rules_of(fasttracker), rows).cents == "0 100 200 1200 1300 1400");
    CHECK(Ticks(with(fasttracker, &Rules::slides, Rules::Slides::amiga), rows).periods ==
          "428 412 396 214 198 182");
}

TEST_CASE("tuning: the old tables are a few cents out") {
    const auto cents = [](Rules::Tuning tuning) {
        Song song = module_of(with(protracker, &Rules::tuning, tuning), {"00 | E-5 01\n01 | B-6"});
        song.speed = 1;
        return Ticks(song).cents;
    };
    CHECK(cents(Rules::Tuning::equal) == "400 2300");
    // The periods are 339 and 113, and in Scream Tracker's quarters 1356 and 453.
    CHECK(cents(Rules::Tuning::protracker) == "404 2306");
    CHECK(cents(Rules::Tuning::scream_tracker) == "404 2302");
}

TEST_CASE("memory: 00 repeats nothing, its own value, its partner's or any effect's") {
    const auto periods = [](Rules::Memory memory) {
        Song song = module_of(with(protracker, &Rules::memory, memory),
                              {"00 | C-5 01 .. 208\n01 | --- .. .. 104\n02 | --- .. .. A01\n"
                               "03 | --- .. .. 200\n04 | C-6 .. .. 300"});
        song.speed = 2;
        return Ticks(song).periods.substr(std::string_view("428 436 436 432 432 432 432 ").size());
    };
    CHECK(periods(Rules::Memory::none) == "432 432 432");
    CHECK(periods(Rules::Memory::separate) == "440 440 440");
    CHECK(periods(Rules::Memory::paired) == "436 436 436");
    CHECK(periods(Rules::Memory::linked) == "436 436 432");
    CHECK(periods(Rules::Memory::shared) == "433 433 433");
}

TEST_CASE("loops: each tracker has its own way with a loop's mark, and with a jump and a break") {
    const auto rows = [](Tracker loops, const std::vector<std::string_view>& patterns) {
        return Ticks(module_of(with(protracker, &Rules::loops, loops), patterns)).rows;
    };
    const std::vector<std::string_view> loop{"01 | --- .. .. E60\n02 | --- .. .. E61", "02 |"};
    CHECK(rows(protracker, loop) == "0:0 0:1 0:2 0:1 0:2 1:0 1:1 1:2");
    CHECK(rows(fasttracker, loop) == "0:0 0:1 0:2 0:1 0:2 1:1 1:2");

    const std::vector<std::string_view> apart{"01 | --- .. .. E60\n02 | --- | --- .. .. E61"};
    CHECK(rows(impulse_tracker, apart) == "0:0 0:1 0:2 0:0 0:1 0:2");
    CHECK(rows(scream_tracker, apart) == "0:0 0:1 0:2 0:1 0:2");

    const std::vector<std::string_view> jump{"00 | --- .. .. D01 | --- .. .. B02", "00 |", "01 |"};
    CHECK(rows(protracker, jump) == "0:0 2:0 2:1");
    CHECK(rows(impulse_tracker, jump) == "0:0 2:1");
}

TEST_CASE("fine slides: 1Fx and AFx act once, or are steep") {
    const auto rows = "00 | C-5 01 .. AF2 2F1";
    const Ticks fine(with(protracker, &Rules::fine_slides, true), rows);
    CHECK(fine.periods == "429 429 429");
    CHECK(fine.volumes == "62 62 62");
    CHECK(Ticks(rules_of(protracker), rows).periods == "428 669 910");
}

TEST_CASE("early slides: the first tick slides too") {
    const auto ticks = [](Rules::EarlySlides early) {
        const Ticks all(with(protracker, &Rules::early_slides, early), "00 | C-5 01 .. A02 201");
        return all.volumes + ", " + all.periods;
    };
    CHECK(ticks(Rules::EarlySlides::none) == "64 62 60, 428 429 430");
    CHECK(ticks(Rules::EarlySlides::volume) == "62 60 58, 428 429 430");
    CHECK(ticks(Rules::EarlySlides::all) == "62 60 58, 429 430 431");
}

TEST_CASE("Amiga limits: a slide stops at the periods 113 and 856") {
    const auto rows = "00 | A-6 01 .. 10A\n01 | C#4 01 .. 220";
    CHECK(Ticks(rules_of(protracker), rows).periods == "127 117 107 808 840 872");
    CHECK(Ticks(with(protracker, &Rules::amiga_limits, true), rows).periods ==
          "127 117 113 808 840 856");
}

TEST_CASE("new-note actions: the old note is cut, goes on or fades, unless it is a duplicate") {
    using NewNote = Sampler::NewNote;
    const auto voices = [](bool is_on, const Sampler& sampler) {
        Song song = module_of(with(impulse_tracker, &Rules::new_note_actions, is_on),
                              {"00 | C-5 01\n01 | E-5 01\n04 | C-5 01"}, sampler);
        song.speed = 1;
        return Ticks(song).voices;
    };
    CHECK(voices(true, {}) == "1 1 1 1 1");
    CHECK(voices(true, {.new_note = NewNote::go_on}) == "1 2 2 2 3");
    CHECK(voices(true, {.new_note = NewNote::fade, .fade_out = 2}) == "1 2 1 1 2");
    CHECK(voices(true, {.new_note = NewNote::go_on, .duplicate_check = Sampler::Duplicate::note}) ==
          "1 2 2 2 2");
    CHECK(voices(false, {.new_note = NewNote::go_on}) == "1 1 1 1 1");
}

TEST_CASE("old effects: a tremor's halves are a tick longer") {
    const auto rows = "00 | C-5 01 .. T11\n01 | --- .. .. T00";
    CHECK(Ticks(rules_of(impulse_tracker), rows).volumes == "64 0 64 0 64 0");
    CHECK(Ticks(with(impulse_tracker, &Rules::old_effects, true), rows).volumes ==
          "64 64 0 0 64 64");
}

TEST_CASE("compatible slides: 3xx keeps the sample and restarts the envelope") {
    const Rules compatible = with(impulse_tracker, &Rules::compatible_slides, true);
    const auto same = "00 | C-5 01\n01 | D-5 01 .. 301";
    CHECK(Ticks(rules_of(impulse_tracker), same, falling()).volumes == "64 56 48 40 32 24");
    CHECK(Ticks(compatible, same, falling()).volumes == "64 56 48 64 56 48");
    const auto other = "00 | C-5 01\n01 | D-5 02 .. 301";
    CHECK(Ticks(rules_of(impulse_tracker), other).samples == "1 1 1 2 2 2");
    CHECK(Ticks(compatible, other).samples == "1 1 1 1 1 1");
}

TEST_CASE("sample swap: Scream Tracker changes the sample at once") {
    const auto rows = "00 | C-5 01\n01 | --- 02";
    CHECK(Ticks(rules_of(scream_tracker), rows).samples == "1 1 1 1 1 1");
    CHECK(Ticks(with(scream_tracker, &Rules::sample_swap, true), rows).samples == "1 1 1 2 2 2");
}

TEST_CASE("volume: the song sets out at its global volume, and a track at its own level and pan") {
    Song song =
        module_of(with(fasttracker, &Rules::volume, 64), {"00 | C-5 01\n01 | --- .. .. G40"});
    CHECK(Ticks(song).volumes == "32 32 32 64 64 64");
    song.track_to_change(0).start = {.pan = -50, .level = 16};
    CHECK(Ticks(song).volumes == "8 8 8 16 16 16");
    CHECK(Ticks(song).pans == "-50 -50 -50 -50 -50 -50");
}

TEST_CASE("restart: the end leads to that order") {
    const Song song = module_of(with(protracker, &Rules::restart, 1), {"00 |", "00 |", "00 |"});
    Flow flow;
    flow.go_to({2, 0});
    CHECK(flow.advance(song) == Flow::Move::onward);
    CHECK(flow.position() == Position{1, 0});
    CHECK(Ticks(song).rows == "0:0 1:0 2:0");
}

TEST_CASE("a module's slide reaches MIDI as bends") {
    Song song = module_of(rules_of(fasttracker), {"00 | C-5 01 .. 110"});
    song.instruments[0].bend_range = 4;
    CHECK(only("bend", trace(song)).starts_with("0.020 bend 2048\n0.040 bend 4096\n"));
}

} // namespace midrow::test
