#include "score.hpp"

#include "midrow/formats/encoding.hpp"
#include "midrow/midi/general_midi.hpp"
#include "midrow/song/text.hpp"
#include "smf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <queue>
#include <set>

namespace midrow::smf {
namespace {

using namespace std::string_view_literals;

bool is_text(const RawEvent& event) {
    return event.message.status == meta_status && meta::is_text(event.message.first);
}

bool has_utf16_mark(std::string_view text) {
    return text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF");
}

/// One short name says little of its encoding, so all of a file's text is judged together.
std::string legacy_encoding_of(const RawFile& file, std::vector<std::string>& warnings) {
    std::string sample;
    for (const RawTrack& track : file.tracks) {
        for (const RawEvent& event : track.events) {
            if (is_text(event) && !is_utf8(event.data) && !has_utf16_mark(event.data)) {
                sample.append(event.data).append(event.is_meta(meta::lyric) ? "" : " ");
            }
        }
    }
    if (std::string warning = encoding_warning(sample); !warning.empty()) {
        warnings.push_back(std::move(warning));
    }
    return sample.empty() ? "" : guess_legacy_encoding(sample);
}

/// The shortest decimal that is the tempo to a hundredth of a microsecond.
double bpm_of(double microseconds) {
    double scale = 1;
    const auto rounded = [&] { return std::round(60e6 / microseconds * scale) / scale; };
    while (std::abs(60e6 / rounded() - microseconds) > 0.01 || rounded() < min_lane_bpm) {
        scale *= 10;
        if (scale > 1e12) {
            return 60e6 / microseconds;
        }
    }
    return rounded();
}

class ScoreMaker {
public:
    ScoreMaker(const RawFile& file, std::vector<std::string>& warnings)
        : file_(file), warnings_(warnings), encoding_(legacy_encoding_of(file, warnings)),
          sources_(file.tracks.size()) {}

    Score make() {
        std::size_t count = 0;
        for (int track = 0; track < std::ssize(file_.tracks); ++track) {
            survey(track);
            count += file_.tracks[track].events.size();
        }
        score_.title = title();
        // Room that is never touched costs nothing, and growing would move every event.
        score_.moments.reserve(count);
        score_.notes.reserve(count);
        score_.events.reserve(count);
        offs_.reserve(count);
        if (file_.format == 2) {
            add_in_turn();
        } else {
            add_together();
        }
        advance_to(end_);
        score_.beats = beat_;
        pair_notes(score_, offs_);
        finish_ports();
        return std::move(score_);
    }

private:
    struct Source {
        std::string name;
        const RawEvent* name_event = nullptr;
        bool has_notes = false;
        bool is_song = false; ///< Its name is the title and its events belong to no part.
        int port_number = 0;
        std::string device;
        std::optional<int> port;
    };

    [[nodiscard]] std::string text_of(const RawEvent& event) const {
        if (has_utf16_mark(event.data)) {
            return decode(event.data, "UTF-16");
        }
        const auto text = event.data.substr(event.data.starts_with("\xEF\xBB\xBF") ? 3 : 0);
        return is_utf8(text) ? std::string(text) : decode(text, encoding_);
    }
    [[nodiscard]] std::string name_of(const RawEvent& event) const {
        // Every part, track, instrument and text event of the track gets a copy.
        constexpr std::size_t longest = 255;
        std::string name = text_of(event);
        if (name.size() > longest) {
            name = to_utf8(to_characters(name.substr(0, 4 * longest)).substr(0, longest));
        }
        name.erase(name.find_last_not_of("\0 "sv) + 1);
        return name;
    }

    void survey(int index) {
        const auto& events = file_.tracks[index].events;
        Source& source = sources_[index];
        source.has_notes = std::ranges::any_of(
            events, [](const RawEvent& event) { return event.message.starts_note(); });
        source.is_song = index == 0 && (!source.has_notes || file_.format == 0);
        for (const std::uint8_t type : {meta::instrument_name, meta::part_name}) {
            const auto found = std::ranges::find_if(events, [&](const RawEvent& event) {
                return event.is_meta(type) && !name_of(event).empty();
            });
            if (found != events.end()) {
                source.name = name_of(*found);
                source.name_event = type == meta::part_name ? &*found : nullptr;
            }
        }
    }

    /// The first track's name, unless that track is just one part among others.
    [[nodiscard]] std::string title() const {
        if (sources_.empty() || sources_[0].name_event == nullptr) {
            return {};
        }
        const bool is_part = !sources_[0].is_song && file_.format != 2 &&
                             std::ranges::count_if(sources_, &Source::has_notes) > 1;
        return is_part ? "" : sources_[0].name;
    }

