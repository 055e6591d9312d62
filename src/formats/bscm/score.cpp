#include "score.hpp"

#include "midrow/play/offline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace midrow::bscm {
namespace {

constexpr double row_seconds_at_tempo_one = 15;

/// Takes down rows and notes, with times in seconds.
class Recorder final : public Listener {
public:
    explicit Recorder(const Song& song) : song_(song) {}

    void begin(const Event& event, TimeMap::Time time) override {
        if (to_seconds(time) > now_ || event.kind == Event::Kind::row) {
            check_crowding();
        }
        now_ = to_seconds(time);
        if (event.kind == Event::Kind::row) {
            position_ = event.position;
            starts.push_back(now_);
            ticks.push_back(event.ticks);
        } else if (event.kind == Event::Kind::end) {
            starts.push_back(now_);
        } else if (event.kind == Event::Kind::note_on) {
            start_note(event);
        } else if (event.kind == Event::Kind::note_off) {
            end_note(event.voice, event.ending == Ending::replaced);
        }
    }
    void send(int /*port*/, midi::Message /*message*/) override {}
    void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}

    std::vector<double> starts; ///< Of each row, and then the end of the last.
    std::vector<int> ticks;
    std::vector<Score::Note> notes;

private:
    void start_note(const Event& event) {
        end_note(event.voice, true);
        const std::size_t entry = ticks.size() - 1;
        const Cell& cell = song_.pattern_at(position_.order).cell(position_.row, event.track);
        const auto last = last_of_track_.find(event.track);
        // A retrigger goes out as an effect, so to the score it is one long note.
        if (last != last_of_track_.end() && notes[last->second].end == now_ &&
            (notes[last->second].entry == entry || !cell.has_key())) {
            sounding_[event.voice] = last->second;
            return;
        }
        sounding_[event.voice] = last_of_track_[event.track] = notes.size();
        notes.push_back({entry, event.track, event.key, event.instrument, now_, now_});
    }

    void end_note(int voice, bool replaced) {
        if (const auto found = sounding_.find(voice); found != sounding_.end()) {
            notes[found->second].end = now_;
            notes[found->second].replaced = replaced;
            sounding_.erase(found);
        }
    }

    void check_crowding() const {
        if (sounding_.size() > track_count) {
            throw std::runtime_error(fmt::format(
                "Basic Tracker has only {} tracks, and {} notes sound at once (order {}, row "
                "{:02X}); mute or remove some tracks",
                track_count, sounding_.size(), position_.order, position_.row));
        }
    }

    const Song& song_;
    double now_ = 0;
    Position position_;
    std::map<int, std::size_t> sounding_; ///< By voice.
    std::map<int, std::size_t> last_of_track_;
};

/// Keeps EEx and X6x as the commands that they are, which saves two changes of tempo.
void read_stretches(std::span<const Cell> cells, int ticks, Score::Line& line) noexcept {
    for (const Cell& cell : cells) {
        for (const Effect effect : cell.effects) {
            line.extra_ticks += effect.is('X', 6) ? effect.low() : 0;
            line.extra_rows = effect.is('E', 0xE) ? effect.low() : line.extra_rows;
        }
    }
    if (ticks / (1 + line.extra_rows) <= line.extra_ticks) {
        line.extra_ticks = line.extra_rows = 0;
    }
}

Score::Line line_from(std::size_t first, const Song& song, const Route& route,
                      const Recorder& played, Losses& losses) {
    const Position position = route.rows[first];
    const Pattern& pattern = song.pattern_at(position.order);
    Score::Line line{.first = first, .count = 1};
    int ticks = played.ticks[first];
    read_stretches(pattern.row(position.row), ticks, line);
    const auto exact_tempo = [&] {
        const int speed = ticks / (1 + line.extra_rows) - line.extra_ticks;
        line.pace.speed = std::min(speed, max_byte);
        const double seconds = played.starts[first + line.count] - played.starts[first];
        return row_seconds_at_tempo_one * ticks / speed / seconds;
    };
    // Rows are joined in numbers that divide the beat, so that beats stay on rows.
    const auto splits_beat = [&] {
        const auto beat = static_cast<std::size_t>(pattern.rows_per_beat);
        return line.count < beat && beat % line.count != 0;
    };
    while (exact_tempo() >= max_byte + 0.5 || splits_beat()) {
        if (line.extra_rows != 0 || line.extra_ticks != 0) {
            line.extra_rows = line.extra_ticks = 0;
        } else if (first + line.count < played.ticks.size()) {
            ticks += played.ticks[first + line.count++];
        } else {
            break;
        }
    }
    const double tempo = exact_tempo();
    line.pace.tempo = static_cast<int>(std::lround(std::clamp<double>(tempo, 1, max_byte)));
    if (std::abs(line.pace.tempo - tempo) > time_tolerance) {
        losses.add("exact row length", "(rounded to a whole tempo of 1-255)");
    }
    return line;
}

} // namespace

Score score_of(const Song& song, Losses& losses) {
    Score score{.route = route_of(song)};
    if (score.route.rows.size() > max_stored_rows) {
        throw std::runtime_error(fmt::format(
            "the song is too long for Basic Tracker: it plays over {} rows", max_stored_rows));
    }
    Recorder played(song);
    play_offline(song, played);
    std::vector<double> starts;
    for (std::size_t next = 0; next < played.ticks.size(); next += score.lines.back().count) {
        score.lines.push_back(line_from(next, song, score.route, played, losses));
        starts.push_back(played.starts[next]);
    }
    starts.push_back(played.starts.back());
    const auto in_rows = [&starts](double seconds) {
        const auto after = std::ranges::upper_bound(starts, seconds);
        const auto row = static_cast<double>(after - starts.begin() - 1);
        return after == starts.end() ? row : row + (seconds - after[-1]) / (*after - after[-1]);
    };
    score.notes = std::move(played.notes);
    for (Score::Note& note : score.notes) {
        note.start = in_rows(note.start);
        note.end = in_rows(note.end);
    }
    std::ranges::stable_sort(score.notes, {}, [](const Score::Note& note) {
        return std::tuple{note.entry, note.track};
    });
    return score;
}

} // namespace midrow::bscm
