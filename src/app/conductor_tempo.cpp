#include "midrow/app/session.hpp"
#include "midrow/engine/rehearsal.hpp"

#include <cmath>

namespace midrow {
namespace {

using namespace std::chrono_literals;

/// The metronome's beat, doubled or halved to be nearest to the beat of BPM.
double tapped_pulses(double row_pulses, const Pattern& pattern) {
    const double beat = row_pulses * pattern.rows_per_beat;
    return beat / std::exp2(std::round(std::log2(beat / pulses_per_beat)));
}

struct Grid {
    double bar_start = 0;
    double beat = pulses_per_beat;
};

/// From the rows just played, since swing makes them differ.
Grid grid_at(const RowMark& row, const Transport& transport, const Song& song) {
    const Pattern& pattern = song.pattern_at(song.clamp(row.position).order);
    double row_pulses = 0;
    for (int back = 0; back < pattern.rows_per_beat; ++back) {
        row_pulses += 1.0 * pulses_per_tick * transport.row_counted(row.count - back)->ticks /
                      pattern.rows_per_beat;
    }
    const int row_of_bar = row.position.row % pattern.rows_per_bar;
    const RowMark& beat = *transport.row_counted(row.count - row_of_bar % pattern.rows_per_beat);
    return {static_cast<double>(beat.entry.pulses) -
                static_cast<double>(row_of_bar - (row.count - beat.count)) * row_pulses,
            tapped_pulses(row_pulses, pattern)};
}

} // namespace

double Conductor::written_bpm() const {
    if (const RowMark* row = session_.transport.row()) {
        return row->bpm;
    }
    if (const auto& [song, place, bpm] = known_bpm_;
        song == session_.document().shared_song() && place == position()) {
        return bpm;
    }
    // The first row may set a tempo.
    struct : EventSink {
        void handle(const Event& /*event*/) override {}
    } silence;
    double bpm = session_.song().bpm;
    try {
        const SongPtr& song = session_.document().shared_song();
        const PlayRequest request{position(), PlayRequest::Repeat::song};
        Engine* engine = session_.transport.engine();
        const auto ahead = (engine != nullptr && mix.is_mix_of(engine->rehearsal().song(), song)
                                ? engine->rehearsal().prepare(request)
                                : Rehearsal(song).prepare(request))
                               .performance;
        ahead->sequencer.step(silence);
        bpm = ahead->sequencer.bpm();
    } catch (const std::runtime_error&) {
        // The song is too long to seek in. Playing says so; the screen must go on drawing.
    }
    known_bpm_ = {session_.document().shared_song(), position(), bpm};
    return bpm;
}

double Conductor::scale() const {
    const Pacing& pacing = plan_.gestures.back().pacing;
    return pacing.counts_beats && state() != State::stopped ? pacing.rate / written_bpm() : scale_;
}

void Conductor::set_scale(double scale) {
    scale = std::clamp(scale, least_scale, most_scale);
    if (is_led() && !leader->ask_for_tempo(scale * written_bpm())) {
        refuse("the tempo");
    }
    scale_ = scale;
    if (!is_led() && state() != State::stopped) {
        Gesture gesture = next_gesture();
        gesture.pacing.rate = scale;
        make(gesture);
    }
}

void Conductor::tap(Instant time) {
    if (state() == State::held) {
        set_motion(Pacing::Motion::running);
        taps_ = {};
    }
    const std::optional<Beat> beat = taps_.tap(time);
    if (!beat) {
        return;
    }
    const Song& song = session_.song();
    const Pattern& pattern = song.pattern_at(position().order);
    const auto moment =
        state() == State::playing ? session_.transport.moment_at(beat->time) : std::nullopt;
    const Grid grid =
        moment ? grid_at(moment->row, session_.transport, song)
               : Grid{0, tapped_pulses(1.0 * pulses_per_tick * pattern.speed.value_or(song.speed),
                                       pattern)};
    const double bpm = 60 / to_seconds(beat->period) * grid.beat / pulses_per_beat;
    if (!moment || is_led()) {
        return set_bpm(bpm);
    }
    const RowMark& row = moment->row;
    const auto first = static_cast<double>(row.entry.pulses);
    const double played = first + moment->step * row.ticks;
    const double nearest =
        grid.bar_start + std::round((played - grid.bar_start) / grid.beat) * grid.beat;
    Gesture gesture = next_gesture();
    gesture.pacing.rate = scale_ = std::clamp(bpm / row.bpm, least_scale, most_scale);
    gesture.pacing.anchor = {static_cast<double>(row.entry.written.count()) +
                                 (nearest - first) * 60e9 / (row.bpm * pulses_per_beat),
                             beat->time};
    // The music is with the hand again by the next beat, if that takes no great lurch.
    gesture.pacing.glide = std::max<Instant>(beat->period * 3 / 4, 100ms);
    gesture.pacing.steepest = 0.3;
    make(gesture);
}

} // namespace midrow
