#pragma once

#include "desk.hpp"
#include "play/random_song.hpp"

#include <cmath>
#include <numbers>
#include <set>

namespace midrow::test {

/// Runs commands from the table at random, with arguments made from their usage. So a new command
/// is tried as soon as it exists.
class RandomEditor : public Desk {
public:
    explicit RandomEditor(int seed) : dice(seed) {
        Song start = (seed % 4 == 0 ? random_module : random_song)(seed, true);
        start.instruments[1].sampler = Sampler{.zones = {{.sample = tone()}}};
        // Through a file, which gives the sample its stored form.
        add_song({Document(read_song(write_song(start, FileFormat::midrow), "start").song)});
        const std::set<std::string> elsewhere{"File", "Play", "Stage", "SoundFont"};
        for (const Command& command : commands.all()) {
            if ((!elsewhere.contains(command.group) || command.name.starts_with("cue-")) &&
                command.usage.find("FILE") == std::string::npos &&
                command.usage.find("PLUGIN") == std::string::npos && command.name != "wave" &&
                command.name != "undo" && command.name != "redo") {
                groups_[command.group].push_back(&command);
            }
        }
    }

    /// Returns the command's name if it changed the song.
    std::string edit() {
        // By group first, or the many knobs would crowd out the edits of patterns.
        const auto& group = std::next(groups_.begin(), dice.roll(groups_.size()))->second;
        const Command& command = *group[dice.roll(group.size())];
        const std::string line = command.name + arguments_for(command);
        history += line + '\n';
        const SongPtr before = document().shared_song();
        editing = true;
        try {
            run(line);
        } catch (const std::runtime_error&) {
            CAPTURE(line);
            CHECK_MESSAGE(song() == *before, "a refused command changed the song");
        }
        return song() == *before ? "" : command.name;
    }

    Dice dice;
    std::string history;

private:
    static Sample tone() {
        Sample sample{.name = "tone"};
        for (int frame = 0; frame < 600; ++frame) {
            sample.values.push_back(static_cast<float>(
                std::round(std::sin(frame * std::numbers::pi / 20) * 16384) / 32768));
        }
#ifdef MIDROW_HAS_SNDFILE
        return sample;
#else
        return {};
#endif
    }

    std::string text_for(const std::string& name) {
        if (name == "cell") {
            return random_cell(dice);
        }
        if (name.starts_with("event-")) {
            return dice.one_of({"", "01.80 "}) + random_event(dice);
        }
        if (name == "orders" || name == "envelope-points") {
            return dice.one_of({"0 0 1", "1 0", "0", "0:0 10:64 200:0", "0:64 5:10"});
        }
        return dice.one_of({"Verse", "osc", "a \"b\" 'c' # d", "'''", "\"\"\"", "back\\slash\\",
                            "ピアノ é 🎹", "tab\there", "\x1b[2J\x7f", "| 00 |", "\xff\xfe", "1"});
    }

    std::string word_for(const Command& command, std::string_view form) {
        if (form == "TEXT") {
            return text_for(command.name);
        }
        if (form == "NOTE" || form == "OLD" || form == "NEW") {
            return dice.one_of({"C-5", "G-5", "C-0", "G-A", "0", "2", "12"});
        }
        if (form == "SETTING...") {
            return dice.one_of({"cutoff=800", "level=0.5", "in=osc", "attack=12.5", "wave=saw"});
        }
        if (form == "MODULE" || form == "FROM") {
            return dice.one_of({"osc", "filter", "out", "amp", "note"});
        }
        return dice.one_of({"0",    "1",  "1",   "2",   "2",     "3",   "7",
                            "12",   "40", "64",  "100", "127",   "255", "1000",
                            "8000", "-1", "-12", "0.5", "33.25", "1-2"});
    }

    std::string arguments_for(const Command& command) {
        if (command.choices && dice.roll(4) > 0) {
            if (const auto choices = command.choices(); !choices.empty()) {
                return ' ' + choices[dice.roll(choices.size())].value;
            }
        }
        std::string text;
        for (std::string_view form : split(command.usage, ' ')) {
            if (form.empty() || (form.starts_with('[') && dice.roll(2) == 0)) {
                break;
            }
            const auto words =
                split(form.starts_with('[') ? form.substr(1, form.size() - 2) : form, '|');
            const std::string_view word = words[dice.roll(2) == 0 ? 0 : dice.roll(words.size())];
            text +=
                ' ' + (std::isupper(word[0]) != 0 ? word_for(command, word) : std::string(word));
        }
        return text;
    }

    std::map<std::string, std::vector<const Command*>> groups_;
};

} // namespace midrow::test
