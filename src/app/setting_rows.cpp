#include "midrow/app/setting_rows.hpp"

#include "midrow/synth/rack.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

double to_digits(double value, int digits) {
    return std::stod(fmt::format("{:.{}g}", value, digits));
}

/// The power of ten that takes from 20 to 200 steps through the range, or half or twice that.
double step_for(double range) {
    const double power = std::pow(10, std::floor(std::log10(std::max(range, 1e-9) / 20)));
    return range / power > 100 ? 2 * power : range / power < 40 ? power / 2 : power;
}

void add_plugin_rows(const std::string& id, std::vector<SettingRow>& rows) try {
    for (const PluginControl& control : find_plugin(id).controls) {
        const double step = step_for(control.high - control.low);
        const bool by_ratio = control.is_logarithmic && !control.is_whole;
        rows.push_back({.setting = {key_of_control(control), to_digits(control.usual, 6)},
                        .label = control.name,
                        .help = fmt::format("{}, from {:g} to {:g}", key_of_control(control),
                                            control.low, control.high),
                        .scale = {control.low, control.high,
                                  by_ratio           ? KnobScale::by_ratio
                                  : control.is_whole ? std::max(std::floor(step), 1.0)
                                                     : step}});
    }
} catch (const std::runtime_error&) {
    return;
}

std::vector<SettingRow> as_set(std::vector<SettingRow> usual, std::span<const Setting> settings) {
    for (const Setting& setting : settings) {
        const auto found = std::ranges::find(usual, setting.key,
                                             [](const SettingRow& row) { return row.setting.key; });
        SettingRow& row =
            found != usual.end() ? *found : usual.emplace_back(SettingRow{.label = setting.key});
        row.setting = setting;
        row.is_set = true;
    }
    std::vector<SettingRow> rows;
    for (const SettingRow& row : usual) {
        rows.push_back(row);
        for (int wire = 0; wire < std::ssize(row.setting.wires); ++wire) {
            const std::string& from = row.setting.wires[wire].from;
            const double step = row.scale.step == KnobScale::by_ratio ? 0.05 : row.scale.step;
            rows.push_back({row.setting,
                            wire,
                            "  + " + from,
                            fmt::format("How much of {} goes to {}", from, row.setting.key),
                            {-Setting::largest, Setting::largest, step},
                            row.is_set});
        }
    }
    return rows;
}

} // namespace

void RackPlace::clamp_to(const Song& song, const Instrument& instrument) noexcept {
    const auto within = [](int index, const auto& list, int least = 0) {
        return std::max(std::min(index, static_cast<int>(list.size()) - 1), least);
    };
    graph = graph < std::ssize(instrument.patch->graphs) ? graph : 0;
    module = within(module, instrument.patch->graphs[graph].modules);
    effect = within(effect, on_master ? song.mix.effects : instrument.effects, -1);
}

std::string SettingRow::text() const {
    return wire        ? fmt::format("{}", setting.wires[*wire].amount)
           : is_choice ? scale.text(setting.value)
                       : setting_text(setting);
}

Setting SettingRow::turned(int direction) const {
    Setting next = setting;
    // A wired input's own value would only be an offset.
    const bool is_all_wire = next.value == 0 && !next.wires.empty() && scale.low <= -1000;
    double& value = wire || is_all_wire ? next.wires[wire.value_or(0)].amount : next.value;
    const bool is_fine = scale.step == KnobScale::by_ratio && scale.low > 0 && value > 0;
    value = is_fine ? std::clamp(to_digits(value * std::exp2(direction / 6.0), 3), scale.low,
                                 scale.high)
                    : scale.turned(value, direction);
    return next;
}

std::vector<SettingRow> rows_of(const Patch& patch, const PatchModule& module) {
    std::vector<SettingRow> rows;
    for (const Socket& socket : info_of(module.kind).sockets) {
        rows.push_back({.setting = socket.usual_setting(),
                        .label = std::string(socket.key),
                        .help = std::string(socket.help),
                        .scale = socket.scale,
                        .is_choice = socket.takes == Socket::Takes::choice});
    }
    if (module.kind == ModuleKind::plugin) {
        add_plugin_rows(module.target, rows);
    } else if (const Graph* nested = patch.find(module.target)) {
        for (const std::string& input : nested->inputs()) {
            rows.push_back({{input}, {}, input, "What the nested patch reads as input." + input});
        }
    }
    return as_set(std::move(rows), module.settings);
}

std::vector<SettingRow> rows_of(const Insert& insert) {
    std::vector<SettingRow> rows;
    add_plugin_rows(insert.plugin, rows);
    return as_set(std::move(rows), insert.settings);
}

} // namespace midrow
