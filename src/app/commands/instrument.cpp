#include "knobs.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/edit/structure.hpp"
#include "midrow/midi/general_midi.hpp"

#include <algorithm>
#include <cctype>

namespace midrow {
namespace {

void choose(Session& session, int number) {
    move_cursor(session, [number](Cursor& cursor) { cursor.instrument = number; });
}

void add_text(Session& session, const std::string& name, const std::string& help,
              std::string Instrument::*member) {
    session.commands.add_text(
        name, help, [&session, member] { return session.document().instrument().*member; },
        [&session, name, member](const std::string& text) {
            change_instrument(session, name, [&](Instrument& target) { target.*member = text; });
        });
}

/// `shown_from` is 1 for what the song counts from 0 and people count from 1.
void add_number(Session& session, const std::string& name, const std::string& help, int low,
                int high, int Instrument::*member, int shown_from = 0) {
    session.commands.add_number(
        name, help, low, high,
        [=, &session] { return session.document().instrument().*member + shown_from; },
        [=, &session](int value) {
            change_instrument(session, name,
                              [&](Instrument& target) { target.*member = value - shown_from; });
        });
}

std::optional<int> parse_optional(const std::string& word, std::optional<int> old, int shown_from,
                                  std::string_view what) {
    if (word == "none" || (word == "down" && old.value_or(0) == 0)) {
        return std::nullopt;
    }
    return parse_setting(word, old.value_or(-1) + shown_from, shown_from, 127 + shown_from, what) -
           shown_from;
}

void add_bank(Session& session, const std::string& name, const std::string& help,
              std::optional<int> Instrument::*member) {
    session.commands
        .add(name, "N|none|up|down", help,
             [=, &session](const Arguments& words) {
                 change_instrument(session, name, [&](Instrument& target) {
                     target.*member = parse_optional(words[0], target.*member, 0, "the bank");
                 });
             })
        .current = [&session, member] {
        const auto value = session.document().instrument().*member;
        return value ? std::to_string(*value) : "none";
    };
}

std::string sound_name(const Instrument& instrument) {
    return std::string(is_drums(instrument) ? "Drums"
                       : instrument.program ? midi::program_name(*instrument.program)
                                            : "");
}

void set_program(Session& session, const std::string& word) {
    const Instrument& old = session.document().instrument();
    Instrument next = old;
    next.voice = old.has_own_sound() ? Instrument::Voice::midi : old.voice;
    if (word == "drums") {
        next.channel = midi::drum_channel;
        next.channel_count = 1;
        next.program.reset();
    } else {
        next.program = parse_optional(word, old.program, 1, "the program");
        // What made it drums by name is undone by name; a kit is chosen with up and down.
        if (is_drums(old) && !old.program &&
            std::isdigit(static_cast<unsigned char>(word[0])) != 0) {
            next.channel = free_channel(session.song(), old.port, &old);
        }
    }
    next.name = old.name.empty() || old.name == sound_name(old) ? sound_name(next) : old.name;
    change_instrument(session, "instrument-program", [&](Instrument& target) { target = next; });
    session.publish();
    session.input.audition(is_drums(next) ? 36 : 60, session.cursor().instrument, next.volume);
}

void add_program(Session& session) {
    Command& program = session.commands.add(
        "instrument-program", "N|drums|none|up|down",
        "Choose the sound: a General MIDI program (1 to 128) or drums",
        [&session](const Arguments& words) { set_program(session, words[0]); });
    program.current = [&session] {
        const Instrument& instrument = session.document().instrument();
        return instrument.program     ? std::to_string(*instrument.program + 1)
               : is_drums(instrument) ? "drums"
                                      : "none";
    };
    program.choices = [] {
        std::vector<Choice> choices{{"none", "Leave the synth's sound as it is"},
                                    {"drums", "Drum kit, on channel 10"}};
        for (int number = 0; number < 128; ++number) {
            choices.push_back(
                {std::to_string(number + 1), std::string(midi::program_name(number))});
        }
        return choices;
    };
}

void delete_current(Session& session, const Arguments& words) {
    const int number = session.cursor().instrument;
    const auto erase = [number](Song& song) { delete_instrument(song, number); };
    Song trial = session.song();
    erase(trial);
    const auto act = [&session, erase] { session.document().change("instrument-delete", erase); };
    if (const int notes = count_notes(session.song()) - count_notes(trial);
        notes > 0 && words.empty()) {
        throw Question(fmt::format("Instrument {:02X} plays {}. Delete them too?", number,
                                   count_of(notes, "note")),
                       {{"y", "Delete", act}, {"n", "Keep"}});
    }
    act();
}

void add_to_song(Session& session, const std::string& name, const Instrument& instrument) {
    int number = 0;
    session.document().change(name, [&](Song& song) { number = add_instrument(song, instrument); });
    choose(session, number);
    session.say(
        fmt::format("Added instrument {:02X} on channel {}", number, instrument.channel + 1));
}

void add_list_commands(Session& session) {
    CommandTable& table = session.commands;
    Command& pick =
        table.add("instrument", "HEX|next|previous", "Choose the instrument that you type with",
                  [&session](const Arguments& words) {
                      const int count = static_cast<int>(session.song().instruments.size());
                      const int old = session.cursor().instrument;
                      choose(session, words[0] == "next" ? old + 1
                                      : words[0] == "previous"
                                          ? old - 1
                                          : parse_hex_in(words[0], 1, count, "an instrument"));
                  });
    pick.current = [&session] { return fmt::format("{:02X}", session.cursor().instrument); };
    pick.choices = [&session] {
        std::vector<Choice> choices;
        for (const Instrument& instrument : session.song().instruments) {
            choices.push_back({fmt::format("{:02X}", choices.size() + 1), instrument.name});
        }
        return choices;
    };
    table.add("instrument-new", "Add an instrument on a free channel", [&session] {
        const int port = session.document().instrument().port;
        add_to_song(session, "instrument-new",
                    {.port = port, .channel = free_channel(session.song(), port, nullptr)});
    });
    table.add("instrument-clone", "Add a copy of this instrument", [&session] {
        add_to_song(session, "instrument-clone", Instrument(session.document().instrument()));
    });
    table.add("instrument-delete", "[notes]",
              "Delete this instrument; with notes, without asking about them",
              [&session](const Arguments& words) { delete_current(session, words); });
}

} // namespace

void change_instrument(Session& session, const std::string& name,
                       const std::function<void(Instrument&)>& edit) {
    const int index = session.cursor().instrument - 1;
    session.document().change(name, [&](Song& song) {
        Instrument& instrument = song.instruments[index];
        edit(instrument);
        instrument.channel_count =
            std::min(instrument.channel_count, midi::channels - instrument.channel);
    });
}

int free_channel(const Song& song, int port, const Instrument* except) {
    for (int channel = 0; channel < midi::channels; ++channel) {
        const auto uses = [&](const Instrument& other) {
            return &other != except && other.port == port && channel >= other.channel &&
                   channel < other.channel + other.channel_count;
        };
        if (channel != midi::drum_channel && std::ranges::none_of(song.instruments, uses)) {
            return channel;
        }
    }
    return 0;
}

void add_instrument_commands(Session& session) {
    session.commands.begin_group("Instrument");
    add_list_commands(session);
    add_instrument_file_commands(session);
    add_program(session);
    add_voice_command(session);
    add_text(session, "instrument-name", "Name the instrument", &Instrument::name);
    add_text(session, "instrument-description", "Describe the instrument",
             &Instrument::description);
    add_number(session, "instrument-volume", "Set the velocity of notes that give none", 0, 127,
               &Instrument::volume);
    add_number(session, "instrument-tune", "Shift it by semitones", -max_tune, max_tune,
               &Instrument::tune);
    add_number(session, "instrument-finetune", "Shift it by cents", -100, 100,
               &Instrument::finetune);
    session.commands
        .add("instrument-port", "N|up|down", "Send it to one of the song's ports",
             [&session](const Arguments& words) {
                 const int count = static_cast<int>(session.song().ports.size());
                 change_instrument(session, "instrument-port", [&](Instrument& target) {
                     target.port =
                         parse_setting(words[0], target.port + 1, 1, count, "the port") - 1;
                 });
             })
        .current = [&session] { return std::to_string(session.document().instrument().port + 1); };
    add_number(session, "instrument-channel", "Set its MIDI channel", 1, midi::channels,
               &Instrument::channel, 1);
    add_number(session, "instrument-channels", "Rotate its notes over so many channels", 1,
               midi::channels, &Instrument::channel_count);
    add_bank(session, "instrument-bank", "Set the bank, controller 0 (0 to 127)",
             &Instrument::bank);
    add_bank(session, "instrument-bank-lsb", "Set the fine bank, controller 32 (0 to 127)",
             &Instrument::bank_lsb);
    add_number(session, "instrument-bend-range", "Set the semitones of a full bend", 1,
               max_bend_range, &Instrument::bend_range);
}

} // namespace midrow
