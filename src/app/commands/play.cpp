#include "commands.hpp"

#include <algorithm>

namespace midrow {
namespace {

using Repeat = PlayRequest::Repeat;

void record(Session& session) {
    if (session.recording()) {
        session.editing = false;
        return;
    }
    session.follow = true;
    if (!session.transport.playing()) {
        session.play({session.cursor().position(), Repeat::song}, session.settings.count_in);
    }
    session.follow_paused = false;
    session.editing = true;
}

void add_stored_flag(Session& session, const std::string& name, const std::string& help,
                     bool Settings::*member) {
    session.commands.add_flag(
        name, help, [&session, member] { return session.settings.*member; },
        [&session, name, member](bool on) {
            session.settings.*member = on;
            session.say(fmt::format("{} is {}", name, on ? "on" : "off"));
            session.remember(name, on ? "true" : "false");
        });
}

void add_stored_number(Session& session, const std::string& name, const std::string& help, int high,
                       int Settings::*member) {
    std::string key = name;
    std::ranges::replace(key, '-', '_');
    session.commands.add_number(
        name, help, 0, high, [&session, member] { return session.settings.*member; },
        [&session, key, member](int value) {
            session.settings.*member = value;
            session.remember(key, std::to_string(value));
        });
}

} // namespace

void add_play_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Play");
    table.add("play", "Play the song from its start, or go on after a pause or a seek", [&session] {
        // On stage, a second press must not start the song again.
        if (!session.is_headless || session.conductor.state() != Conductor::State::playing) {
            session.conductor.play();
        }
    });
    table.add("play-pattern", "Loop this pattern", [&session] {
        session.play({{session.cursor().order, 0}, Repeat::pattern});
    });
    table.add("play-here", "Play the song from the cursor", [&session] {
        session.play({session.cursor().position(), Repeat::song});
    });
    table.add("stop", "Stop, and end every note", [&session] { session.conductor.stop(); });
    table.add("record", "Record live from the cursor, or punch in and out",
              [&session] { record(session); });
    table.add("panic", "Silence every channel of every port", [&session] {
        session.stop();
        if (Engine* engine = session.transport.engine()) {
            engine->panic();
        }
    });
    table.add_flag(
        "follow", "Keep the cursor on the playing row",
        [&session] {
            return session.follow && !(session.follow_paused && session.transport.playing());
        },
        [&session](bool on) {
            session.follow = on;
            session.follow_paused = false;
            session.say(on ? "The cursor follows the music" : "The cursor stays where you put it");
        });
    add_stored_flag(session, "metronome", "Click on every beat", &Settings::metronome);
    add_stored_number(session, "count-in", "Set the bars of clicks before recording", max_count_in,
                      &Settings::count_in);
    add_stored_number(session, "record-grid", "Quantise recording to so many rows; 0 is exact",
                      max_record_grid, &Settings::record_grid);
    add_stored_flag(session, "thru", "Sound MIDI input on the current instrument", &Settings::thru);
}

} // namespace midrow