    void add_in_turn() {
        for (int track = 0; track < std::ssize(file_.tracks); ++track) {
            advance_to(end_);
            if (end_ > 0) {
                score_.meters.push_back(score_.meters.empty() ? Meter{} : score_.meters.back());
                score_.meters.back().beat = beat_;
            }
            for (const RawEvent& event : file_.tracks[track].events) {
                advance_to(end_ + event.tick);
                add(event, track);
            }
            end_ += file_.tracks[track].end;
        }
    }

    /// By tick and then by track, as a player merges them.
    void add_together() {
        using Next = std::tuple<std::int64_t, int, std::size_t>; // Tick, track and event.
        std::priority_queue<Next, std::vector<Next>, std::greater<>> queue;
        for (int track = 0; track < std::ssize(file_.tracks); ++track) {
            queue.emplace(0, track, 0);
            end_ = std::max(end_, file_.tracks[track].end);
        }
        while (!queue.empty()) {
            auto [tick, track, index] = queue.top();
            queue.pop();
            advance_to(tick);
            const auto& events = file_.tracks[track].events;
            for (; index < events.size() && events[index].tick == tick; ++index) {
                add(events[index], track);
            }
            if (index < events.size()) {
                queue.emplace(events[index].tick, track, index);
            }
        }
    }

    // In SMPTE time a tempo moves no event, but it still says where the beats are.
    void advance_to(std::int64_t tick) {
        if (file_.ticks_per_beat != 0) {
            beat_ = static_cast<double>(tick) / file_.ticks_per_beat;
            seconds_ = tempo_seconds_ + (beat_ - tempo_beat_) * seconds_per_beat_;
        } else {
            seconds_ = static_cast<double>(tick) / file_.ticks_per_second;
            beat_ = tempo_beat_ + (seconds_ - tempo_seconds_) / seconds_per_beat_;
        }
    }

    int port_of(Source& source) {
        if (source.port) {
            return *source.port;
        }
        auto& ports = score_.ports;
        auto found = std::ranges::find_if(ports, [&](const Port& port) {
            return port.file_number == source.port_number &&
                   (source.device.empty() || port.name.empty() || port.name == source.device);
        });
        if (found == ports.end() && ports.size() == max_ports) {
            if (crowded_ports_.insert(source.port_number).second) {
                warnings_.push_back(
                    fmt::format("the file has more than {} ports; port {} shares the last",
                                max_ports, source.port_number));
            }
            --found;
        } else if (found == ports.end()) {
            found = ports.insert(found, {source.device, {}, source.port_number});
        } else if (found->name.empty()) {
            found->name = source.device;
        }
        return *(source.port = static_cast<int>(found - ports.begin()));
    }

    /// Ports were listed as they were met. Several --midi serve them in order, so sort them.
    void finish_ports() {
        if (score_.ports.empty()) {
            score_.ports.push_back({.file_number = 0});
        }
        const std::vector<Port> met = score_.ports;
        std::ranges::stable_sort(score_.ports, {}, &Port::file_number);
        const auto place = [&](int port) {
            return std::ranges::find(score_.ports, met[port]) - score_.ports.begin();
        };
        for (Part& part : score_.parts) {
            part.port = static_cast<int>(place(part.port));
        }
        for (LaneEvent& event : score_.events) {
            event.port = event.kind == LaneEvent::Kind::tempo || event.kind == LaneEvent::Kind::meta
                             ? 0
                             : place(event.port);
        }
        for (int index = 0; index < std::ssize(score_.ports); ++index) {
            Port& port = score_.ports[index];
            port.name = port.name.empty() ? fmt::format("Out {}", index + 1) : port.name;
            if (port.file_number == index) {
                port.file_number.reset();
            }
        }
    }

    void add_moment(Moment::Kind kind, std::size_t index) {
        score_.moments.push_back({beat_, seconds_, 0, static_cast<int>(index), kind});
    }

    void add_event(LaneEvent event) {
        add_moment(Moment::Kind::event, score_.events.size());
        score_.events.push_back(std::move(event));
    }

    void add(const RawEvent& event, int track) {
        const midi::Message message = event.message;
        if (message.status == meta_status) {
            add_meta(event, sources_[track]);
            return;
        }
        const int port = port_of(sources_[track]);
        channels_.resize(score_.ports.size());
        if (message.type() == midi::Type::system) {
            add_bytes(event, port);
        } else if (message.starts_note()) {
            add_note(message, track, port);
        } else if (message.ends_note()) {
            add_moment(Moment::Kind::note_off, offs_.size());
            offs_.push_back({track, port, message});
        } else {
            channels_[port][message.channel()].observe(message);
            add_event({.port = static_cast<std::uint8_t>(port),
                       .message = {message.status, message.first, message.second}});
        }
    }

