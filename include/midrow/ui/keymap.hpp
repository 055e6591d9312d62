#pragma once

#include "midrow/app/command.hpp"

#include <array>
#include <filesystem>

namespace midrow::ui {

inline constexpr std::array<std::string_view, 4> bundled_keymaps{"default", "ft2", "it", "vi"};

/// The tables of a keymap file, and where each one counts.
struct KeyContext {
    std::string_view name;
    std::string_view title;
};

inline constexpr auto key_contexts = std::to_array<KeyContext>({
    {"global", "Everywhere"},
    {"pattern", "In the pattern and the piano roll"},
    {"edit", "There, in edit mode"},
    {"passive", "There, out of edit mode"},
    {"notes", "Notes"},
    {"list", "In lists and forms"},
    {"orders", "In the order list"},
    {"instruments", "In the instruments"},
    {"voice", "In the voice page"},
    {"patch", "In the patch page"},
    {"effects", "In the effects page"},
    {"mixer", "In the mixer"},
    {"lane", "In the event lane"},
    {"ports", "In the ports"},
    {"stage", "On the stage page"},
});

/// From the narrowest to the widest.
using Contexts = std::vector<std::string_view>;

class Keymap {
public:
    struct Binding {
        std::string context;
        std::string keys;
        std::string command; ///< A command line; empty takes the key away.
        int file = 0;        ///< Later files have higher numbers.
        bool is_users = false;
    };

    /// `keymap` is a bundled name or a file, and `overrides` a file that need not exist. A mistake
    /// is thrown with its line.
    Keymap(const std::string& keymap, const std::string& layout,
           const std::filesystem::path& overrides, const CommandTable& commands);
    Keymap() = default;

    /// The user's files come first, and then the narrower context. Null if the keys do nothing.
    [[nodiscard]] const Binding* find(const Contexts& contexts, std::string_view keys) const;
    /// True if more keys could make a binding of these.
    [[nodiscard]] bool continues(const Contexts& contexts, std::string_view keys) const;
    /// The label of the best key for a command line, or nothing.
    [[nodiscard]] std::string key_for(const Contexts& contexts, std::string_view command) const;
    /// Each command line that is bound in a context with its keys, the best first.
    [[nodiscard]] std::vector<std::pair<std::string, std::vector<std::string>>>
    listing(std::string_view context, const CommandTable& commands) const;

private:
    void read(const std::string& name, const std::filesystem::path& folder,
              const CommandTable& commands, int depth, bool has_base);
    void bind(Binding binding);

    std::vector<Binding> bindings_;
    int files_ = 0;
};

} // namespace midrow::ui
