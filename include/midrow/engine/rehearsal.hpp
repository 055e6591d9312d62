#pragma once

#include "midrow/play/chase.hpp"
#include "midrow/synth/sound_event.hpp"

namespace midrow {

/// Makes a song ready to play from any row. That means running it silently up to the row, so in
/// spare time it can be run once ahead, leaving bookmarks for a seek to go on from. The result is
/// the same however far that has come. Not for the tick thread.
class Rehearsal {
public:
    struct Start {
        std::unique_ptr<Performance> performance;
        std::vector<SoundEvent> sound_prelude;
    };

    explicit Rehearsal(SongPtr song);
    ~Rehearsal();

    [[nodiscard]] const SongPtr& song() const noexcept { return song_; }
    /// Throws if the song is too long to seek in.
    [[nodiscard]] Start prepare(const PlayRequest& request) const;
    /// Runs ahead for about a millisecond. Returns false if there was nothing left to do.
    bool go_on();
    /// How many rows a seek to `position` would have to run. Empty if it is not rehearsed.
    [[nodiscard]] std::optional<int> rows_to_run(Position position) const noexcept;

private:
    class Runner;
    struct Mark {
        int rows = 0; ///< Played before it.
        Bookmark bookmark;
        SoundPrelude sound;
    };
    /// Rows of one pattern that are played one after another.
    struct Stretch {
        Position first;
        int rows = 0;
        int rows_before = 0;
    };

    void note_row(Position position, int rows_before);
    void leave_mark();
    [[nodiscard]] std::optional<int> rows_before(Position position) const noexcept;
    [[nodiscard]] const Mark* mark_before(int rows) const noexcept;

    SongPtr song_;
    std::optional<int> pass_rows_;
    std::unique_ptr<Runner> runner_;
    std::vector<Stretch> stretches_;
    std::vector<Mark> marks_;
    int slices_per_mark_ = 1;
    int slices_ = 0;
};

} // namespace midrow
