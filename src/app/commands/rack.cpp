#include "rack.hpp"

#include <algorithm>
#include <set>

namespace midrow {
namespace {

int free_automation(const Session& session, bool is_master) {
    std::set<int> used;
    const auto note = [&](const auto& owners) {
        for (const auto& owner : owners) {
            for (const Setting& setting : owner.settings) {
                used.insert(setting.automation ? setting.automation->number : 0);
            }
        }
    };
    const Instrument& instrument = session.document().instrument();
    note(is_master ? session.song().mix.effects : instrument.effects);
    for (const Graph& graph : instrument.patch->graphs) {
        note(graph.modules);
    }
    int number = is_master ? Automation::first_of_master : Automation::first;
    while (used.contains(number)) {
        ++number;
    }
    return number;
}

std::pair<double, double> likely_sweep(const SettingRow& row) {
    const auto [low, high] = std::pair(row.scale.low, row.scale.high);
    // A time or a rate that may be 0 is swept by ratio round where it is.
    if (row.scale.step == KnobScale::by_ratio && low == 0) {
        const double middle = row.setting.value > 0 ? row.setting.value : high / 100;
        return {middle / 8, std::min(middle * 8, high)};
    }
    // An input that takes any number is most often a gain.
    return low == -1000 || high == Setting::largest ? std::pair(0.0, 1.0) : std::pair(low, high);
}

void automate(Session& session, const std::string& name, const RowAccess& access,
              const Arguments& words) {
    const SettingRow row = access.row();
    Setting setting = row.setting;
    if (row.is_choice) {
        throw std::runtime_error(fmt::format("{} is a choice, and cannot be swept", setting.key));
    }
    if (!words.empty() && words[0] == "off") {
        setting.automation.reset();
        return access.set(name, setting.key, setting_text(setting));
    }
    const auto [low, high] = likely_sweep(row);
    Automation automation = setting.automation.value_or(
        Automation{free_automation(session, access.is_master()), low, high});
    for (std::size_t index = 0; index < words.size(); ++index) {
        (index == 0 ? automation.low : automation.high) =
            parse_real(words[index], -Setting::largest, Setting::largest, "an automation's end");
    }
    setting.automation = automation;
    access.set(name, setting.key, setting_text(setting));
    session.say(fmt::format("After J{:02X}, Z00 to Z7F set {} from {:g} to {:g}", automation.number,
                            setting.key, automation.low, automation.high));
}

void set_value(const std::string& name, const RowAccess& access, const std::string& word) {
    SettingRow row = access.row();
    if (word == "up" || word == "down") {
        row.setting = row.turned(word == "up" ? 1 : -1);
    } else if (row.wire) {
        row.setting.wires[*row.wire].amount =
            parse_real(word, -Setting::largest, Setting::largest, "an amount");
    } else {
        return access.set(name, row.setting.key, word);
    }
    row.wire.reset();
    access.set(name, row.setting.key, row.text());
}

} // namespace

PluginInfo plugin_named(const std::string& word) {
    const bool is_number =
        !word.empty() && word.find_first_not_of("0123456789") == std::string::npos;
    const bool is_uri = word.starts_with("http") || word.starts_with("urn:");
    const std::string id = (is_number ? "ladspa:" : is_uri ? "lv2:" : "") + word;
    check_plugin_id(id);
    return find_plugin(id);
}

std::vector<std::string> join_settings(std::span<const std::string> words) {
    std::vector<std::string> settings;
    bool is_open = false;
    for (const std::string& word : words) {
        is_open ? settings.back() += (word.starts_with('=') ? "" : " ") + word
                : settings.emplace_back(word);
        is_open = settings.back().find('=') == std::string::npos;
    }
    return settings;
}

Setting parse_control(const PluginInfo& plugin, std::string_view name, std::string_view text) {
    const auto keyed = std::ranges::find(plugin.controls, name, key_of_control);
    const PluginControl& control =
        keyed != plugin.controls.end() ? *keyed : plugin.controls[plugin.find_control(name)];
    Setting setting = parse_setting_text(key_of_control(control), text == "on"    ? "1"
                                                                  : text == "off" ? "0"
                                                                                  : text);
    // Bounds are floats, and are shown rounded.
    const double slack = 1e-5 * std::max(std::abs(control.low), std::abs(control.high));
    if (setting.wires.empty() && ((control.has_low && setting.value < control.low - slack) ||
                                  (control.has_high && setting.value > control.high + slack))) {
        throw std::runtime_error(fmt::format(
            "{} must be {}", control.name,
            !control.has_high  ? fmt::format("{:g} or more", control.low)
            : !control.has_low ? fmt::format("{:g} or less", control.high)
                               : fmt::format("from {:g} to {:g}", control.low, control.high)));
    }
    return setting;
}

std::vector<Choice> plugin_choices(Session& session, std::optional<bool> instruments) {
    const PluginList list = installed_plugins();
    for (const std::string& warning : list.warnings) {
        session.warn(warning);
    }
    std::vector<Choice> choices;
    for (const PluginInfo& plugin : list.plugins) {
        if (const bool plays_notes = plugin.takes_midi && plugin.inputs == 0;
            plugin.outputs > 0 && instruments.value_or(plays_notes) == plays_notes) {
            choices.push_back({plugin.id, plugin.name});
        }
    }
    if (choices.empty()) {
        throw std::runtime_error("no such plugins are installed; Debian's mda-lv2 has some");
    }
    return choices;
}

void add_row_commands(Session& session, const std::string& prefix, const RowAccess& access) {
    CommandTable& table = session.commands;
    table
        .add(prefix + "-value", "VALUE|up|down", "Change the current setting",
             [=](const Arguments& words) { set_value(prefix + "-value", access, words[0]); })
        .current = [access] { return access.row().text(); };
    table.add(prefix + "-reset", "Take the current wire away, or give the setting its usual value",
              [=] {
                  auto [setting, wire] = std::pair(access.row().setting, access.row().wire);
                  if (wire) {
                      setting.wires.erase(setting.wires.begin() + *wire);
                  }
                  const bool is_left = wire && (setting.value != 0 || !setting.wires.empty());
                  access.set(prefix + "-reset", setting.key,
                             is_left ? std::optional(setting_text(setting)) : std::nullopt);
              });
    table.add(prefix + "-automate", "[LOW|off] [HIGH]",
              "Give the current setting a number for Jxx, so that Zxx sweeps it",
              [=, &session](const Arguments& words) {
                  automate(session, prefix + "-automate", access, words);
              });
}

} // namespace midrow
