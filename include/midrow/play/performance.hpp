#pragma once

#include "midrow/play/midi_translator.hpp"
#include "midrow/play/sequencer.hpp"

#include <memory>

namespace midrow {

struct Bookmark;
class Chase;

struct PlayRequest {
    enum class Repeat : std::uint8_t { once, song, pattern };

    Position from;
    Repeat repeat = Repeat::once;
    /// The music starts so many rows after `from`, and then no sooner than this pulse of the song.
    int rows_in = 0;
    Pulses pulse = 0;

    bool operator==(const PlayRequest&) const = default;
};

/// One message of a prelude: `bytes` if there are any, else `message`.
struct PreludeMessage {
    int port = 0;
    midi::Message message;
    std::string bytes;
};

/// A song made ready to play from some row, in the state that playing up to it would leave.
/// Notes that began earlier are not struck again.
struct Performance {
    /// Runs the song silently up to the row, so this is not for the tick thread.
    /// `chaser` is given the events on the way.
    Performance(const Song& song, const PlayRequest& request,
                MidiTranslator::Audience audience = MidiTranslator::Audience::file,
                EventSink* chaser = nullptr);
    /// The same, going on from a bookmark that is not past the row. `pass` has it as its target.
    Performance(const Song& song, const PlayRequest& request, const Pass& pass,
                const Bookmark& bookmark, EventSink* chaser);

    /// Real-time safe.
    void send_prelude(MidiSink& sink) const;

    Sequencer sequencer;
    MidiTranslator translator;
    Pulses first = 0; ///< The sequencer's time at the start.
    /// The SysEx, programs and controllers in force at the row. They go out first.
    std::vector<PreludeMessage> prelude;

private:
    void run_up(const Song& song, const PlayRequest& request, const Pass& pass, Chase& chase);
};

} // namespace midrow
