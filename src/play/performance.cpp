#include "midrow/play/performance.hpp"

#include "midrow/play/prelude_log.hpp"

namespace midrow {
namespace {

class Chase final : public EventSink {
public:
    Chase(MidiTranslator& translator, EventSink* chaser)
        : translator_(translator), chaser_(chaser) {}

    void handle(const Event& event) override {
        translator_.translate(event, log);
        if (chaser_ != nullptr) {
            chaser_->handle(event);
        }
    }

    PreludeLog log;

private:
    MidiTranslator& translator_;
    EventSink* chaser_;
};

} // namespace

Performance::Performance(const Song& song, const PlayRequest& request,
                         MidiTranslator::Audience audience, EventSink* chaser)
    : sequencer(song), translator(audience) {
    const Position from = song.clamp(request.from);
    const bool once = request.repeat == PlayRequest::Repeat::once;
    const Pass pass = once || from != Position{} ? measure_pass(song, {}, from) : Pass{0, 0};
    Chase chase(translator, chaser);
    if (!pass.rows_before_target) {
        sequencer.set_up(chase);
        sequencer.go_to(from);
    }
    while (sequencer.rows_begun() < pass.rows_before_target.value_or(0) ||
           !sequencer.between_rows()) {
        sequencer.step(chase);
    }
    // Or a pattern loop would hold on to the pattern before.
    sequencer.move_on(chase);
    if (once) {
        sequencer.end_after_rows(pass.rows_before_target ? pass.rows
                                                         : measure_pass(song, from).rows);
    } else if (request.repeat == PlayRequest::Repeat::pattern) {
        sequencer.stay_in_pattern();
    }
    const std::int64_t rows = sequencer.rows_begun() + request.rows_in;
    while (!sequencer.ended() && (sequencer.rows_begun() < rows || !sequencer.between_rows())) {
        sequencer.step(chase);
    }
    while (!sequencer.ended() && sequencer.next_time() < request.pulse) {
        sequencer.step(chase);
    }
    first =
        request.pulse > 0 ? std::min(request.pulse, sequencer.next_time()) : sequencer.next_time();
    sequencer.end_all_notes(chase);
    prelude = chase.log.take();
}

void Performance::send_prelude(MidiSink& sink) const {
    for (const PreludeMessage& next : prelude) {
        if (next.bytes.empty()) {
            sink.send(next.port, next.message);
        } else {
            sink.send_bytes(next.port, next.bytes);
        }
    }
}

} // namespace midrow
