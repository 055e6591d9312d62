#pragma once

#include "midrow/play/track_state.hpp"
#include "midrow/play/tracker_state.hpp"
#include "pace.hpp"

namespace midrow::module_export {

/// What one track did in one row of a song in another tracker's style.
struct Deed {
    Cell cell;    ///< With remembered values filled in. Empty if it was delayed past the row.
    int tick = 0; ///< On which the cell began.
    tracker::Voice before;
    tracker::Lane begun; ///< After that tick.
    tracker::Voice after;
    std::vector<int> strikes; ///< The ticks on which its sample started.
    int offset = 0;           ///< Of the first strike, in frames.
    std::optional<int> release_tick;
    std::optional<int> stop_tick;
    bool is_heard = false;

    /// The first effect with one of these letters.
    [[nodiscard]] Effect effect(std::string_view letters) const noexcept;
    /// One of the sub-commands of E and X.
    [[nodiscard]] Effect effect(char family, int command) const noexcept;
};

/// Runs the song's own player a row at a time. So the export knows none of a tracker's quirks: it
/// writes down what came of them.
class Replay : EventSink {
public:
    explicit Replay(const Song& song);

    /// One deed for each track that has had a cell so far.
    std::span<const Deed> play(const TimedRow& row);
    /// Null once the note that a new-note action left under that number has ended.
    [[nodiscard]] const tracker::Voice* ringing(int number) const noexcept;

    /// The period at which a key starts, before any effect.
    [[nodiscard]] double period_of(const tracker::Voice& voice, int key) noexcept;
    [[nodiscard]] double hertz_of(const tracker::Voice& voice, double period) const noexcept;
    /// What an xy slide adds on a row's first tick, or on each later one.
    [[nodiscard]] int slide_amount(Effect slide, bool is_first) const noexcept;

private:
    void handle(const Event& event) override;
    void watch_tick();

    const Song& song_;
    std::unique_ptr<tracker::State> state_ = std::make_unique<tracker::State>();
    std::vector<TrackState> midi_tracks_;
    std::vector<Deed> deeds_;
    std::int64_t rows_ = 0;
    int tick_ = 0;
};

/// How many times a row is played, by the one of its EEx that counts.
[[nodiscard]] int repeats_of(const Song& song, Position position) noexcept;

} // namespace midrow::module_export
