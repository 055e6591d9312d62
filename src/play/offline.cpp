#include "midrow/play/offline.hpp"

namespace midrow {
namespace {

class OfflineSink final : public EventSink {
public:
    OfflineSink(Performance& performance, Listener& listener)
        : translator_(performance.translator), listener_(listener),
          map_(performance.sequencer.next_time(), {}, performance.sequencer.bpm()) {}

    void handle(const Event& event) override {
        if (event.kind == Event::Kind::tempo) {
            map_ = map_.with_tempo(event.value, event.time);
        }
        listener_.begin(event, map_.time_of(event.time));
        translator_.translate(event, listener_);
    }

private:
    MidiTranslator& translator_;
    Listener& listener_;
    TimeMap map_;
};

class Counter final : public Listener {
public:
    void begin(const Event& event, TimeMap::Time time) override {
        length.seconds = to_seconds(time);
        length.rows += event.kind == Event::Kind::row ? 1 : 0;
        length.notes += event.kind == Event::Kind::note_on ? 1 : 0;
    }
    void send(int /*port*/, midi::Message /*message*/) override {}
    void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}

    SongLength length;
};

} // namespace

void play_offline(const Song& song, Listener& listener, Position from) {
    const auto performance = std::make_unique<Performance>(song, PlayRequest{from});
    performance->send_prelude(listener);
    OfflineSink sink(*performance, listener);
    while (!performance->sequencer.ended()) {
        performance->sequencer.step(sink);
    }
}

double measure_seconds(const Song& song, double enough) {
    struct : EventSink {
        void handle(const Event& event) override {
            if (event.kind == Event::Kind::tempo) {
                map = map.with_tempo(event.value, event.time);
            }
        }
        TimeMap map;
    } clock;
    clock.map = {0, {}, song.bpm};
    const auto sequencer = std::make_unique<Sequencer>(song);
    sequencer->keep_time_only();
    sequencer->end_after_rows(measure_pass(song).rows);
    const auto seconds = [&] { return to_seconds(clock.map.time_of(sequencer->next_time())); };
    while (!sequencer->ended() && (!sequencer->between_rows() || seconds() <= enough)) {
        sequencer->step(clock);
    }
    return seconds();
}

SongLength measure_song(const Song& song) {
    Counter counter;
    play_offline(song, counter);
    return counter.length;
}

} // namespace midrow
