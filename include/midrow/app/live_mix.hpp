#pragma once

#include "midrow/engine/conducting.hpp"

#include <map>

namespace midrow {

/// Mutes and volumes that were set on stage. They are no edit: they lie over the song, until it is
/// left or an edit sets the same thing.
class LiveMix {
public:
    /// Goes before the other functions, and after each edit.
    void follow(const SongPtr& song);

    /// What the engine plays. Once any track is silenced here, the song's own mutes move from it
    /// to the balance, so that a cue can bring those tracks in on the beat.
    [[nodiscard]] const SongPtr& song();
    /// True if `mixed` is known to differ from `source` in nothing but mutes and volumes.
    [[nodiscard]] bool is_mix_of(const SongPtr& mixed, const SongPtr& source) const noexcept {
        return mixed == source || (mixed == mixed_ && source == source_);
    }
    [[nodiscard]] Balance balance() const {
        return {silenced_.value_or(TrackSet()), volume / 127.0};
    }

    [[nodiscard]] TrackSet silenced() const;
    [[nodiscard]] bool is_silenced(int track) const {
        return silenced_ ? (*silenced_)[track] : source_->track(track).mute;
    }
    void silence(const TrackSet& tracks);
    void take_over_mutes();
    [[nodiscard]] int volume_of(int track) const;
    void set_volume(int track, int value);

    int volume = 127;

private:
    SongPtr source_;
    SongPtr mixed_;
    std::optional<TrackSet> silenced_;
    std::map<int, int> volumes_;
};

/// Numbers from 1, ranges and names, with commas between; or "all". `what` is for messages.
[[nodiscard]] TrackSet parse_tracks(std::string_view list, const Song& song, std::string_view what);

} // namespace midrow
