#include "midrow/app/live_mix.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow {

void LiveMix::follow(const SongPtr& song) {
    if (song == source_) {
        return;
    }
    for (int track = 0; source_ && track < max_tracks; ++track) {
        const Track& edited = song->track(track);
        if (silenced_ && edited.mute != source_->track(track).mute) {
            silenced_->set(track, edited.mute);
        }
        if (edited.volume != source_->track(track).volume) {
            volumes_.erase(track);
        }
    }
    source_ = song;
    mixed_.reset();
}

const SongPtr& LiveMix::song() {
    if (!silenced_ && volumes_.empty()) {
        return source_;
    }
    if (!mixed_) {
        Song song = *source_;
        for (Track& track : song.tracks) {
            track.mute = track.mute && !silenced_;
        }
        for (const auto& [track, value] : volumes_) {
            song.track_to_change(track).volume = value;
        }
        mixed_ = std::make_shared<const Song>(std::move(song));
    }
    return mixed_;
}

TrackSet LiveMix::silenced() const {
    TrackSet muted;
    for (std::size_t track = 0; !silenced_ && track < source_->tracks.size(); ++track) {
        muted[track] = source_->tracks[track].mute;
    }
    return silenced_.value_or(muted);
}

void LiveMix::silence(const TrackSet& tracks) {
    if (tracks != silenced()) {
        take_over_mutes();
        silenced_ = tracks;
    }
}

void LiveMix::take_over_mutes() {
    if (!silenced_) {
        silenced_ = silenced();
        mixed_.reset();
    }
}

int LiveMix::volume_of(int track) const {
    return volumes_.contains(track) ? volumes_.at(track) : source_->track(track).volume;
}

void LiveMix::set_volume(int track, int value) {
    volumes_[track] = value;
    mixed_.reset();
}

TrackSet parse_tracks(std::string_view list, const Song& song, std::string_view what) {
    TrackSet chosen;
    const int count = song.track_count();
    const auto noun = fmt::format("a track in {}", what);
    for (const auto piece : list.empty() ? std::vector<std::string_view>{} : split(list, ',')) {
        const auto item = trim(piece);
        const bool numbered = item.find_first_not_of("0123456789-") == std::string_view::npos;
        const auto dash = item.find('-');
        const auto from = item.substr(0, dash);
        const auto to = dash == std::string_view::npos ? item : item.substr(dash + 1);
        const int first = numbered ? parse_integer(from, 1, count, noun) : 0;
        const int last = numbered ? parse_integer(to, first, count, noun) : 0;
        TrackSet named;
        for (int track = 0; track < count; ++track) {
            named[track] = numbered ? track + 1 >= first && track < last
                                    : lower_case(song.track(track).name) == lower_case(item);
        }
        if (named.none() && item != "all") {
            throw std::runtime_error(fmt::format("no track is named \"{}\" ({})", item, what));
        }
        chosen |= named.any() ? named : ~named >> (max_tracks - count);
    }
    return chosen;
}

} // namespace midrow
