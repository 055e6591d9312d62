#pragma once

#include "midrow/play/prelude_log.hpp"
#include "midrow/play/snapshot.hpp"

namespace midrow {

/// Takes the events of a song that is run silently, and notes what they would have told the gear.
class Chase final : public EventSink {
public:
    /// `chaser`, if any, is given the events too.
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

/// A chase from the top of a song, stopped between two rows. The song must outlive it.
struct Bookmark {
    Snapshot<Sequencer> sequencer;
    Snapshot<MidiTranslator> translator;
    PreludeLog log;
};

} // namespace midrow
