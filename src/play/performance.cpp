#include "midrow/play/performance.hpp"

#include "midrow/play/chase.hpp"

namespace midrow {

Performance::Performance(const Song& song, const PlayRequest& request,
                         MidiTranslator::Audience audience, EventSink* chaser)
    : sequencer(song), translator(audience) {
    const Position from = song.clamp(request.from);
    const bool needs_pass = request.repeat == PlayRequest::Repeat::once || from != Position{};
    Chase chase(translator, chaser);
    run_up(song, request, needs_pass ? measure_pass(song, {}, from) : Pass{0, 0}, chase);
}

Performance::Performance(const Song& song, const PlayRequest& request, const Pass& pass,
                         const Bookmark& bookmark, EventSink* chaser)
    : sequencer(song) {
    bookmark.sequencer.restore(sequencer);
    bookmark.translator.restore(translator);
    Chase chase(translator, chaser);
    chase.log = bookmark.log;
    run_up(song, request, pass, chase);
}

void Performance::run_up(const Song& song, const PlayRequest& request, const Pass& pass,
                         Chase& chase) {
    const Position from = song.clamp(request.from);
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
    if (request.repeat == PlayRequest::Repeat::once) {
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
