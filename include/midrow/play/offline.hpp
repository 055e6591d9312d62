#pragma once

#include "midrow/play/performance.hpp"

namespace midrow {

/// Hears a song as fast as it can be computed. `begin` is called for each event, and then the
/// MidiSink functions for the messages that it makes.
class Listener : public MidiSink {
public:
    virtual void begin(const Event& event, TimeMap::Time time) = 0;
};

/// Plays one pass, with the same messages that live playback sends.
void play_offline(const Song& song, Listener& listener, Position from = {});

struct SongLength {
    double seconds = 0;
    std::int64_t rows = 0;
    std::int64_t notes = 0;
};

[[nodiscard]] SongLength measure_song(const Song& song);
/// The same length, found faster. It gives up at the first row that is past `enough`.
[[nodiscard]] double measure_seconds(const Song& song,
                                     double enough = std::numeric_limits<double>::infinity());

} // namespace midrow
