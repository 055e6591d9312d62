#pragma once

#include "midrow/engine/engine.hpp"

#include <deque>

namespace midrow {

/// A point in what was played.
struct Moment {
    RowMark row;
    int step = 0;

    [[nodiscard]] std::int64_t steps() const noexcept { return row.count * steps_per_row + step; }
};

/// The engine as the editor sees it, with a memory of the rows just played. With no engine, as in
/// `midrow edit`, notes are silent and playing is an error.
class Transport {
public:
    void attach(std::unique_ptr<Engine> engine);
    [[nodiscard]] Engine* engine() const noexcept { return engine_.get(); }

    void play(const Playback& playback);
    void stop();
    [[nodiscard]] bool playing() const noexcept { return playing_; }
    [[nodiscard]] PlayRequest::Repeat repeat() const noexcept { return repeat_; }
    /// A note with no `length` sounds until its note-off is given.
    void sound(midi::Message message, int instrument, std::optional<Instant> length = {});

    /// Takes the engine's reports, and says whether a row has begun.
    bool catch_up();
    void note_row(const RowMark& mark);
    /// Null when stopped, and during a count-in.
    [[nodiscard]] const RowMark* row() const noexcept;
    /// The latest, even after a stop.
    [[nodiscard]] const std::deque<RowMark>& rows() const noexcept { return rows_; }
    /// Where the music was at that time, or at the start of the oldest row that is remembered.
    [[nodiscard]] std::optional<Moment> moment_at(Instant time) const noexcept;
    /// True if the music was somewhere else at that written time. False if that is not known.
    [[nodiscard]] bool contradicts(Instant written, Position position) const noexcept;
    /// The row with that count, or the oldest that is remembered; null if it is still to come.
    [[nodiscard]] const RowMark* row_counted(std::int64_t count) const noexcept;

private:
    std::unique_ptr<Engine> engine_;
    std::deque<RowMark> rows_;
    bool playing_ = false;
    PlayRequest::Repeat repeat_ = PlayRequest::Repeat::song;
};

} // namespace midrow
