#include "midrow/play/offline.hpp"
#include "send_order.hpp"
#include "smf.hpp"
#include "writer.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

namespace midrow::smf {
namespace {

constexpr int none = -1;
constexpr int song_track = 0;

/// Throws if the song sends more than a MIDI file may hold. It keeps none of it.
void check_message_count(const Song& song) {
    struct : Listener {
        void begin(const Event& /*event*/, TimeMap::Time /*time*/) override {}
        void send(int port, midi::Message /*message*/) override { send_bytes(port, {}); }
        void send_bytes(int /*port*/, std::string_view /*bytes*/) override {
            if (++count > most_events) {
                throw std::runtime_error("the MIDI file would have more than " +
                                         std::to_string(most_events) + " events; shorten the song");
            }
        }
        std::size_t count = 0;
    } counter;
    play_offline(song, counter);
}

/// Records one pass, then deals it out: the song's own track first, then one for each name, port
/// and channel, so that a part which was spread over several tracks comes together again.
class Exporter final : public Listener {
public:
    explicit Exporter(const Song& song) : song_(song), tracks_{{song.title, 0, none, -2}} {}

    std::string write() {
        if (!song_.composer.empty()) {
            add_meta(meta::text, keep(std::string(composer_label) + song_.composer));
        }
        if (!song_.description.empty()) {
            add_meta(meta::text, song_.description);
        }
        add_tempo(song_.bpm);
        play_offline(song_, *this);
        for (Item& item : items_) {
            item.track = item.track == none ? home_of(item) : item.track;
        }
        return write_raw_file(deal());
    }

    void begin(const Event& event, TimeMap::Time /*time*/) override {
        tick_ = event.time * (fine_ticks_per_beat / pulses_per_beat);
        lane_event_ = event.lane;
        if (event.kind == Event::Kind::note_on) {
            voice_tracks_[event.voice] = track_of(event);
        }
        track_ = event.voice == no_voice ? none : voice_tracks_[event.voice];
        if (event.kind == Event::Kind::tempo) {
            add_tempo(event.value);
        } else if (event.kind == Event::Kind::lane && event.lane->kind == LaneEvent::Kind::meta) {
            add_lane_meta(*event.lane);
        }
    }

    void send(int port, midi::Message message) override {
        // Effects can send far more than the song holds. Only a very long one pays for the count.
        if (++messages_ == most_events / 8) {
            check_message_count(song_);
        }
        const bool on_its_port = track_ != none && tracks_[track_].port == port;
        items_.push_back({{tick_, message}, on_its_port ? track_ : none, port});
    }

    void send_bytes(int port, std::string_view bytes) override {
        const bool sysex = lane_event_->kind == LaneEvent::Kind::sysex;
        items_.push_back(
            {{tick_, {sysex ? midi::sysex_start : midi::sysex_end}, bytes.substr(sysex ? 1 : 0)},
             port == 0 ? song_track : none,
             port});
    }

private:
    struct FileTrack {
        std::string_view name;
        int port = none;
        int channel = none;
        int rank = max_tracks; ///< Its place in the file.
    };
    struct Item {
        RawEvent event;
        int track = none; ///< `none` until all the tracks are known.
        int port = 0;
        std::string_view part;
    };

    std::string_view keep(std::string bytes) { return kept_.emplace_back(std::move(bytes)); }

    void add_meta(std::uint8_t type, std::string_view data, std::string_view part = {}) {
        items_.push_back(
            {{tick_, {meta_status, type}, data}, part.empty() ? song_track : none, 0, part});
    }

    void add_tempo(double bpm) {
        const long beat = std::clamp(std::lround(60e6 / bpm), 1L, 0xFFFFFFL);
        const auto data = keep(
            {static_cast<char>(beat >> 16), static_cast<char>(beat >> 8), static_cast<char>(beat)});
        if (last_tempo_ && items_[*last_tempo_].event.tick == tick_) {
            items_[*last_tempo_].event.data = data;
        } else {
            last_tempo_ = items_.size();
            add_meta(meta::tempo, data);
        }
    }

