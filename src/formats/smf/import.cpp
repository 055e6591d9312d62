#include "grid.hpp"
#include "layout.hpp"
#include "midrow/song/room.hpp"
#include "midrow/song/text.hpp"
#include "smf.hpp"
#include "turns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

namespace midrow::smf {
namespace {

/// Most files give every note-off the same velocity, or the note's own. That says nothing, and
/// would put an effect in every cell.
std::vector<bool> find_played_releases(const Score& score) {
    std::vector<bool> played(score.parts.size());
    std::vector<int> first(score.parts.size(), -1);
    for (const Note& note : score.notes) {
        if (note.release_velocity != 0 && note.release_velocity != note.velocity) {
            first[note.part] = first[note.part] < 0 ? note.release_velocity : first[note.part];
            played[note.part] = played[note.part] || note.release_velocity != first[note.part];
        }
    }
    return played;
}

Cell cell_of(const Score& score, const Note& note, const Seat& seat, bool with_release) {
    const std::int64_t start = score.start_of(note).step;
    Cell cell{.note = note.key,
              .instrument = seat.instrument,
              .velocity = VolumeColumn::of_level(note.velocity)};
    if (start % steps_per_row != 0) {
        cell.delay = start % steps_per_row;
    }
    if (note.end) {
        cell.length = score.end_of(note).step - start;
    }
    cell.effects[0] = seat.rings ? let_ring : Effect{};
    if (with_release && note.release_velocity != 0 &&
        note.release_velocity != midi::usual_release_velocity) {
        cell.effects[seat.rings ? 1 : 0] = {'V', note.release_velocity};
    }
    return cell;
}

int commonest_speed(const std::vector<Section>& sections) {
    std::map<int, int, std::greater<>> ticks;
    for (const Section& section : sections) {
        ticks[section.speed] += section.ticks;
    }
    return std::ranges::max_element(ticks, {}, [](const auto& entry) { return entry.second; })
        ->first;
}

std::size_t fingerprint(const Pattern& pattern) {
    std::size_t hash = pattern.rows();
    const auto mix = [&hash](std::size_t value) { hash = hash * 1000003 + value; };
    for (int row = 0; row < pattern.rows(); ++row) {
        mix(pattern.row(row).size());
        for (const Cell& cell : pattern.row(row)) {
            if (cell.note) {
                mix(*cell.note + (cell.velocity.value << 8) + (cell.delay.value_or(0) << 16));
                mix(cell.length.value_or(0));
            }
        }
    }
    for (const LaneEvent& event : pattern.lane()) {
        mix(event.time + (event.message[1] << 16) + (event.message[2] << 24));
        mix(std::hash<double>{}(event.bpm) + std::hash<std::string>{}(event.data));
    }
    return hash;
}

class SongMaker {
public:
    SongMaker(Score score, std::vector<std::string>& warnings)
        : score_(std::move(score)), sections_(lay_on_grid(score_, warnings)),
          layout_(lay_out_parts(score_)), played_releases_(find_played_releases(score_)),
          lanes_(sections_.size()) {
        const auto lost = std::ranges::count_if(
            layout_.seats, [](const Seat& seat) { return !seat.track || seat.instrument == 0; });
        if (lost > 0) {
            warnings.push_back(
                fmt::format("left out {}, for which {} tracks and {} instruments had no room",
                            count_of(lost, "note"), max_tracks, max_instruments));
        }
    }

    Song make() {
        check_room();
        song_ = {.title = score_.title,
                 .composer = score_.composer,
                 .bpm = default_bpm,
                 .speed = commonest_speed(sections_),
                 .patterns = {},
                 .orders = {},
                 .ports = score_.ports,
                 .tracks = layout_.tracks};
        if (!layout_.instruments.empty()) {
            song_.instruments = layout_.instruments;
        }
        mark_turns(score_, layout_);
        deal_events();
        for (std::size_t index = 0; index < sections_.size(); ++index) {
            add_order(make_pattern(sections_[index], std::move(lanes_[index])));
        }
        return std::move(song_);
    }

private:
    void check_room() const {
        PatternRoom room;
        room.take(sections_.back().first_row + sections_.back().rows, 0);
        std::int64_t row = -1;
        int width = 0;
        for (std::size_t note = 0; note < score_.notes.size(); ++note) {
            const std::int64_t own = score_.start_of(score_.notes[note]).step / steps_per_row;
            width = std::exchange(row, own) == own ? width : 0;
            const int more = std::max(layout_.seats[note].track.value_or(-1) + 1 - width, 0);
            room.take(0, more);
            width += more;
        }
    }

