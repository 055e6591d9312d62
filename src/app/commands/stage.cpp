#include "commands.hpp"
#include "midrow/app/status.hpp"

namespace midrow {
namespace {

using Motion = Pacing::Motion;
using State = Conductor::State;

/// A number in the range, or `up` or `down` from the current one.
double parse_nudge(const std::string& word, double current, double step, double low, double high,
                   std::string_view what) {
    return word == "up" || word == "down"
               ? std::clamp(current + (word == "up" ? step : -step), low, high)
               : parse_real(word, low, high, what);
}

void seek(Session& session, const Arguments& words) {
    const Song& song = session.song();
    Position position{parse_integer(words[0], 0, song.order_count() - 1, "the position")};
    if (words.size() > 1) {
        position.row =
            parse_integer(words[1], 0, song.pattern_at(position.order).rows() - 1, "the row");
    }
    session.conductor.seek(position);
    session.document().move_to_row(position);
}

void set_volume(Session& session, const Arguments& words) {
    LiveMix& mix = session.conductor.mix;
    if (words.size() == 1) {
        mix.volume = parse_setting(words[0], mix.volume, 0, 127, "the volume");
        return;
    }
    const TrackSet tracks = parse_tracks(words[0], session.song(), "volume");
    for (int track = 0; track < max_tracks; ++track) {
        if (tracks[track]) {
            mix.set_volume(track,
                           parse_setting(words[1], mix.volume_of(track), 0, 127, "the volume"));
        }
    }
}

void fade(Conductor& conductor, const Arguments& words) {
    const std::string word = words.empty() ? "5" : words[0];
    conductor.fade(word == "off"
                       ? std::nullopt
                       : std::optional(std::chrono::round<Instant>(std::chrono::duration<double>(
                             parse_real(word, 0, 3600, "the fade's seconds")))));
}

void add_tempo_commands(Session& session) {
    CommandTable& table = session.commands;
    Conductor& conductor = session.conductor;
    table
        .add("tempo", "BPM|up|down",
             "Play at this tempo; the song's later changes keep their proportion",
             [&conductor](const Arguments& words) {
                 conductor.set_bpm(
                     parse_nudge(words[0], conductor.bpm(), 1, min_bpm, max_bpm, "the tempo"));
             })
        .current = [&conductor] { return fmt::format("{:.5g}", conductor.bpm()); };
    table
        .add("tempo-scale", "X|up|down", "Play this many times as fast as written",
             [&conductor](const Arguments& words) {
                 conductor.set_scale(parse_nudge(words[0], conductor.scale(), 0.02,
                                                 Conductor::least_scale, Conductor::most_scale,
                                                 "the tempo scale"));
             })
        .current = [&conductor] { return fmt::format("{:.4g}", conductor.scale()); };
    table.add("tap", "Beat time; the music follows from the third tap",
              [&session] { session.conductor.tap(session.command_time.value_or(now())); });
}

void add_learning_commands(Session& session) {
    CommandTable& table = session.commands;
    const auto ask = [&session](const std::string& line) {
        const Engine* engine = session.transport.engine();
        if (engine == nullptr || engine->describe_inputs().empty()) {
            throw std::runtime_error("there is no MIDI input; start with --midi-in");
        }
        session.controls.learn(line);
        session.say("Press a key or a pedal, or turn a knob");
    };
    table.add("learn", "TEXT", "Give a command to the next MIDI key, pedal or knob; off gives up",
              [&session, ask](const Arguments& words) {
                  words[0] == "off" ? session.controls.stop_learning() : ask(words[0]);
              });
    table.add("unlearn", "Free the next MIDI key, pedal or knob", [ask] { ask(""); });
}

} // namespace

void add_stage_commands(Session& session) {
    CommandTable& table = session.commands;
    Conductor& conductor = session.conductor;
    table.begin_group("Stage");
    table.add("pause", "End the notes and keep the place, until play", [&conductor] {
        if (conductor.state() != State::stopped) {
            conductor.set_motion(Motion::paused);
        }
    });
    table.add_flag(
        "hold", "Wait with the notes sounding, or go on",
        [&conductor] { return conductor.state() == State::held; },
        [&conductor](bool on) {
            if (conductor.state() == (on ? State::playing : State::held) ||
                (on && conductor.state() == State::stopped)) {
                conductor.set_motion(on ? Motion::held : Motion::running);
            }
        });
    table.add("resume", "Go on after a hold or a pause",
              [&conductor] { conductor.set_motion(Motion::running); });
    table.add("seek", "POS [ROW]",
              "Go to a place in the order list and a row, both in decimal from 0",
              [&session](const Arguments& words) { seek(session, words); });
    add_tempo_commands(session);
    add_cue_commands(session);
    table.add("fade", "[SECONDS|off]", "Fade out over 5 seconds or as given, and stop",
              [&conductor](const Arguments& words) { fade(conductor, words); });
    table.add("volume", "N|TRACKS [N]",
              "Set the volume of everything or of some tracks, 0 to 127, with no edit",
              [&session](const Arguments& words) { set_volume(session, words); });
    add_set_list_commands(session);
    add_learning_commands(session);
    table.add("status", "Say where the music is, as JSON",
              [&session] { session.say(status_json(session)); });
}

} // namespace midrow