    void add_lane_meta(const LaneEvent& event) {
        constexpr std::size_t most_tracks = 4096;
        if (event.type != meta::part_name) {
            add_meta(event.type, event.data, event.part);
        } else if (tracks_.size() < most_tracks) {
            tracks_.push_back({event.data});
        }
    }

    int find_or_add(const FileTrack& wanted, const auto& matches) {
        const auto found = std::find_if(tracks_.begin() + 1, tracks_.end(), matches);
        const auto index = static_cast<int>(found - tracks_.begin());
        if (found == tracks_.end()) {
            tracks_.push_back(wanted);
        }
        return index;
    }

    int track_of(const Event& note) {
        const auto [entry, is_new] = note_tracks_.try_emplace({note.track, note.instrument});
        if (is_new) {
            const std::string& name = song_.track(note.track).name;
            const FileTrack wanted{name.empty() ? note.instrument->name : name,
                                   note.instrument->port, note.instrument->channel};
            entry->second = find_or_add(wanted, [&](const FileTrack& track) {
                return track.name == wanted.name && track.port == wanted.port &&
                       track.channel == wanted.channel;
            });
            tracks_[entry->second].rank = std::min(tracks_[entry->second].rank, note.track);
        }
        return entry->second;
    }

    int home_of(const Item& item) {
        if (item.event.message.status == meta_status) {
            return find_or_add({item.part},
                               [&](const FileTrack& track) { return track.name == item.part; });
        }
        const int channel =
            item.event.message.type() == midi::Type::system ? none : item.event.message.channel();
        int home = none;
        for (int index = 1; index < std::ssize(tracks_); ++index) {
            const FileTrack& track = tracks_[index];
            if (track.port == item.port && track.channel == channel &&
                (home == none || track.rank < tracks_[home].rank)) {
                home = index;
            }
        }
        if (home == none) {
            home = static_cast<int>(tracks_.size());
            tracks_.push_back({{}, item.port, channel, channel == none ? -1 : max_tracks});
        }
        return home;
    }

    [[nodiscard]] int number_of(int port) const {
        return song_.ports[port].file_number.value_or(port);
    }

    RawTrack start_track(const FileTrack& track) {
        RawTrack raw;
        if (!track.name.empty()) {
            raw.events.push_back({0, {meta_status, meta::part_name}, track.name});
        }
        if (track.port != none && (song_.ports.size() > 1 || number_of(0) != 0 ||
                                   song_.ports[0].name != Song().ports[0].name)) {
            raw.events.push_back(
                {0, {meta_status, meta::device_name}, song_.ports[track.port].name});
            raw.events.push_back(
                {0, {meta_status, meta::port}, keep({static_cast<char>(number_of(track.port))})});
        }
        return raw;
    }

    std::vector<RawTrack> deal() {
        std::vector<int> ranked(tracks_.size());
        std::iota(ranked.begin(), ranked.end(), 0);
        std::ranges::stable_sort(ranked, {}, [&](int index) { return tracks_[index].rank; });
        std::vector<RawTrack> file;
        std::vector<int> places(tracks_.size());
        for (const int index : ranked) {
            places[index] = static_cast<int>(file.size());
            file.push_back(start_track(tracks_[index]));
        }
        SendOrder order;
        for (Item& item : items_) {
            if (item.event.message.status != meta_status) {
                item.event.tick =
                    order.tick_for(item.event, number_of(item.port), places[item.track]);
            }
            file[places[item.track]].events.push_back(item.event);
        }
        for (RawTrack& track : file) {
            std::ranges::stable_sort(track.events, {}, &RawEvent::tick);
            track.end = std::max(tick_, track.events.empty() ? 0 : track.events.back().tick);
        }
        return file;
    }

    const Song& song_;
    std::size_t messages_ = 0;
    std::vector<FileTrack> tracks_;
    std::vector<Item> items_;
    std::deque<std::string> kept_;
    std::map<std::pair<int, const Instrument*>, int> note_tracks_;
    std::vector<int> voice_tracks_ = std::vector<int>(max_voices, none);
    std::optional<std::size_t> last_tempo_;
    std::int64_t tick_ = 0;
    int track_ = none;
    const LaneEvent* lane_event_ = nullptr;
};

} // namespace

std::string export_song(const Song& song) {
    return Exporter(song).write();
}

} // namespace midrow::smf
