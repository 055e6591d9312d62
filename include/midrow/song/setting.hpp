#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// How a module's or a plugin's control is set, and how that is written.
namespace midrow {

/// Lets Zxx sweep a control, once Jxx has chosen its number.
struct Automation {
    /// An instrument's controls have the first 64 numbers, and the master's the rest.
    static constexpr int first = 0x80;
    static constexpr int first_of_master = 0xC0;
    static constexpr int each = 64;

    int number = first;
    double low = 0; ///< At Z00, as `high` is at Z7F.
    double high = 1;

    bool operator==(const Automation&) const = default;
};

struct Wire {
    std::string from; ///< A module's name, perhaps with one of its outputs: `note.gate`.
    double amount = 1;

    [[nodiscard]] std::string_view module() const noexcept {
        return std::string_view(from).substr(0, from.find('.'));
    }
    bool operator==(const Wire&) const = default;
};

/// A value, plus whatever is wired to it.
struct Setting {
    static constexpr double largest = 1e9;
    static constexpr std::size_t most_wires = 64;

    std::string key;
    double value = 0;
    std::vector<Wire> wires;
    std::optional<Automation> automation;

    bool operator==(const Setting&) const = default;
};

/// A plugin that an instrument or the master is played through.
struct Insert {
    static constexpr std::size_t most = 16;

    std::string plugin;
    std::vector<Setting> settings; ///< By the controls' symbols, and with no wires.
    bool bypass = false;

    bool operator==(const Insert&) const = default;
};

/// What follows the = in `cutoff=60+env*40@J80(20..100)`.
[[nodiscard]] std::string setting_text(const Setting& setting);
[[nodiscard]] Setting parse_setting_text(std::string key, std::string_view text);
/// The two sides of KEY=VALUE.
[[nodiscard]] std::pair<std::string, std::string_view> split_setting(std::string_view word);

[[nodiscard]] const Setting* find_setting(std::span<const Setting> settings,
                                          std::string_view key) noexcept;
/// In the place of the one with its key, or last.
void put_setting(std::vector<Setting>& settings, Setting setting);

/// These throw an error that says what is wrong.
void check_name(std::string_view name);
void check_plugin_id(std::string_view id);
void check_automation(const Setting& setting, bool is_master);
void check_insert(const Insert& insert, bool is_master);

} // namespace midrow