    void add_bytes(const RawEvent& raw, int port) {
        const bool sysex = raw.message.status == midi::sysex_start;
        LaneEvent event{.kind = sysex ? LaneEvent::Kind::sysex : LaneEvent::Kind::escape,
                        .port = static_cast<std::uint8_t>(port),
                        .data = std::string(sysex ? "\xF0" : "").append(raw.data)};
        if (sysex && midi::is_system_reset(event.data)) {
            channels_[port] = {};
        }
        add_event(std::move(event));
    }

    void add_note(midi::Message message, int track, int port) {
        const midi::ChannelState& state = channels_[port][message.channel()];
        const auto [entry, is_new] =
            parts_.try_emplace({track, port, message.channel()}, score_.parts.size());
        if (is_new) {
            const Source& source = sources_[track];
            const auto sound = message.channel() == midi::drum_channel
                                   ? "Drums"sv
                                   : midi::program_name(state.patch.program.value_or(0));
            const bool named = !source.name.empty() && (!source.is_song || has_one_channel(track));
            score_.parts.push_back({named ? source.name : std::string(sound), track, port,
                                    message.channel(),
                                    std::clamp(state.bend_range.value_or(2), 1, max_bend_range)});
        }
        score_.notes.push_back({.part = entry->second,
                                .key = message.first,
                                .velocity = message.second,
                                .patch = state.patch});
        add_moment(Moment::Kind::note_on, score_.notes.size() - 1);
    }

    [[nodiscard]] bool has_one_channel(int track) const {
        unsigned used = 0;
        for (const RawEvent& event : file_.tracks[track].events) {
            used |= event.message.starts_note() ? 1U << event.message.channel() : 0;
        }
        return std::has_single_bit(used);
    }

    void add_tempo(std::string_view data) {
        double microseconds = 0;
        for (const char byte : data.substr(0, 8)) {
            microseconds = microseconds * 256 + static_cast<std::uint8_t>(byte);
        }
        microseconds = std::clamp<double>(microseconds, 1, 0xFFFFFF);
        tempo_beat_ = beat_;
        tempo_seconds_ = seconds_;
        seconds_per_beat_ = microseconds / 1e6;
        add_event({.kind = LaneEvent::Kind::tempo, .bpm = bpm_of(microseconds)});
    }

    void add_meta(const RawEvent& event, Source& source) {
        const std::uint8_t type = event.message.first;
        if (type == meta::tempo && !event.data.empty()) {
            add_tempo(event.data);
        } else if (type == meta::port && !event.data.empty()) {
            source.port_number = static_cast<std::uint8_t>(event.data.front());
            source.port.reset();
        } else if (type == meta::device_name) {
            source.device = name_of(event);
            source.port.reset();
        } else if (type != meta::channel_prefix && type != meta::sequence_number &&
                   type != meta::tempo && type != meta::port) {
            keep_meta(event, source);
        }
    }

    void keep_meta(const RawEvent& raw, const Source& source) {
        LaneEvent event{.kind = LaneEvent::Kind::meta,
                        .type = raw.message.first,
                        .data = is_text(raw) ? text_of(raw) : std::string(raw.data)};
        if (&raw == source.name_event) {
            if (source.is_song || source.has_notes) {
                return;
            }
            event.data = source.name;
        } else if (event.type == meta::part_name) {
            // Only a track's first name is its name. People write notes in the others.
            event.type = meta::text;
            if (event.data.empty()) {
                return;
            }
        }
        if (event.type == meta::meter && event.data.size() >= 2 && event.data[0] != 0 &&
            (event.data[1] & 0xF8) == 0) {
            score_.meters.push_back(
                {beat_, static_cast<std::uint8_t>(event.data[0]), 1 << event.data[1]});
        } else if (event.type == meta::text && source.is_song && score_.composer.empty() &&
                   event.data.starts_with(composer_label)) {
            score_.composer = event.data.substr(composer_label.size());
            return;
        } else if (event.type == meta::text && score_.title.empty() &&
                   event.data.starts_with("@T")) {
            score_.title = event.data.substr(2);
        }
        if (!source.is_song && event.type != meta::part_name && event.type != meta::meter) {
            event.part = source.name;
        }
        add_event(std::move(event));
    }

    const RawFile& file_;
    std::vector<std::string>& warnings_;
    std::string encoding_;
    std::vector<Source> sources_;
    Score score_;
    std::vector<RawOff> offs_;
    std::set<int> crowded_ports_;
    std::map<std::tuple<int, int, int>, int> parts_;
    std::vector<std::array<midi::ChannelState, midi::channels>> channels_;
    std::int64_t end_ = 0;
    double beat_ = 0;
    double seconds_ = 0;
    double tempo_beat_ = 0;
    double tempo_seconds_ = 0;
    double seconds_per_beat_ = 60 / default_bpm;
};

} // namespace

Score make_score(const RawFile& file, std::vector<std::string>& warnings) {
    return ScoreMaker(file, warnings).make();
}

} // namespace midrow::smf
