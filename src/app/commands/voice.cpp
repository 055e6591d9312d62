#include "rack.hpp"

#include <algorithm>

namespace midrow {
namespace {

namespace fs = std::filesystem;
using Voice = Instrument::Voice;

std::string preset_word(const Preset& preset) {
    return fmt::format("{}:{}", preset.bank, preset.program + 1);
}

const std::vector<Preset>& presets(Session& session) {
    return session.presets_of(
        find_font(session.document().instrument().soundfont, session.font_search()));
}

void set_preset(Session& session, const std::string& word) {
    const Instrument& old = session.document().instrument();
    const std::vector<Preset>& all = presets(session);
    auto found = std::ranges::find_if(all, [&](const Preset& preset) {
        return preset_word(preset) == word || lower_case(preset.name) == lower_case(word);
    });
    const auto place = [](const Preset& preset) { return std::pair(preset.bank, preset.program); };
    if (word == "up" && !all.empty()) {
        found = std::min(std::ranges::upper_bound(all, place(preset_of(old)), {}, place),
                         all.end() - 1);
    } else if (word == "down" && !all.empty()) {
        found = std::max(std::ranges::lower_bound(all, place(preset_of(old)), {}, place),
                         all.begin() + 1) -
                1;
    }
    if (found == all.end()) {
        throw std::runtime_error(
            fmt::format("the font has no preset \"{}\"; give its name, or BANK:PROGRAM", word));
    }
    const Preset preset = *found;
    const bool is_kit = preset.bank == Preset::drum_bank;
    const bool takes_name = old.name.empty() || old.name == preset_name(session);
    const int channel = is_kit ? midi::drum_channel
                        : old.channel == midi::drum_channel
                            ? free_channel(session.song(), old.port, &old)
                            : old.channel;
    change_sound(session, "soundfont-preset", [&](Instrument& target) {
        target.voice = Voice::soundfont;
        target.name = takes_name ? preset.name : target.name;
        target.channel = channel;
        target.channel_count = is_kit ? 1 : target.channel_count;
        target.bank = is_kit ? 0 : preset.bank;
        target.program = preset.program;
    });
}

/// A font that its name alone would find is stored by that, so that the song can travel.
void set_font(Session& session, const std::string& given) {
    std::string name;
    if (!given.empty()) {
        std::error_code ignored;
        const fs::path typed = expand_home(given);
        const fs::path path = fs::is_regular_file(typed, ignored)
                                  ? typed
                                  : find_font(typed.string(), session.font_search());
        std::ignore = session.presets_of(path);
        name = fs::absolute(path).lexically_normal().string();
        try {
            name = fs::equivalent(find_font(path.filename().string(), session.font_search()), path)
                       ? path.filename().string()
                       : name;
        } catch (const std::runtime_error&) {
            session.say("The song will look for it there, and then beside its own file");
        }
    }
    if (!is_utf8(name)) {
        throw std::runtime_error("a song cannot hold that file's name, which is not UTF-8");
    }
    change_sound(session, "soundfont", [&](Instrument& target) {
        target.voice = Voice::soundfont;
        target.soundfont = name;
    });
}

void add_font_commands(Session& session) {
    CommandTable& table = session.commands;
    table
        .add_text(
            "soundfont", "Play an installed SoundFont; with \"\", the General MIDI one",
            [&session] { return session.document().instrument().soundfont; },
            [&session](const std::string& name) { set_font(session, name); })
        .choices = font_choices;
    table.add("soundfont-load", "FILE", "Play a SoundFont from any folder",
              [&session](const Arguments& words) { set_font(session, words[0]); });
    Command& preset =
        table.add("soundfont-preset", "PRESET|up|down", "Choose one of the font's sounds",
                  [&session](const Arguments& words) { set_preset(session, words[0]); });
    preset.current = [&session] { return preset_word(preset_of(session.document().instrument())); };
    preset.choices = [&session] {
        std::vector<Choice> choices;
        for (const Preset& each : presets(session)) {
            choices.push_back({preset_word(each),
                               each.name + (each.bank == Preset::drum_bank ? " (drums)" : "")});
        }
        return choices;
    };
}

} // namespace

Preset preset_of(const Instrument& instrument) {
    return {instrument.channel == midi::drum_channel ? Preset::drum_bank
                                                     : instrument.bank.value_or(0),
            instrument.program.value_or(0)};
}

std::string preset_name(Session& session) try {
    const Preset own = preset_of(session.document().instrument());
    for (const Preset& preset : presets(session)) {
        if (preset.bank == own.bank && preset.program == own.program) {
            return preset.name;
        }
    }
    return "not in this font";
} catch (const std::runtime_error&) {
    return {};
}

std::vector<Choice> font_choices() {
    std::vector<Choice> choices{{"", "the General MIDI font"}};
    for (const fs::path& path : installed_fonts()) {
        choices.push_back({path.filename().string(), path.parent_path().string()});
    }
    return choices;
}

void add_voice_command(Session& session) {
    add_scaled(
        session, "instrument-voice", "Choose what makes its sound: MIDI gear or a built-in voice",
        [] { return KnobScale::of_words(voice_names); },
        [&session] { return static_cast<int>(session.document().instrument().voice); },
        [&session](double value) {
            change_sound(session, "instrument-voice", [value](Instrument& target) {
                target.voice = static_cast<Voice>(static_cast<int>(value));
            });
        });
}

void add_voice_commands(Session& session) {
    const auto instrument = [&session]() -> const Instrument& {
        return session.document().instrument();
    };
    session.commands.begin_group("SoundFont");
    add_font_commands(session);
    session.commands.begin_group("Chip");
    add_knobs<Chip>(
        session, "chip", chip_knobs(), [instrument]() -> const Chip& { return *instrument().chip; },
        [&session](const std::string& name, const auto& edit) {
            change_sound(session, name, [&](Instrument& target) {
                Chip chip = *target.chip;
                edit(chip);
                target.chip = chip;
                target.voice = Voice::chip;
            });
        });
    add_sampler_commands(session);
    add_patch_commands(session);
    add_effect_commands(session);
    session.commands.begin_group("Mix");
    add_knobs<Strip>(
        session, "strip", strip_knobs(),
        [instrument]() -> const Strip& { return instrument().strip; },
        [&session](const std::string& name, const auto& edit) {
            change_sound(session, name, [&](Instrument& target) { edit(target.strip); });
        });
    add_knobs<Mix>(
        session, "mix", mix_knobs(), [&session]() -> const Mix& { return session.song().mix; },
        [&session](const std::string& name, const auto& edit) {
            session.document().change(name, [&](Song& song) { edit(song.mix); });
        });
    session.commands.begin_group("Playback");
    add_knobs<Rules>(
        session, "playback", rules_knobs(),
        [&session]() -> const Rules& { return session.song().rules; },
        [&session](const std::string& name, const auto& edit) {
            session.document().change(name, [&](Song& song) { edit(song.rules); });
        });
}

} // namespace midrow