    /// What a file sends first belongs to the song, which lets its first pattern be like any other.
    static bool is_setup(const LaneEvent& event) {
        const bool marks_a_place = event.kind == LaneEvent::Kind::meta &&
                                   (event.type == meta::lyric || event.type == meta::marker);
        return event.turn != LaneEvent::Turn::after_note_ons && !marks_a_place;
    }

    [[nodiscard]] std::size_t section_of(const Moment& moment) const {
        return std::ranges::upper_bound(sections_, moment.step / steps_per_row, {},
                                        &Section::first_row) -
               1 - sections_.begin();
    }

    void deal_events() {
        std::vector<std::size_t> sizes(sections_.size());
        for (const Moment& moment : score_.moments) {
            if (moment.kind == Moment::Kind::event) {
                ++sizes[section_of(moment)];
            }
        }
        Lane setup;
        for (const Moment& moment : score_.moments) {
            if (moment.kind != Moment::Kind::event) {
                continue;
            }
            LaneEvent& event = score_.events[moment.index];
            if (moment.step == 0 && event.kind == LaneEvent::Kind::tempo) {
                song_.bpm = event.bpm;
            } else if (moment.step == 0 && is_setup(event)) {
                event.turn = LaneEvent::Turn::before_note_ons;
                setup.push_back(std::move(event));
            } else {
                const std::size_t section = section_of(moment);
                event.time = moment.step - sections_[section].first_row * steps_per_row;
                lanes_[section].reserve(sizes[section]);
                lanes_[section].push_back(std::move(event));
            }
        }
        if (song_.bpm < min_bpm || song_.bpm > max_bpm) {
            setup.push_back({.kind = LaneEvent::Kind::tempo, .bpm = song_.bpm});
            song_.bpm = std::clamp(song_.bpm, min_bpm, max_bpm);
        }
        song_.setup = std::make_shared<const Lane>(std::move(setup));
    }

    Pattern make_pattern(const Section& section, Lane lane) {
        Pattern pattern(section.rows, layout_.tracks.empty()
                                          ? Pattern().tracks()
                                          : static_cast<int>(layout_.tracks.size()));
        if (section.speed != song_.speed) {
            pattern.speed = section.speed;
        }
        const auto rows_in = [&](int count) {
            return std::clamp(static_cast<int>(std::lround(4.0 * ticks_per_beat * count /
                                                           section.meter.unit / section.speed)),
                              1, max_rows);
        };
        pattern.rows_per_beat =
            rows_in(section.meter.unit >= 8 && section.meter.count % 3 == 0 ? 3 : 1);
        pattern.rows_per_bar = rows_in(section.meter.count);
        if (const auto marker = std::ranges::find(lane, meta::marker, &LaneEvent::type);
            marker != lane.end()) {
            pattern.name = trim(marker->data.substr(0, marker->data.find('\0')));
        }
        pattern.set_lane(std::move(lane));
        for (int row = 0; row < section.rows; ++row) {
            pattern.set_row(row, take_row(section.first_row + row));
        }
        return pattern;
    }

    std::vector<Cell> take_row(std::int64_t row) {
        row_.clear();
        for (; next_note_ < score_.notes.size() &&
               score_.start_of(score_.notes[next_note_]).step / steps_per_row == row;
             ++next_note_) {
            const Note& note = score_.notes[next_note_];
            if (const Seat& seat = layout_.seats[next_note_]; seat.track && seat.instrument != 0) {
                row_.resize(std::max<std::size_t>(row_.size(), *seat.track + 1));
                row_[*seat.track] = cell_of(score_, note, seat, played_releases_[note.part]);
            }
        }
        return row_;
    }

    void add_order(Pattern pattern) {
        auto& alike = known_[fingerprint(pattern)];
        auto same = std::ranges::find_if(
            alike, [&](int number) { return *song_.patterns[number] == pattern; });
        if (same == alike.end()) {
            same = alike.insert(same, static_cast<int>(song_.patterns.size()));
            song_.patterns.push_back(std::make_shared<const Pattern>(std::move(pattern)));
        }
        song_.orders.push_back(*same);
    }

    Score score_;
    std::vector<Section> sections_;
    Layout layout_;
    std::vector<bool> played_releases_;
    std::vector<Lane> lanes_;
    Song song_;
    std::size_t next_note_ = 0;
    std::vector<Cell> row_; ///< Kept for its room.
    std::unordered_map<std::size_t, std::vector<int>> known_;
};

} // namespace

Song import_song(std::string_view bytes, std::vector<std::string>& warnings) {
    Score score = make_score(read_raw_file(bytes, warnings), warnings);
    return SongMaker(std::move(score), warnings).make();
}

} // namespace midrow::smf
