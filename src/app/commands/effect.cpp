#include "rack.hpp"

#include <algorithm>

namespace midrow {
namespace {

/// An instrument's number, or 0 for the master.
int chain_named(const Session& session, const std::string& word) {
    const auto& instruments = session.song().instruments;
    if (word == "master" || word == "instrument") {
        return word == "master" ? 0 : session.cursor().instrument;
    }
    const auto number = parse_hex(word.starts_with("0x") ? word.substr(2) : word);
    if (number && session.song().instrument(*number) != nullptr) {
        return *number;
    }
    const auto named = std::ranges::find_if(instruments, [&](const Instrument& one) {
        return lower_case(one.name) == lower_case(word);
    });
    if (named == instruments.end()) {
        throw std::runtime_error(fmt::format("there is no instrument \"{}\"; use master, or an "
                                             "instrument's name or number (01 to {:02X})",
                                             word, instruments.size()));
    }
    return static_cast<int>(named - instruments.begin()) + 1;
}

template <typename AnySong>
auto& chain_in(AnySong& song, int chain) {
    return chain == 0 ? song.mix.effects : song.instruments[chain - 1].effects;
}

int current_chain(const Session& session) {
    return session.rack.on_master ? 0 : session.cursor().instrument;
}

struct Place {
    int chain = 0;
    int index = 0;
};

/// By `[CHAIN] [N|PLUGIN]`. What is left out is the current one.
Place place_named(const Session& session, std::span<const std::string> words) {
    const int chain = words.empty() ? current_chain(session) : chain_named(session, words[0]);
    const auto& effects = chain_in(session.song(), chain);
    if (effects.empty() || (words.empty() && session.rack.effect < 0)) {
        throw std::runtime_error("there is no effect here; effect-add adds one");
    }
    const int count = static_cast<int>(effects.size());
    if (words.size() < 2) {
        return {chain,
                chain == current_chain(session) ? std::max(session.rack.effect, 0) : count - 1};
    }
    const auto by_id = std::ranges::find(effects, words[1], &Insert::plugin);
    return {chain, by_id != effects.end()
                       ? static_cast<int>(by_id - effects.begin())
                       : parse_integer(words[1], 1, count, "the effect's place") - 1};
}

/// Changes a chain, and lets it be heard.
void change_chain(Session& session, const std::string& name, Place place,
                  const std::function<void(std::vector<Insert>&)>& edit) {
    session.document().change(name, [&](Song& song) {
        edit(chain_in(song, place.chain));
        for (const Insert& insert : chain_in(song, place.chain)) {
            check_insert(insert, place.chain == 0);
        }
    });
    if (place.chain == 0 || place.chain == session.cursor().instrument) {
        session.rack.on_master = place.chain == 0;
        session.rack.effect = place.index;
        change_sound(session, name, [](Instrument&) {});
    }
}

void set(Insert& insert, const std::string& key, const std::optional<std::string>& text) {
    if (text) {
        put_setting(insert.settings, parse_control(find_plugin(insert.plugin), key, *text));
    } else if (std::erase_if(insert.settings, [&](const auto& one) { return one.key == key; }) ==
               0) {
        const std::string own = parse_control(find_plugin(insert.plugin), key, "note.gate").key;
        std::erase_if(insert.settings, [&](const auto& one) { return one.key == own; });
    }
}

void set_all(Insert& insert, std::span<const std::string> words) {
    for (const std::string& word : join_settings(words)) {
        const auto [key, text] = split_setting(word);
        set(insert, key, text.empty() ? std::nullopt : std::optional<std::string>(text));
    }
}

void add(Session& session, Place place, std::span<const std::string> words) {
    const PluginInfo plugin = plugin_named(words[0]);
    Insert insert{plugin.id};
    set_all(insert, words.subspan(1));
    if (plugin.takes_midi && plugin.inputs == 0 && plugin.outputs > 0) {
        if (place.chain == 0) {
            throw std::runtime_error(
                fmt::format("{} plays notes, so add it to an instrument", plugin.name));
        }
        if (*session.song().instrument(place.chain)->patch != Patch()) {
            throw std::runtime_error(fmt::format(
                "{} plays notes, and would replace the instrument's patch; patch-synth does that",
                plugin.name));
        }
        check_insert(insert, false);
        session.document().change("effect-add", [&](Song& song) {
            make_plugin_voice(song.instruments[place.chain - 1], plugin, insert.settings);
        });
        return session.say(fmt::format("{} now plays the notes of instrument {:02X}, as its patch",
                                       plugin.name, place.chain));
    }
    if (chain_in(session.song(), place.chain).size() == Insert::most) {
        throw std::runtime_error(fmt::format("a chain holds at most {} effects", Insert::most));
    }
    change_chain(session, "effect-add", place,
                 [&](auto& effects) { effects.insert(effects.begin() + place.index, insert); });
}

SettingRow current_row(const Session& session) {
    const Place place = place_named(session, {});
    const auto rows = rows_of(chain_in(session.song(), place.chain)[place.index]);
    if (rows.empty()) {
        throw std::runtime_error("this effect has no controls");
    }
    return rows[std::min<std::size_t>(session.rack.effect_row, rows.size() - 1)];
}

void add_chain_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("effect-add", "CHAIN PLUGIN [SETTING...]",
              "Put a plugin last on the master or on an instrument: master ladspa:1049 Gain=0.5",
              [&session](const Arguments& words) {
                  const int chain = chain_named(session, words[0]);
                  add(session, {chain, static_cast<int>(chain_in(session.song(), chain).size())},
                      std::span(words).subspan(1));
              });
    table
        .add("effect-insert", "PLUGIN", "Put a plugin after the current effect",
             [&session](const Arguments& words) {
                 add(session, {current_chain(session), session.rack.effect + 1}, words);
             })
        .choices = [&session] { return plugin_choices(session, false); };
    table.add(
        "effect-delete", "[CHAIN] [N]", "Take an effect out", [&session](const Arguments& words) {
            const Place place = place_named(session, words);
            change_chain(session, "effect-delete", place,
                         [&](auto& effects) { effects.erase(effects.begin() + place.index); });
        });
    table.add("effect-bypass", "[CHAIN] [N] [on|off]", "Go round an effect, and keep its settings",
              [&session](Arguments words) {
                  const auto flag = take_flag(words);
                  const Place place = place_named(session, words);
                  change_chain(session, "effect-bypass", place, [&](auto& effects) {
                      effects[place.index].bypass = flag.value_or(!effects[place.index].bypass);
                  });
              });
    table.add("effect-move", "up|down [CHAIN] [N]", "Move an effect in its chain",
              [&session](const Arguments& words) {
                  const Place from = place_named(session, std::span(words).subspan(1));
                  const int last =
                      static_cast<int>(chain_in(session.song(), from.chain).size()) - 1;
                  const int to = std::clamp(from.index + (words[0] == "up" ? -1 : 1), 0, last);
                  change_chain(session, "effect-move", {from.chain, to},
                               [&](auto& effects) { std::swap(effects[from.index], effects[to]); });
              });
}

} // namespace

void add_effect_commands(Session& session) {
    session.commands.begin_group("Effects");
    add_chain_commands(session);
    session.commands.add("effect-set", "CHAIN N SETTING...",
                         "Set the Nth effect's CONTROL=VALUE; CONTROL= gives the usual value",
                         [&session](const Arguments& words) {
                             const Place place = place_named(session, std::span(words).first(2));
                             change_chain(session, "effect-set", place, [&](auto& effects) {
                                 set_all(effects[place.index], std::span(words).subspan(2));
                             });
                         });
    add_row_commands(session, "effect",
                     {[&session] { return current_row(session); },
                      [&session](const auto& command, const auto& key, const auto& text) {
                          const Place place = place_named(session, {});
                          change_chain(session, command, place, [&](auto& effects) {
                              set(effects[place.index], key, text);
                          });
                      },
                      [&session] { return session.rack.on_master; }});
}

} // namespace midrow
