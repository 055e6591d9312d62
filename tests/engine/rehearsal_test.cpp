#include "midrow/engine/rehearsal.hpp"
#include "play/random_song.hpp"
#include "play/trace.hpp"

namespace midrow::test {
namespace {

using Repeat = PlayRequest::Repeat;

SongPtr lengthened(Song song, int orders) {
    song.orders.resize(orders);
    return std::make_shared<const Song>(std::move(song));
}

/// What gear and the built-in voices are sent at the start, and in the two patterns after it.
std::string heard(const Rehearsal& rehearsal, const PlayRequest& request) {
    const auto [performance, sound_prelude] = rehearsal.prepare(request);
    Trace trace;
    performance->send_prelude(trace);
    for (const SoundEvent& event : sound_prelude) {
        trace.text += fmt::format("sound {} {} {} {} ", static_cast<int>(event.kind), event.track,
                                  event.value, event.controls[0].value);
        trace.send(event.port, event.message);
    }
    struct Gear final : EventSink {
        Gear(MidiTranslator& from, Trace& into) : translator(from), trace(into) {}
        void handle(const Event& event) override {
            trace.text += fmt::format("{} at {}\n", static_cast<int>(event.kind), event.time);
            translator.translate(event, trace);
        }
        MidiTranslator& translator;
        Trace& trace;
    } gear(performance->translator, trace);
    Sequencer& sequencer = performance->sequencer;
    const std::int64_t last = sequencer.rows_begun() + std::int64_t{2} * random_rows;
    while (!sequencer.ended() && sequencer.rows_begun() < last) {
        sequencer.step(gear);
    }
    return fmt::format("from {}\n{}", performance->first, trace.text);
}

void finish(Rehearsal& rehearsal) {
    while (rehearsal.go_on()) {
    }
}

} // namespace

TEST_CASE("a song starts the same from any row, however far it has been rehearsed") {
    constexpr int orders = 30;
    for (int seed = 0; seed < seeds(12); ++seed) {
        CAPTURE(seed);
        const SongPtr song =
            lengthened((seed % 3 == 0 ? random_module : random_song)(seed, seed % 4 == 0), orders);
        Rehearsal rehearsed(song);
        Dice dice(seed);
        for (const int slices : {1, 2, 1000, 0}) {
            for (int slice = 0; slice < slices; ++slice) {
                rehearsed.go_on();
            }
            const PlayRequest request{{dice.roll(orders + 1), dice.roll(random_rows)},
                                      static_cast<Repeat>(dice.roll(3)),
                                      dice.roll(2) * 5};
            CHECK_EQ(heard(rehearsed, request), heard(Rehearsal(song), request));
        }
    }
}

TEST_CASE("in a long song that is rehearsed, a seek runs only a small part") {
    constexpr int orders = 800;
    Song chords = random_song(1, false);
    Pattern pattern = *chords.patterns[0];
    for (int row = 0; row < pattern.rows(); ++row) {
        for (int track = 0; track < pattern.tracks(); ++track) {
            pattern.set_cell(row, track, {.note = 40 + row + 5 * track, .instrument = 1 + row % 3});
        }
    }
    chords.patterns[0] = std::make_shared<const Pattern>(std::move(pattern));
    const SongPtr song = lengthened(std::move(chords), orders);
    Rehearsal rehearsed(song);
    CHECK_FALSE(rehearsed.rows_to_run({orders - 1, 0}));
    finish(rehearsed);
    for (int order = 0; order < orders; ++order) {
        CHECK(rehearsed.rows_to_run({order, 5}).value_or(max_played_rows) <
              orders * random_rows / 8);
    }
    const PlayRequest request{{orders - 2, 3}};
    CHECK_EQ(heard(rehearsed, request), heard(Rehearsal(song), request));
}

TEST_CASE("a song that is too long to seek in is not rehearsed, and still loops from its top") {
    Rehearsal rehearsal(lengthened({.patterns = {std::make_shared<const Pattern>(max_rows, 1)}},
                                   max_played_rows / max_rows + 1));
    CHECK_FALSE(rehearsal.go_on());
    CHECK_THROWS_AS(std::ignore = rehearsal.prepare({{1, 0}}), std::runtime_error);
    CHECK_FALSE(rehearsal.prepare({{}, Repeat::song}).performance->sequencer.ended());
}

} // namespace midrow::test
